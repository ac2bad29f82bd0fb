//! Shrinks the graph of one level by merging variables that may as well equal a neighbour.
//!
//! No other constraint can reach these variables later, so each merge keeps a solution if there is one. Without the
//! merges, types that double at each step would be expanded to their leaves.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, NONE};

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

/// `fixed` marks the nodes that are terms or constants. `deep` says that variables here will have arguments.
pub(super) fn contract(fixed: &[bool], edges: &[(u32, u32)], deep: bool) -> Contraction {
    let count = fixed.len();
    let given = Graph::new(count, edges.iter().copied());
    let components = given.components();
    let mut stands_for: Vec<u32> = (0..count as u32).collect();
    let mut sole_lower = vec![NONE; count];
    let mut grounded = fixed.to_vec();
    let mut variables = Vec::new();
    for members in (0..components.len() as u32).rev().map(|component| components.of(component)) {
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
    let graph = merged(&given, &stands_for);
    let mut result = Contraction { stands_for, variables, graph };
    result.merge_upwards(&grounded);
    if deep && result.variables.len() > 1 {
        result.merge_twins();
    }
    result
}

fn note(seen: u32, node: u32) -> u32 {
    match (seen, node) {
        (NONE, _) => node,
        _ if node == NONE || node == seen => seen,
        _ => MANY,
    }
}

fn merged(graph: &Graph, stands_for: &[u32]) -> Graph {
    Graph::simple(graph.len(), graph.edges().map(|(low, high)| (stands_for[low as usize], stands_for[high as usize])))
}

impl Contraction {
    /// A variable into which nothing flows becomes the only node above it.
    fn merge_upwards(&mut self, grounded: &[bool]) {
        for &node in self.variables.iter().rev().filter(|&&node| !grounded[node as usize]) {
            let upper = self.graph.of(node).iter().fold(NONE, |seen, &high| note(seen, self.stands_for[high as usize]));
            if upper < MANY {
                self.stands_for[node as usize] = upper;
            }
        }
        self.settle();
    }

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
        self.settle();
    }

    fn settle(&mut self) {
        let before = self.variables.len();
        self.variables.retain(|&node| self.stands_for[node as usize] == node);
        if self.variables.len() < before {
            for node in 0..self.stands_for.len() {
                self.stands_for[node] = self.stands_for[self.stands_for[node] as usize];
            }
            self.graph = merged(&self.graph, &self.stands_for);
        }
    }
}
