//! The last step: the way back from cells to types.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::Misfit;
use super::cells::{Cells, Place};
use super::layouts::FEW;
use super::skeletons::{LEAF, Skeleton, Skeletons, TERM};
use crate::batch::Recent;
use crate::system::Model;
use crate::terms::{Arg, Terms, Type};

/// `values` has each cell's head as a constant, or a variable of `graph`. Fails if a head does not suit its place.
pub(super) fn build(cells: Cells, graph: Terms, mut values: Vec<Type>) -> Result<Model, Misfit> {
    values.extend([LEAF; FEW]);
    let built = Recent::new(cells.nodes.len(), ((TERM, [LEAF; FEW]), LEAF));
    let mut builder = Builder { skeletons: cells.skeletons, values, graph, built };
    let values = cells.nodes.into_iter().map(|node| builder.build(node)).collect::<Result<_, _>>()?;
    Ok(Model { graph: builder.graph, values })
}

struct Builder<'a> {
    skeletons: &'a Skeletons,
    values: Vec<Type>,
    graph: Terms,
    /// A type of few cells that occurs again costs one look-up, however deep it is.
    built: Recent<(Skeleton, [Type; FEW]), Type>,
}

impl Builder<'_> {
    #[inline(always)]
    fn build(&mut self, place: Place) -> Result<Type, Misfit> {
        let count = usize::from(self.skeletons.layouts.of(place.skeleton).cell_count);
        if count > FEW {
            return self.build_new(place);
        }
        let values = &self.values[select_unpredictable(count == 0, 0, place.start) as usize..][..FEW];
        let key = (place.skeleton, std::array::from_fn(|at| select_unpredictable(at < count, values[at], LEAF)));
        match self.built.get(key) {
            Some(built) => Ok(built),
            None => self.build_new(place).map(|built| self.built.keep(key, built)),
        }
    }

    fn build_new(&mut self, place: Place) -> Result<Type, Misfit> {
        let (Place { skeleton, start }, skeletons) = (place, self.skeletons);
        let own = skeletons.layouts.of(skeleton).has_own_cell.then(|| self.values[start as usize]);
        let chosen = own.and_then(Type::constant);
        if chosen.is_some_and(|head| !skeletons.admits(skeleton, head)) {
            return Err(Misfit);
        }
        // A leaf is its cell's value. The checker fills in the terms.
        let Some(first) = skeletons.head(skeleton) else { return Ok(own.unwrap_or(LEAF)) };
        let mut args = SmallVec::<[Arg; 4]>::new();
        for part in skeletons.layouts.parts(skeleton) {
            args.push(Arg { label: part.label, ty: self.build(place.inner(part))? });
        }
        Ok(self.graph.shared(chosen.unwrap_or(first), &args))
    }
}
