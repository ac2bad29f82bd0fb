//! Where the cells of each skeleton lie.
//!
//! A *cell* holds a head that is left open: there is one for each leaf, and for each place whose form has several.

use std::ops::Range;

use super::Misfit;
use super::skeletons::Skeleton;
use crate::signature::Variance;
use crate::terms::{Arg, Label};

/// Also the guard for all that recurses on skeletons.
pub(super) const MOST_DEPTH: u16 = 32;
/// Types that share much are for other engines: here they are written out as trees.
const MOST_PLACES: u16 = 1024;
/// Most types have no more cells than this. Working on so many, and taking back the spare ones, needs no branch.
pub(super) const FEW: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub label: Label,
    pub skeleton: Skeleton,
    /// Where its cells start among those of the whole.
    pub offset: u32,
}

pub(super) struct Layout {
    parts: Range<u32>,
    first_cell: u32,
    pub cell_count: u16,
    pub places: u16,
    /// The variances of the first cells.
    pub few: [Variance; FEW],
    depth: u16,
    /// The first cell is for its own head.
    pub has_own_cell: bool,
    /// It has no cells besides the `few`, and no invariant one.
    pub is_plain: bool,
}

/// A layout for each skeleton, by index.
pub(super) struct Layouts {
    all: Vec<Layout>,
    parts: Vec<Part>,
    cells: Vec<Variance>,
    /// How many more places all skeletons may have between them.
    places_left: usize,
}

impl Layouts {
    /// Has those of `LEAF` and `TERM`.
    pub fn new(most_places: usize) -> Layouts {
        let mut layouts = Layouts { all: Vec::new(), parts: Vec::new(), cells: Vec::new(), places_left: most_places };
        [true, false].into_iter().for_each(|has_own_cell| _ = layouts.push(has_own_cell, &[]));
        layouts
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub fn of(&self, skeleton: Skeleton) -> &Layout {
        &self.all[skeleton.index()]
    }

    #[inline]
    pub fn parts(&self, skeleton: Skeleton) -> &[Part] {
        let Range { start, end } = self.of(skeleton).parts;
        &self.parts[start as usize..end as usize]
    }

    /// The variance of each cell within the whole.
    #[inline]
    pub fn cells(&self, skeleton: Skeleton) -> &[Variance] {
        &self.cells[self.of(skeleton).cells()]
    }

    /// Lays out the next skeleton, whose arguments are earlier ones.
    #[cold]
    pub fn push(&mut self, has_own_cell: bool, args: &[Arg]) -> Result<(), Misfit> {
        let (first_part, first_cell, mut places, mut depth) = (self.parts.len(), self.cells.len(), 1, 0);
        self.cells.extend(has_own_cell.then_some(Variance::Co));
        for &Arg { label, ty: skeleton } in args {
            let inner = &self.all[skeleton.index()];
            (places, depth) = (places + inner.places, depth.max(inner.depth + 1));
            if places > MOST_PLACES || depth > MOST_DEPTH {
                return Err(Misfit);
            }
            self.parts.push(Part { label, skeleton, offset: (self.cells.len() - first_cell) as u32 });
            inner.cells().for_each(|at| self.cells.push(label.variance().times(self.cells[at])));
        }
        self.places_left = self.places_left.checked_sub(places.into()).ok_or(Misfit)?;
        let cells = &self.cells[first_cell..];
        self.all.push(Layout {
            parts: first_part as u32..self.parts.len() as u32,
            first_cell: first_cell as u32,
            cell_count: cells.len() as u16,
            places,
            few: std::array::from_fn(|at| cells.get(at).copied().unwrap_or(Variance::Co)),
            depth,
            has_own_cell,
            is_plain: cells.len() <= FEW && !cells.contains(&Variance::Invariant),
        });
        Ok(())
    }
}

impl Layout {
    fn cells(&self) -> Range<usize> {
        self.first_cell as usize..self.first_cell as usize + usize::from(self.cell_count)
    }
}
