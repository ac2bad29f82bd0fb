//! The constraints behind an edge that cannot hold, or behind types that keep growing.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Spread, WAYS};
use crate::graph::NONE;
use crate::signature::Way;
use crate::terms::{Label, Type};

/// How many different bounds are traced on each side of a node.
const MOST_BOUNDS: usize = 16;
/// A shape spreads both ways, so its source may be no bound. This many of the nearest terms are traced for that.
const MOST_SOURCES: usize = 3;
/// When types grow without end, that has made at least this fraction of the edges: the newest.
const RUNAWAY_SHARE: usize = 8;

impl Spread<'_> {
    /// The constraints of the edge, and of the paths from its ends to their bounds.
    #[cold]
    pub(super) fn behind_conflict(&self, edge: u32) -> Vec<u32> {
        let mut edges = vec![edge];
        for end in self.edges[edge as usize].ends {
            WAYS.into_iter().for_each(|way| self.paths_to_terms(end, &[way], MOST_BOUNDS, &mut edges));
            self.paths_to_terms(end, &WAYS, MOST_SOURCES, &mut edges);
        }
        self.constraints_of(edges.into_iter().map(|edge| edge as usize))
    }

    #[cold]
    pub(super) fn behind_growth(&self) -> Vec<u32> {
        self.constraints_of(self.edges.len() - self.edges.len() / RUNAWAY_SHARE..self.edges.len())
    }

    fn constraints_of(&self, edges: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut is_suspect = vec![false; self.system.pairs.len()];
        edges.for_each(|edge| is_suspect[self.edges[edge].constraint as usize] = true);
        (0..).zip(is_suspect).filter_map(|(constraint, is_suspect)| is_suspect.then_some(constraint)).collect()
    }

    /// Adds the edges of shortest paths to terms and constants, one for each head and set of labels.
    fn paths_to_terms(&self, start: Type, ways: &[Way], most: usize, edges: &mut Vec<u32>) {
        // For each node, the edge that led to it and the place of the node before.
        let mut reached = IndexMap::<Type, (u32, usize), FxBuildHasher>::from_iter([(start, (NONE, 0))]);
        let mut outlines = FxHashSet::default();
        for at in 0.. {
            let Some((&node, &step)) = reached.get_index(at).filter(|_| outlines.len() < most) else { break };
            if let Some(head) = self.terms.head(node) {
                let labels: Vec<Label> = self.terms.args(node).iter().map(|arg| arg.label).collect();
                if outlines.insert((head, labels)) {
                    let steps = std::iter::successors(Some(step), |step| Some(reached[step.1]));
                    edges.extend(steps.map(|step| step.0).take_while(|&edge| edge != NONE));
                }
                continue;
            }
            for &way in ways {
                let mut edge = self.nodes[node.index()].newest[way as usize];
                while let Some(step) = self.edges.get(edge as usize) {
                    reached.entry(step.ends[way as usize]).or_insert((edge, at));
                    edge = step.older[way as usize];
                }
            }
        }
    }
}
