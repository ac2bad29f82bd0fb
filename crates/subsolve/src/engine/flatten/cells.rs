//! Each variable as a run of cells.

use std::hint::select_unpredictable;

use super::Misfit;
use super::layouts::{FEW, Part};
use super::skeletons::{LEAF, Skeleton, Skeletons, TERM};
use crate::signature::Variance;
use crate::system::System;
use crate::terms::{Terms, Type};

/// A type at some depth of a constraint's side.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub skeleton: Skeleton,
    /// Its first cell, or the term that it is.
    pub start: u32,
}

impl Place {
    #[inline(always)]
    pub fn inner(self, part: &Part) -> Place {
        Place { skeleton: part.skeleton, start: self.start + part.offset }
    }
}

/// The first cells are the signature's heads, which stand for themselves. Those of the variables follow.
pub(super) struct Cells<'a> {
    pub terms: &'a Terms,
    pub skeletons: &'a Skeletons,
    pub nodes: Vec<Place>,
    pub heads: usize,
    pub count: usize,
}

impl<'a> Cells<'a> {
    /// Fails if the types, written out as trees, have more than this many places in all.
    pub fn new(
        system: &'a System,
        skeletons: &'a Skeletons,
        outline: impl Iterator<Item = Skeleton>,
        most_places: usize,
    ) -> Result<Cells<'a>, Misfit> {
        let heads = system.signature.order().len();
        let (mut count, mut places) = (heads, 0);
        let place = |(index, skeleton)| {
            let (start, layout) =
                (select_unpredictable(skeleton == TERM, index, count) as u32, skeletons.layouts.of(skeleton));
            (count, places) = (count + usize::from(layout.cell_count), places + usize::from(layout.places));
            Place { skeleton, start }
        };
        let nodes = outline.enumerate().map(place).collect();
        if places > most_places {
            Err(Misfit)
        } else {
            Ok(Cells { terms: &system.terms, skeletons, nodes, heads, count })
        }
    }

    /// Adds something for each cell of a variable, by its variance within the variable.
    pub fn fill<T: Copy>(&self, cells: &mut Vec<T>, of: impl Fn(Variance) -> T) {
        cells.reserve(self.count - self.heads + FEW);
        let layouts = &self.skeletons.layouts;
        for node in &self.nodes {
            let (layout, before) = (layouts.of(node.skeleton), cells.len());
            cells.extend_from_slice(&layout.few.map(&of));
            cells.truncate(before + usize::from(layout.cell_count));
            if usize::from(layout.cell_count) > FEW {
                cells.extend(layouts.cells(node.skeleton)[FEW..].iter().copied().map(&of));
            }
        }
    }

    #[inline(always)]
    pub fn place(&self, ty: Type) -> Place {
        ty.look_up(&self.nodes, |head| Place { skeleton: LEAF, start: head.0 })
    }
}
