//! Flat problems: one head for each node of an acyclic graph, ordered along its edges.
//!
//! Bounds are propagated, and heads are then chosen greedily. That settles every lattice and nearly all real input.
//! Only the connected pieces in which it fails go to [`search`](super::search).

use super::search;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::graph::{Graph, NONE, UnionFind};
use crate::signature::{Head, Signature, Way};

/// How many heads are looked at in the hope of one without labels.
const HEADS_TRIED: usize = 64;
/// A wave with more than this fraction of the nodes is put in order by a scan, which is cheaper than a sort.
const SORTED_SHARE: usize = 32;

/// Which head to take where several fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Taste {
    /// The one nearest to the bounds, which is what a person expects.
    Nearest,
    /// One with few labels, which asks the least of the arguments.
    FewestLabels,
}

/// Nodes are numbered so that every edge upwards leads to a larger number.
pub(crate) struct Flat {
    /// The edges upwards and downwards.
    pub graphs: [Graph; 2],
    /// For each node, the heads above its lower bounds, and those below its upper bounds.
    pub bounds: [Vec<Set>; 2],
}

/// No head for a node that no chain of edges ties to any bound.
pub(crate) type Heads = Vec<Option<Head>>;

impl Flat {
    pub fn len(&self) -> usize {
        self.bounds[0].len()
    }

    /// A head for each node, or a node of a piece that has no solution.
    pub fn solve(
        &mut self,
        signature: &Signature,
        sets: &mut Sets,
        taste: Taste,
        meter: &Meter,
    ) -> Metered<Result<Heads, u32>> {
        meter.tick(self.len() + self.graphs[0].edge_count())?;
        self.propagate(sets)?;
        let (mut heads, stuck) = self.greedy(signature, sets, taste, &[])?;
        if stuck.is_empty() {
            return Ok(Ok(heads));
        }
        for &node in &stuck {
            if self.domain(sets, node)? == Set::EMPTY {
                return Ok(Err(node));
            }
        }
        let searched = self.pieces_with(&stuck);
        if let Err(node) = search::solve(self, &searched, sets, &mut heads, meter)? {
            return Ok(Err(node));
        }
        // The search takes any heads that fit. Choosing greedily again, below them, brings back the least ones.
        let (lowered, stuck) = self.greedy(signature, sets, taste, &heads)?;
        let unchanged = self.pieces_with(&stuck);
        for node in 0..self.len() {
            if !unchanged[node] {
                heads[node] = lowered[node];
            } else if let Some(head) = heads[node].filter(|_| self.bounds[Way::Up as usize][node] != Set::ALL) {
                let own = sets.and(self.bounds[Way::Up as usize][node], Set::cone(head, Way::Down))?;
                let fitting = self.beyond_neighbours(sets, &heads, node as u32, Way::Up, own)?;
                heads[node] = pick(signature, sets, fitting, Way::Down, taste);
            }
        }
        Ok(Ok(heads))
    }

    pub fn domain(&self, sets: &mut Sets, node: u32) -> Metered<Set> {
        sets.and(self.bounds[0][node as usize], self.bounds[1][node as usize])
    }

    fn propagate(&mut self, sets: &mut Sets) -> Metered<()> {
        let count = self.len();
        for way in [Way::Up, Way::Down] {
            let bounds = &mut self.bounds[way as usize];
            for step in 0..count {
                let node = if way == Way::Up { step } else { count - 1 - step };
                for &next in self.graphs[way as usize].of(node as u32) {
                    bounds[next as usize] = sets.and(bounds[next as usize], bounds[node])?;
                }
            }
        }
        Ok(())
    }

    /// Decides nodes in waves: up from the lower bounds, down from the upper bounds and all that is decided, up
    /// again, and so on. Also gives the nodes for which nothing fitted. The first wave stays below `ceilings`.
    fn greedy(
        &self,
        signature: &Signature,
        sets: &mut Sets,
        taste: Taste,
        ceilings: &[Option<Head>],
    ) -> Metered<(Heads, Vec<u32>)> {
        let mut heads: Heads = vec![None; self.len()];
        let mut wave_of = vec![NONE; self.len()];
        let (mut stuck, mut wave) = (Vec::new(), Vec::<u32>::new());
        for (number, way) in (0..).zip([Way::Up, Way::Down].into_iter().cycle()) {
            let mut frontier = std::mem::take(&mut wave);
            if number < 2 {
                let bounded = |&node: &u32| {
                    self.bounds[way as usize][node as usize] != Set::ALL && wave_of[node as usize] == NONE
                };
                wave.extend((0..self.len() as u32).filter(bounded));
                wave.iter().for_each(|&node| wave_of[node as usize] = number);
            } else if frontier.is_empty() {
                break;
            }
            while let Some(node) = frontier.pop() {
                for &next in self.graphs[way as usize].of(node) {
                    if wave_of[next as usize] == NONE {
                        wave_of[next as usize] = number;
                        wave.push(next);
                        frontier.push(next);
                    }
                }
            }
            if wave.len() < self.len() / SORTED_SHARE {
                wave.sort_unstable();
            } else {
                wave.clear();
                wave.extend((0..self.len() as u32).filter(|&node| wave_of[node as usize] == number));
            }
            if way == Way::Down {
                wave.reverse();
            }
            for &node in &wave {
                let mut limit = self.bounds[way.opposite() as usize][node as usize];
                if let Some(&Some(ceiling)) = ceilings.get(node as usize).filter(|_| number == 0) {
                    limit = Set::cone(ceiling, Way::Down);
                }
                let near = self.beyond_neighbours(sets, &heads, node, way, self.bounds[way as usize][node as usize])?;
                let nearest = sets.heads_from(near, way.opposite()).next();
                heads[node as usize] = match nearest.filter(|&head| sets.contains(limit, head)) {
                    Some(head) if taste == Taste::Nearest => Some(head),
                    _ => {
                        let fitting = sets.and(near, limit)?;
                        pick(signature, sets, fitting, way.opposite(), taste)
                    }
                };
                stuck.extend(heads[node as usize].is_none().then_some(node));
            }
        }
        Ok((heads, stuck))
    }

    /// Narrows `set` to what lies beyond the heads of the decided nodes that lead to `node` in the given direction.
    fn beyond_neighbours(&self, sets: &mut Sets, heads: &Heads, node: u32, way: Way, set: Set) -> Metered<Set> {
        let decided = self.graphs[way.opposite() as usize].of(node).iter().filter_map(|&other| heads[other as usize]);
        decided.into_iter().try_fold(set, |set, head| sets.and(set, Set::cone(head, way)))
    }

    /// The sets of nodes that chains of edges connect.
    pub fn pieces(&self) -> UnionFind {
        let mut pieces = UnionFind::new(self.len());
        self.graphs[0].edges().for_each(|(low, high)| _ = pieces.union(low, high));
        pieces
    }

    /// Marks the nodes that are connected to one of the given ones.
    fn pieces_with(&self, nodes: &[u32]) -> Vec<bool> {
        let mut marked = vec![false; self.len()];
        let mut todo = nodes.to_vec();
        while let Some(node) = todo.pop() {
            if !std::mem::replace(&mut marked[node as usize], true) {
                self.graphs.iter().for_each(|graph| todo.extend(graph.of(node)));
            }
        }
        marked
    }
}

/// A head of the set, from the given end of it.
pub(super) fn pick(signature: &Signature, sets: &Sets, set: Set, end: Way, taste: Taste) -> Option<Head> {
    let tried = if taste == Taste::Nearest { 1 } else { HEADS_TRIED };
    let labels = |&head: &Head| if head.is_family() { 1 } else { signature.label_ids(head).len() };
    sets.heads_from(set, end).take(tried).min_by_key(labels)
}
