//! Each variable as a run of cells: the inequalities between cells that a constraint means, and the way back to types.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Misfit;
use super::skeletons::{LEAF, Layout, Part, Skeleton, Skeletons, TERM};
use crate::signature::Variance;
use crate::system::{Model, System};
use crate::terms::{Arg, Terms, Type};

/// Most types have no more cells than this.
const FEW_CELLS: usize = 8;

/// An inequality between two cells, the lower first.
pub(super) type Edge = [u32; 2];

/// A type at some depth of a constraint's side.
#[derive(Clone, Copy)]
struct Place {
    skeleton: Skeleton,
    /// Its first cell, or the term that it is.
    start: u32,
}

impl Place {
    #[inline]
    fn term(self) -> Option<Type> {
        (self.skeleton == TERM).then_some(Type::at(self.start as usize))
    }
}

/// The first cells are the signature's heads, which stand for themselves. Those of the variables follow.
pub(super) struct Cells<'a> {
    terms: &'a Terms,
    skeletons: &'a Skeletons,
    nodes: Vec<Place>,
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
                (select_unpredictable(skeleton == TERM, index, count) as u32, skeletons.layout(skeleton));
            (count, places) = (count + layout.cells.len(), places + layout.places as usize);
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
        // Writing a fixed number of cells, and taking back the spare ones, needs no branch on the count.
        cells.reserve(self.count - self.heads + FEW_CELLS);
        let padded = |layout: &Layout| {
            let cell = |at: usize| of(layout.cells.get(at).copied().unwrap_or(Variance::Co));
            std::array::from_fn::<T, FEW_CELLS, _>(cell)
        };
        let starts: Vec<[T; FEW_CELLS]> = self.skeletons.layouts().iter().map(padded).collect();
        for node in &self.nodes {
            let (own, before) = (&self.skeletons.layout(node.skeleton).cells, cells.len());
            cells.extend_from_slice(&starts[node.skeleton.index()]);
            cells.truncate(before + own.len());
            if own.len() > FEW_CELLS {
                cells.extend(own[FEW_CELLS..].iter().copied().map(&of));
            }
        }
    }

    /// Adds the edges that a constraint means.
    #[inline(always)]
    pub fn decompose(&self, (low, high): (Type, Type), edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if low == high { Ok(()) } else { self.relate(self.place(low), self.place(high), Variance::Co, edges) }
    }

    #[inline(always)]
    fn place(&self, ty: Type) -> Place {
        match ty.constant() {
            Some(head) => Place { skeleton: LEAF, start: head.0 },
            None => self.nodes[ty.index()],
        }
    }

    #[inline(always)]
    fn relate(&self, a: Place, b: Place, variance: Variance, edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if a.skeleton != b.skeleton || a.skeleton == TERM {
            return self.relate_parts(a, b, variance, edges);
        }
        post([a.start, b.start], &self.skeletons.layout(a.skeleton).flows, variance, edges);
        Ok(())
    }

    fn relate_parts(&self, a: Place, b: Place, variance: Variance, edges: &mut Vec<Edge>) -> Result<(), Misfit> {
        if a.skeleton == LEAF || b.skeleton == LEAF {
            return Err(Misfit);
        }
        let own_cell = |place: Place| match place.term().and_then(|term| self.terms.head(term)) {
            Some(head) => self.skeletons.has_cell(head).then_some(head.0),
            None => self.skeletons.layout(place.skeleton).has_own_cell.then_some(place.start),
        };
        if let Some(low) = own_cell(a)
            && let Some(high) = own_cell(b)
        {
            post([low, high], &self.skeletons.layout(LEAF).flows, variance, edges);
        }
        // Where the labels differ they are sorted, and one that the other side lacks is passed over.
        let lists = |place: Place| {
            (self.skeletons.parts(place.skeleton), place.term().map_or(&[][..], |term| self.terms.args(term)))
        };
        let inner = |whole: Place, (parts, args): (&[Part], &[Arg]), at: usize| match parts.get(at) {
            Some(part) => Some((part.label, Place { skeleton: part.skeleton, start: whole.start + part.offset })),
            None => args.get(at).map(|arg| (arg.label, self.place(arg.ty))),
        };
        let (lows, highs, mut i, mut j) = (lists(a), lists(b), 0, 0);
        while let (Some(low), Some(high)) = (inner(a, lows, i), inner(b, highs, j)) {
            if low.0 == high.0 {
                self.relate(low.1, high.1, variance.times(low.0.variance()), edges)?;
            }
            (i, j) = (i + usize::from(low.0 <= high.0), j + usize::from(high.0 <= low.0));
        }
        Ok(())
    }

    /// `values` has each cell's head as a constant, or a variable of `graph`. Fails if a head does not suit its place.
    pub fn model(&self, graph: Terms, values: &[Type]) -> Result<Model, Misfit> {
        let mut builder = Builder { skeletons: self.skeletons, graph, built: FxHashMap::default() };
        let mut types = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            // The checker fills in the terms.
            types.push(if node.term().is_some() {
                LEAF
            } else {
                builder.build(node.skeleton, &values[node.start as usize..])?
            });
        }
        Ok(Model { graph: builder.graph, values: types })
    }
}

/// Adds the edges between two runs of cells.
#[inline(always)]
fn post(starts: [u32; 2], flows: &[(u32, bool)], variance: Variance, edges: &mut Vec<Edge>) {
    let turned =
        |[a, b]: Edge, is_turned| [select_unpredictable(is_turned, b, a), select_unpredictable(is_turned, a, b)];
    let mut run = |is_turned| {
        let starts = turned(starts, is_turned);
        edges.extend(flows.iter().map(|&(offset, is_turned)| turned(starts, is_turned).map(|start| start + offset)));
    };
    run(variance == Variance::Contra);
    if variance == Variance::Invariant {
        run(true);
    }
}

struct Builder<'a> {
    skeletons: &'a Skeletons,
    graph: Terms,
    /// A type that occurs again costs one look-up, however deep it is.
    built: FxHashMap<(Skeleton, &'a [Type]), Type>,
}

impl<'a> Builder<'a> {
    /// The type whose cells have the first of these values.
    #[inline(always)]
    fn build(&mut self, skeleton: Skeleton, values: &'a [Type]) -> Result<Type, Misfit> {
        if skeleton == LEAF {
            return self.suited(LEAF, values[0]);
        }
        let values = &values[..self.skeletons.layout(skeleton).cells.len()];
        self.built.get(&(skeleton, values)).copied().map_or_else(|| self.build_new(skeleton, values), Ok)
    }

    #[inline(always)]
    fn suited(&self, skeleton: Skeleton, value: Type) -> Result<Type, Misfit> {
        if value.constant().is_none_or(|head| self.skeletons.admits(skeleton, head)) { Ok(value) } else { Err(Misfit) }
    }

    fn build_new(&mut self, skeleton: Skeleton, values: &'a [Type]) -> Result<Type, Misfit> {
        let has_own_cell = self.skeletons.layout(skeleton).has_own_cell;
        let chosen = if has_own_cell { self.suited(skeleton, values[0])?.constant() } else { None };
        let mut args = SmallVec::<[Arg; 4]>::new();
        for part in self.skeletons.parts(skeleton) {
            args.push(Arg { label: part.label, ty: self.build(part.skeleton, &values[part.offset as usize..])? });
        }
        let built = self.graph.shared(chosen.or(self.skeletons.head(skeleton)).ok_or(Misfit)?, &args);
        self.built.insert((skeleton, values), built);
        Ok(built)
    }
}
