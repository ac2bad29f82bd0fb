//! The inequalities between cells that a constraint means.

use std::hint::select_unpredictable;

use super::Misfit;
use super::cells::{Cells, Place};
use super::layouts::FEW;
use super::skeletons::{LEAF, Skeleton, TERM};
use crate::signature::Variance;
use crate::terms::{Label, Type};

/// An inequality between two cells, the lower first.
pub(super) type Edge = [u32; 2];

impl Cells<'_> {
    /// Adds the edges that a constraint means.
    #[inline(always)]
    pub fn decompose(&self, (low, high): (Type, Type), edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if low == high { Ok(()) } else { self.relate(self.place(low), self.place(high), Variance::Co, edges) }
    }

    #[inline(always)]
    fn relate(&self, a: Place, b: Place, variance: Variance, edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if (a.skeleton != b.skeleton) | (a.skeleton == TERM) {
            return self.take_apart(a, b, variance, edges);
        }
        self.post([a.start, b.start], a.skeleton, variance, edges);
        Ok(())
    }

    /// Adds the edges between two runs of cells that have the same skeleton.
    #[inline(always)]
    fn post(&self, starts: [u32; 2], skeleton: Skeleton, variance: Variance, edges: &mut Vec<Edge>) {
        let edge = |at: usize, is_turned: bool| {
            let [a, b] = starts.map(|start| start + at as u32);
            select_unpredictable(is_turned, [b, a], [a, b])
        };
        let (layout, before) = (self.skeletons.layouts.of(skeleton), edges.len());
        if layout.is_plain && variance != Variance::Invariant {
            edges.extend_from_slice(&std::array::from_fn::<_, FEW, _>(|at| edge(at, layout.few[at] != variance)));
            return edges.truncate(before + usize::from(layout.cell_count));
        }
        for (at, &cell) in self.skeletons.layouts.cells(skeleton).iter().enumerate() {
            edges.push(edge(at, cell != variance));
            if variance.times(cell) == Variance::Invariant {
                edges.push(edge(at, cell == variance));
            }
        }
    }

    fn take_apart(&self, a: Place, b: Place, variance: Variance, edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if a.skeleton == LEAF || b.skeleton == LEAF {
            return Err(Misfit);
        }
        let of_term = |place: Place| {
            let term = Type::at(place.start as usize);
            self.terms.prefetch_after(term, &self.nodes);
            let own_cell = self.terms.head(term).filter(|&head| self.skeletons.has_cell(head)).map(|head| head.0);
            (own_cell, self.terms.args(term).iter().map(|arg| (arg.label, self.place(arg.ty))))
        };
        let of_skeleton = |place: Place| {
            let layouts = &self.skeletons.layouts;
            let parts = layouts.parts(place.skeleton).iter().map(move |part| (part.label, place.inner(part)));
            (layouts.of(place.skeleton).has_own_cell.then_some(place.start), parts)
        };
        // With a term always first, the choice below is easier to foresee.
        let turned = (b, a, variance.times(Variance::Contra));
        let (a, b, variance) = select_unpredictable(b.skeleton == TERM, turned, (a, b, variance));
        match (a.skeleton, b.skeleton) {
            (_, TERM) => self.relate_parts(of_term(a), of_term(b), variance, edges),
            (TERM, _) => self.relate_parts(of_term(a), of_skeleton(b), variance, edges),
            _ => self.relate_parts(of_skeleton(a), of_skeleton(b), variance, edges),
        }
    }

    /// Each side is the cell for its own head, if it has one, and its parts.
    #[inline(always)]
    fn relate_parts(
        &self,
        (own_a, parts_a): (Option<u32>, impl Iterator<Item = (Label, Place)>),
        (own_b, mut parts_b): (Option<u32>, impl Iterator<Item = (Label, Place)>),
        variance: Variance,
        edges: &mut Vec<Edge>,
    ) -> Result<(), Misfit> {
        if let Some((a, b)) = own_a.zip(own_b) {
            self.post([a, b], LEAF, variance, edges);
        }
        // Where the labels differ they are sorted, and one that the other side lacks is passed over.
        let mut waiting = None;
        for (label, a) in parts_a {
            match waiting.take().into_iter().chain(&mut parts_b).find(|&(other, _)| other >= label) {
                Some((other, b)) if other == label => self.relate(a, b, variance.times(label.variance()), edges)?,
                Some(later) => waiting = Some(later),
                None => break,
            }
        }
        Ok(())
    }
}
