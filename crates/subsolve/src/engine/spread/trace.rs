//! The constraints behind an edge that cannot hold.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Spread, WAYS};
use crate::engine::sets::Set;
use crate::graph::NONE;
use crate::signature::Way;
use crate::terms::{Label, Type};

/// How many different bounds are traced on each side of each end.
const MOST_BOUNDS: usize = 16;

impl Spread<'_> {
    /// The constraints that gave rise to the edge, and to the paths from its ends to their bounds.
    #[cold]
    pub(super) fn suspects(&self, edge: u32) -> Vec<u32> {
        let mut todo = vec![edge];
        for end in self.edges[edge as usize].ends {
            WAYS.into_iter().for_each(|way| self.paths_to_bounds(end, way, &mut todo));
        }
        let (mut seen, mut constraints) = (FxHashSet::default(), Vec::new());
        while let Some(edge) = todo.pop() {
            let cause = self.edges[edge as usize].cause;
            match cause.checked_sub(self.system.pairs.len() as u32) {
                _ if !seen.insert(cause) => {}
                Some(outer) => todo.push(outer),
                None => constraints.push(cause),
            }
        }
        constraints.sort_unstable();
        constraints
    }

    /// Adds the edges of a shortest path to one term or constant of each head and set of labels.
    fn paths_to_bounds(&self, start: Type, way: Way, edges: &mut Vec<u32>) {
        let mut came_by = IndexMap::<Type, u32, FxBuildHasher>::from_iter([(start, NONE)]);
        let (mut outlines, mut next) = (FxHashSet::default(), 0);
        while let Some((&node, _)) = came_by.get_index(next).filter(|_| outlines.len() < MOST_BOUNDS) {
            next += 1;
            if let Some(head) = self.terms.head(node) {
                let labels: Vec<Label> = self.terms.args(node).iter().map(|arg| arg.label).collect();
                let mut at = Some(node).filter(|_| outlines.insert((head, labels)));
                while let Some(edge) = at.map(|node| came_by[&node]).filter(|&edge| edge != NONE) {
                    edges.push(edge);
                    at = Some(self.edges[edge as usize].ends[way.opposite() as usize]);
                }
            } else if self.bound(node, way.opposite()) != Set::ALL {
                let mut edge = self.nodes[node.index()].newest[way as usize];
                while let Some(step) = self.edges.get(edge as usize) {
                    came_by.entry(step.ends[way as usize]).or_insert(edge);
                    edge = step.older[way as usize];
                }
            }
        }
    }
}
