//! The exact search for flat problems that greedy choice does not settle.

use super::choice::Choice;
use super::flat::{Flat, Heads};
use super::sat::Sat;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::graph::{Graph, NONE, UnionFind};
use crate::signature::Way;

/// Replaces the heads of the `searched` nodes, which are whole pieces. Fails with a node of an unsolvable piece.
pub(super) fn solve(
    flat: &Flat,
    searched: &[bool],
    sets: &mut Sets,
    heads: &mut Heads,
    meter: &Meter,
) -> Metered<Result<(), u32>> {
    let mut domains = vec![Set::ALL; flat.len()];
    for node in (0..flat.len()).filter(|&node| searched[node]) {
        domains[node] = flat.domain(sets, node as u32)?;
        heads[node] = None;
    }
    let mut search = Search { flat, sets, domains, open: searched.to_vec(), heads, meter };
    search.confine_to_components()?;
    // Safe choices come first because they are cheap, and spare propagation the large sets of a real hierarchy.
    search.make_safe_choices()?;
    let graphs = search.open_graphs();
    if let Some(node) = search.sets.make_consistent([&graphs[0], &graphs[1]], &mut search.domains)? {
        return Ok(Err(node));
    }
    search.make_safe_choices()?;
    search.solve_pieces()
}

struct Search<'a, 'b> {
    flat: &'a Flat,
    sets: &'a mut Sets<'b>,
    domains: Vec<Set>,
    /// Searched, and not decided yet.
    open: Vec<bool>,
    heads: &'a mut Heads,
    meter: &'a Meter,
}

impl Search<'_, '_> {
    /// Gives each unbounded node the component of the order that its piece lies in.
    fn confine_to_components(&mut self) -> Metered<()> {
        let mut todo: Vec<u32> =
            (0..self.flat.len() as u32).filter(|&n| self.domains[n as usize] != Set::ALL).collect();
        while let Some(node) = todo.pop() {
            for &next in self.flat.graphs.iter().flat_map(|graph| graph.of(node)) {
                let member = self.sets.heads(self.domains[node as usize]).next();
                if let Some(head) = member.filter(|_| self.domains[next as usize] == Set::ALL) {
                    self.domains[next as usize] = self.sets.component(head);
                    todo.push(next);
                }
            }
        }
        self.meter.tick(self.flat.len())
    }

    /// Decides each node whose best head is plain: its only one, its least when nothing below it is open, or its
    /// greatest when nothing above it is open. Such a choice keeps a solution if there is one.
    fn make_safe_choices(&mut self) -> Metered<()> {
        let nodes = || 0..self.flat.len() as u32;
        let count_open =
            |graph: &Graph, node| graph.of(node).iter().filter(|&&other| self.open[other as usize]).count();
        let mut open_beyond =
            self.flat.graphs.each_ref().map(|g| nodes().map(|n| count_open(g, n)).collect::<Vec<_>>());
        let mut todo: Vec<u32> = nodes().rev().filter(|&node| self.open[node as usize]).collect();
        while let Some(node) = todo.pop() {
            self.meter.tick(1)?;
            if !self.open[node as usize] {
                continue;
            }
            let mut best = self.sets.sole(self.domains[node as usize]);
            for way in [Way::Down, Way::Up] {
                if best.is_none() && open_beyond[way as usize][node as usize] == 0 {
                    best = self.sets.extremum(self.domains[node as usize], way)?;
                }
            }
            let Some(head) = best else { continue };
            (self.open[node as usize], self.heads[node as usize]) = (false, Some(head));
            for way in [Way::Up, Way::Down] {
                for &next in self.flat.graphs[way as usize].of(node).iter().filter(|&&next| self.open[next as usize]) {
                    self.domains[next as usize] = self.sets.and(self.domains[next as usize], Set::cone(head, way))?;
                    open_beyond[way.opposite() as usize][next as usize] -= 1;
                    todo.push(next);
                }
            }
        }
        Ok(())
    }

    fn open_graphs(&self) -> [Graph; 2] {
        let open_edge = |&(low, high): &(u32, u32)| self.open[low as usize] && self.open[high as usize];
        self.flat.graphs.each_ref().map(|graph| Graph::new(graph.len(), graph.edges().filter(open_edge)))
    }

    /// Gives each connected piece of open nodes to a SAT solver of its own.
    fn solve_pieces(&mut self) -> Metered<Result<(), u32>> {
        let [upwards, _] = self.open_graphs();
        let mut connected = UnionFind::new(self.flat.len());
        upwards.edges().for_each(|(low, high)| _ = connected.union(low, high));
        let (piece_of, count) = connected.numbering();
        let open_nodes = (0..self.flat.len() as u32).filter(|&node| self.open[node as usize]);
        let pieces = Graph::new(count, open_nodes.map(|node| (piece_of[node as usize], node)));
        let mut place = vec![NONE; self.flat.len()];
        for members in (0..count as u32).map(|piece| pieces.of(piece)).filter(|members| !members.is_empty()) {
            if let [lone] = *members {
                self.heads[lone as usize] = self.sets.heads(self.domains[lone as usize]).next();
                if self.heads[lone as usize].is_none() {
                    return Ok(Err(lone));
                }
                continue;
            }
            let mut sat = Sat::new(self.meter);
            let mut choices = Vec::with_capacity(members.len());
            for &node in members {
                place[node as usize] = choices.len() as u32;
                choices.push(Choice::among(&mut sat, self.sets.heads(self.domains[node as usize])));
                self.meter.tick(choices[choices.len() - 1].0.len())?;
            }
            for (&node, choice) in members.iter().zip(&choices) {
                for &high in upwards.of(node) {
                    let high = &choices[place[high as usize] as usize];
                    choice.below(high, sat.truth, &mut sat, self.sets.order, self.meter)?;
                }
            }
            if !sat.solve(&[])? {
                return Ok(Err(members[0]));
            }
            for (&node, choice) in members.iter().zip(&choices) {
                self.heads[node as usize] = choice.chosen(&sat).map(|option| option.head);
            }
        }
        Ok(Ok(()))
    }
}
