//! Each variable's bounds and polarity, worked out afresh after every rewrite.

use super::workspace::{Edge, Workspace};
use crate::graph::Graph;
use crate::handle::Id;
use crate::head::{Head, Variance, Way};

/// The ways in which a node may not be moved, as a bit for each. A positive one may not move up.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Polarity(u8);

impl Polarity {
    pub const NEITHER: Polarity = Polarity(0);
    pub const POSITIVE: Polarity = Polarity(1);
    pub const NEGATIVE: Polarity = Polarity(2);
    pub const BOTH: Polarity = Polarity(3);

    pub fn may_move(self, way: Way) -> bool {
        self.0 & (if way == Way::Up { Polarity::POSITIVE } else { Polarity::NEGATIVE }).0 == 0
    }

    fn within(self, variance: Variance) -> Polarity {
        match variance {
            Variance::Co => self,
            Variance::Contra => Polarity(self.0 >> 1 | (self.0 & 1) << 1),
            Variance::Invariant => Polarity::BOTH,
        }
    }
}

pub(super) struct Bounds {
    /// For each variable, its edges that lead up, and those that lead down.
    edges: [Graph; 2],
    /// Counts the places in the type, and inside the terms of constraints.
    polarity: Vec<Polarity>,
    pub variables: Vec<Id>,
}

impl Bounds {
    pub fn of(workspace: &Workspace) -> Bounds {
        let terms = &workspace.terms;
        let edges = [Way::Up, Way::Down].map(|way| {
            let starts = workspace.edges.iter().map(|edge| edge.end(way.opposite())).zip(0..);
            Graph::new(
                terms.len(),
                starts.filter(|&(ty, _)| terms.is_variable(ty)).map(|(ty, at)| (ty.index() as u32, at)),
            )
        });
        let sides =
            workspace.edges.iter().flat_map(|edge| [(edge.low, Polarity::POSITIVE), (edge.high, Polarity::NEGATIVE)]);
        let polarity = workspace.polarities(sides.filter(|&(ty, _)| !terms.args(ty).is_empty()), |_, _, _| ());
        let bounded = |ty: &Id| edges.iter().any(|graph| !graph.of(ty.index() as u32).is_empty());
        Bounds { variables: terms.all().filter(bounded).collect(), edges, polarity }
    }

    /// The positions of the edges that lead from a type in this direction. A term has none.
    pub fn edges(&self, from: Id, way: Way) -> &[u32] {
        let graph = &self.edges[way as usize];
        from.slot().filter(|&slot| slot < graph.len()).map_or(&[], |slot| graph.of(slot as u32))
    }

    /// The upper bounds for `Up`, the lower ones for `Down`.
    pub fn beyond(&self, all: &[Edge], from: Id, way: Way) -> impl ExactSizeIterator<Item = Id> + Clone {
        self.edges(from, way).iter().map(move |&at| all[at as usize].end(way))
    }

    pub fn polarity(&self, variable: Id) -> Polarity {
        self.polarity[variable.index()]
    }
}

impl Workspace<'_> {
    /// Spreads polarity from the type, the outer variables and `more`. `reach` may add places as it meets a node.
    pub fn polarities(
        &self,
        more: impl Iterator<Item = (Id, Polarity)>,
        mut reach: impl FnMut(Id, Polarity, &mut Vec<(Id, Polarity)>),
    ) -> Vec<Polarity> {
        let mut polarity = vec![Polarity::NEITHER; self.terms.len()];
        let mut todo: Vec<_> = self.roots.iter().map(|&root| (root, Polarity::POSITIVE)).chain(more).collect();
        todo.extend(self.outer.iter().chain(&self.held).map(|&ty| (ty, Polarity::BOTH)));
        while let Some((ty, wanted)) = todo.pop() {
            let ty = self.find(ty);
            let Some(known) = ty.slot().map(|slot| &mut polarity[slot]) else { continue };
            let gained = Polarity(wanted.0 & !known.0);
            if gained != Polarity::NEITHER {
                known.0 |= gained.0;
                for arg in self.terms.args(ty) {
                    todo.push(match self.terms.head(arg.ty) {
                        Some(Head::EXTENDS) => (arg.ty, gained),
                        Some(Head::SUPER) => (arg.ty, gained.within(Variance::Contra)),
                        _ => (arg.ty, gained.within(arg.label.variance())),
                    });
                }
                reach(ty, gained, &mut todo);
            }
        }
        polarity
    }
}
