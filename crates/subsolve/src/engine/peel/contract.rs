//! Shrinks the graph of one level by merging variables that may as well equal a neighbour.
//!
//! No other constraint can reach these variables later, so each merge keeps a solution if there is one. Without the
//! merges, types that double at each step would be expanded to their leaves.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, NONE, path_starts};

/// More than one distinct neighbour.
const MANY: u32 = NONE - 1;

pub(super) struct Contraction {
    /// For each node, the one that it now equals. A fixed node stays itself.
    pub stands_for: Vec<u32>,
    /// The variables that stay, lowest first.
    pub variables: Vec<u32>,
    /// The edges among the nodes that stay.
    pub graph: Graph,
}

/// `fixed` marks the nodes that are terms or constants. Seeking twins pays only where expansion multiplies nodes.
pub(super) fn contract(fixed: &[bool], edges: &[(u32, u32)], seek_twins: bool) -> Contraction {
    let count = fixed.len();
    let mut stands_for = chain_starts(fixed, edges);
    let edges = between(&stands_for, edges.iter().copied());
    let given = Graph::new(count, edges.iter().copied());
    let components = given.components();
    let all = (0..components.len() as u32).map(|component| components.of(component));
    let order: Vec<&[u32]> = all.filter(|members| stands_for[members[0] as usize] == members[0]).collect();
    let mut sole_lower = vec![NONE; count];
    let mut grounded = fixed.to_vec();
    let mut variables = Vec::new();
    for &members in order.iter().rev() {
        // A cycle is one type: a fixed member's, or else that of the only node below it.
        let leader = members.iter().copied().find(|&node| fixed[node as usize]).unwrap_or_else(|| {
            let lower = members.iter().fold(NONE, |seen, &node| note(seen, sole_lower[node as usize]));
            if lower < MANY {
                return lower;
            }
            grounded[members[0] as usize] = members.iter().any(|&node| grounded[node as usize]);
            variables.push(members[0]);
            members[0]
        });
        for &node in members {
            if !fixed[node as usize] {
                stands_for[node as usize] = leader;
            }
            for &high in given.of(node) {
                sole_lower[high as usize] = note(sole_lower[high as usize], stands_for[node as usize]);
                grounded[high as usize] |= grounded[leader as usize];
            }
        }
    }
    // A variable into which nothing flows becomes the only node above it. Those that follow it are seen before it.
    let mut sole_upper = sole_lower;
    sole_upper.fill(NONE);
    for members in order {
        let leader = stands_for[members[0] as usize];
        if grounded[leader as usize] {
            continue;
        }
        let highs = members.iter().flat_map(|&node| given.of(node)).map(|&high| stands_for[high as usize]);
        let uppers = highs.filter(|&high| high != leader).map(|high| stands_for[high as usize]);
        sole_upper[leader as usize] = uppers.fold(sole_upper[leader as usize], note);
        if leader == members[0] && sole_upper[leader as usize] < MANY {
            stands_for[leader as usize] = sole_upper[leader as usize];
        }
    }
    let mut result = Contraction { stands_for, variables, graph: Graph::default() };
    result.settle(edges.iter().copied());
    if seek_twins && result.variables.len() > 1 {
        result.merge_twins();
    }
    result
}

/// For each node, the one that it reaches by going down for as long as it is a variable with one node below it.
///
/// The main pass would find these merges too, but its walk waits for memory at each step of a long path.
fn chain_starts(fixed: &[bool], edges: &[(u32, u32)]) -> Vec<u32> {
    let mut sole_lower: Vec<u32> = fixed.iter().map(|&fixed| if fixed { MANY } else { NONE }).collect();
    edges.iter().for_each(|&(low, high)| sole_lower[high as usize] = note(sole_lower[high as usize], low));
    path_starts(&sole_lower)
}

fn between(stands_for: &[u32], edges: impl Iterator<Item = (u32, u32)>) -> Vec<(u32, u32)> {
    let mut merged: Vec<_> = edges.map(|(low, high)| (stands_for[low as usize], stands_for[high as usize])).collect();
    merged.retain(|(low, high)| low != high);
    merged
}

fn note(seen: u32, node: u32) -> u32 {
    match (seen, node) {
        (NONE, _) => node,
        _ if node == NONE || node == seen => seen,
        _ => MANY,
    }
}

impl Contraction {
    /// Variables with the same neighbours on both sides become one.
    fn merge_twins(&mut self) {
        let downwards = self.graph.reversed();
        let upwards = downwards.reversed();
        let mut first = FxHashMap::default();
        for &node in &self.variables {
            let neighbours = (downwards.of(node), upwards.of(node));
            if neighbours != (&[], &[]) {
                self.stands_for[node as usize] = *first.entry(neighbours).or_insert(node);
            }
        }
        let graph = std::mem::take(&mut self.graph);
        self.settle(graph.edges());
    }

    /// Follows each node to the one that stays, and draws the edges among those.
    fn settle(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        let stands_for = &mut self.stands_for;
        self.variables.retain(|&node| stands_for[node as usize] == node);
        for node in 0..stands_for.len() {
            // A chain's start may follow a leader, which may have been merged upwards.
            stands_for[node] = stands_for[stands_for[stands_for[node] as usize] as usize];
        }
        self.graph = Graph::simple(stands_for.len(), between(stands_for, edges).iter().copied());
    }
}
