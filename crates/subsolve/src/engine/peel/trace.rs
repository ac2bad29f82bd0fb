//! Where to look for a core after peeling has failed.
//!
//! Peeling records no reasons, which would slow every success. They are found again here: the paths from the failing
//! node to its bounds, then the edges of outer levels that gave rise to those. It is a hint, and need not be exact.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Peel;
use crate::decompose::{Flow, decompose};
use crate::engine::Refutation;
use crate::graph::{Graph, NONE};
use crate::signature::{Head, Signature};
use crate::terms::Type;

/// With no more nodes than this, searching them all for a core is quicker than tracing the fault.
const LARGEST_UNTRACED: usize = 1000;
/// How many heads are followed upwards in search of a clash, and how many bounds on each side if there is none.
const FOLLOWED: usize = 6;

impl Peel<'_> {
    /// The nodes of a level that may be to blame for the `failed` ones.
    #[cold]
    pub(super) fn suspects(&self, members: &[Type], edges: &[(u32, u32)], failed: &[u32]) -> Vec<Type> {
        let heads: Vec<Option<Head>> = members.iter().map(|&ty| self.terms.head(ty)).collect();
        let traced =
            (self.terms.len() > LARGEST_UNTRACED).then(|| paths_to_blame(self.signature, &heads, edges, failed));
        traced.as_deref().unwrap_or(failed).iter().map(|&node| members[node as usize]).collect()
    }

    /// Follows the suspects of the level at `depth` back to nodes of the problem.
    pub(super) fn refutation(mut self, depth: usize, suspects: Vec<Type>) -> Refutation {
        let mut suspects: IndexSet<Type, FxBuildHasher> = suspects.into_iter().collect();
        let traced = if self.terms.len() > LARGEST_UNTRACED { depth } else { 0 };
        let mut flows = Vec::new();
        for depth in (0..traced).rev() {
            let level = std::mem::take(&mut self.levels[depth]);
            let matters = |flow: &Flow| suspects.contains(&flow.low) && suspects.contains(&flow.high);
            let (mut ends, mut merged) = (Vec::new(), Vec::new());
            for &(low, high) in level.edges.iter().filter(|(low, high)| low.slot().and(high.slot()).is_some()) {
                let pair = (self.value(low), self.value(high));
                let places = (self.nodes[low.index()].place, self.nodes[high.index()].place);
                if pair.0 == pair.1 {
                    merged.push(places);
                } else if decompose(self.signature, &mut self.terms, pair, &mut flows).is_ok()
                    && flows.iter().any(matters)
                {
                    ends.extend([places.0, places.1]);
                }
            }
            // A term that a variable has become has that variable's place.
            let leader = |&end: &u32| Some(self.nodes[self.value(level.nodes[end as usize]).slot()?].place);
            let leaders: Vec<u32> = ends.iter().filter_map(leader).collect();
            for graph in both_ways(level.nodes.len(), &merged) {
                let side = Search::new(&graph, &leaders, |_| true);
                suspects.extend(ends.iter().flat_map(|&end| side.path(end)).map(|place| level.nodes[place as usize]));
            }
        }
        Refutation::Near(suspects.into_iter().filter_map(|ty| Some(self.nodes[ty.slot()?].origin)).collect())
    }
}

/// A shortest path between two heads that clash, or else those from the failed nodes to their nearest bounds.
fn paths_to_blame(signature: &Signature, heads: &[Option<Head>], edges: &[(u32, u32)], failed: &[u32]) -> Vec<u32> {
    let (graphs, head) = (both_ways(heads.len(), edges), |node: u32| heads[node as usize]);
    let around = graphs.each_ref().map(|graph| Search::new(graph, failed, |node| head(node).is_none()));
    // A cycle through two constants merges all that lies on it, so the clash may be far from what failed.
    let lows = around[0].reached.iter().filter_map(|&node| head(node)).chain(heads.iter().flatten().copied());
    for low in lows.collect::<IndexSet<Head, FxBuildHasher>>().into_iter().take(FOLLOWED) {
        let starts: Vec<u32> = (0..heads.len() as u32).filter(|&node| head(node) == Some(low)).collect();
        let search = Search::new(&graphs[1], &starts, |node| head(node).is_none_or(|head| head == low));
        let clashes = |&&node: &&u32| head(node).is_some_and(|high| !signature.is_below(low, high));
        if let Some(&end) = search.reached.iter().find(clashes) {
            return search.path(end).collect();
        }
    }
    let mut nodes = failed.to_vec();
    for side in around {
        let bounds = side.reached.iter().filter(|&&node| head(node).is_some());
        bounds.take(FOLLOWED).for_each(|&bound| nodes.extend(side.path(bound)));
    }
    nodes
}

/// The edges downwards, and upwards.
fn both_ways(nodes: usize, edges: &[(u32, u32)]) -> [Graph; 2] {
    [Graph::new(nodes, edges.iter().map(|&(low, high)| (high, low))), Graph::new(nodes, edges.iter().copied())]
}

/// A breadth-first search.
struct Search {
    reached: Vec<u32>,
    /// A start comes from itself.
    came_from: Vec<u32>,
}

impl Search {
    fn new(graph: &Graph, starts: &[u32], passable: impl Fn(u32) -> bool) -> Search {
        let mut search = Search { reached: Vec::new(), came_from: vec![NONE; graph.len()] };
        starts.iter().for_each(|&start| search.reach(start, start));
        for at in 0.. {
            let Some(&node) = search.reached.get(at) else { break };
            graph.of(node).iter().filter(|_| passable(node)).for_each(|&next| search.reach(next, node));
        }
        search
    }

    fn reach(&mut self, node: u32, from: u32) {
        if self.came_from[node as usize] == NONE {
            self.came_from[node as usize] = from;
            self.reached.push(node);
        }
    }

    fn path(&self, end: u32) -> impl Iterator<Item = u32> {
        let earlier = |&node: &u32| Some(self.came_from[node as usize]).filter(|&from| from != NONE && from != node);
        std::iter::successors(Some(end), earlier)
    }
}
