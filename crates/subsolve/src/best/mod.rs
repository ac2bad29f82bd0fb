//! Choosing among solutions: preferences, extremal solutions, and joins and meets.

mod alternatives;
mod escape;
mod extremal;
mod improve;
mod lattice;

use rustc_hash::FxHashMap;

pub use self::alternatives::Alternatives;
use self::improve::Improver;
use crate::budget::{Meter, Metered};
use crate::engine::independent_parts;
use crate::signature::Way;
use crate::solution::Solution;
use crate::solver::Solver;
use crate::system::{Model, Part, System};
use crate::terms::Type;

/// Which values of a variable are the better ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    /// Subtypes are better.
    Low,
    /// Supertypes are better.
    High,
}

impl Preference {
    fn way(self) -> Way {
        if self == Preference::Low { Way::Down } else { Way::Up }
    }
}

/// What is proved of a solution. One solution *betters* another if it is as good for every preference, and they differ
/// at some preferred variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimality {
    /// It is as good as every other solution: the least one, if all preferences are low.
    Extreme,
    /// No solution betters it, and none is extreme: there are others, neither better nor worse.
    OneOfSeveral,
    /// No solution betters it. Whether it is extreme is not known.
    Optimal,
    /// A better solution may exist. There may be no best one, as for a record that can always take another field.
    Unproven,
}

impl Optimality {
    /// What is proved of two independent parts together.
    fn and(self, other: Optimality) -> Optimality {
        let weakest_first = [Optimality::Unproven, Optimality::OneOfSeveral, Optimality::Optimal];
        weakest_first.into_iter().find(|kind| [self, other].contains(kind)).unwrap_or(Optimality::Extreme)
    }
}

/// A variable, and the direction in which its better values lie.
type Wish = (Type, Way);

impl<O> Solver<O> {
    /// Asks [`solve`](Solver::solve) for a solution that no other betters; [`Solution::optimality`] says what it proved.
    ///
    /// A later preference for the same variable replaces an earlier one. Where preferences compete, the earlier
    /// variable is served first.
    pub fn prefer(&mut self, variable: Type, preference: Preference) {
        let variable = self.own(variable);
        if !self.terms.is_variable(variable) {
            return self.misuse("only a variable can have a preference".to_owned());
        }
        self.preferences.push((variable, preference));
    }

    fn wishes(&self) -> Vec<Wish> {
        let ways = self.preferences.iter().map(|&(variable, preference)| (variable, preference.way()));
        ways.collect::<indexmap::IndexMap<_, _, rustc_hash::FxBuildHasher>>().into_iter().collect()
    }

    /// The solution for a checked model of `system`, bettered if there are preferences.
    pub(crate) fn preferred(
        &self,
        system: &System,
        model: Model,
        places: Option<FxHashMap<Type, Type>>,
        meter: &Meter,
    ) -> Solution {
        let place = |ty: Type| places.as_ref().map_or(Some(ty), |places| places.get(&ty).copied());
        let wishes: Vec<Wish> = self.wishes().into_iter().filter_map(|(ty, way)| Some((place(ty)?, way))).collect();
        if wishes.is_empty() {
            return Solution::new(&self.signature, model, places);
        }
        let (model, optimality) =
            improve_parts(system, &model, &wishes, meter).unwrap_or((model, Optimality::Unproven));
        Solution { optimality: Some(optimality), ..Solution::new(&self.signature, model, places) }
    }
}

/// The independent parts in which some variable has a wish, each with its own wishes.
fn wishing_parts<'a>(system: &System<'a>, wishes: &[Wish]) -> Vec<(Part<'a>, Vec<Wish>)> {
    let mut parts: Vec<_> = independent_parts(system).into_iter().map(|part| (system.part(part), Vec::new())).collect();
    let owners = parts.iter().enumerate().flat_map(|(at, (part, _))| part.outer.iter().map(move |&ty| (ty, at)));
    let owner: FxHashMap<Type, usize> = owners.collect();
    for &(variable, way) in wishes {
        let at = owner.get(&variable).copied().unwrap_or_else(|| {
            parts.push((system.part([]), Vec::new()));
            parts.len() - 1
        });
        let (part, own) = &mut parts[at];
        own.push((part.copy(&system.terms, variable), way));
    }
    parts.retain(|(_, wishes)| !wishes.is_empty());
    parts
}

fn improve_parts(system: &System, first: &Model, wishes: &[Wish], meter: &Meter) -> Metered<(Model, Optimality)> {
    let (mut model, mut optimality) = (first.clone(), Optimality::Extreme);
    for (part, wishes) in wishing_parts(system, wishes) {
        let mut improver = Improver::new(&part.system, &wishes, meter)?;
        let best = improver.best(&[])?.ok_or(crate::Unknown::Rejected)?;
        // Once one part has no extreme solution, the whole has none.
        optimality = optimality.and(improver.judge(&best, optimality == Optimality::Extreme)?);
        model.absorb(&best.model, &part.outer);
    }
    let mut model = model.minimised();
    crate::check::check(system, &mut model, meter)?.map_err(|_| crate::Unknown::Rejected)?;
    Ok((model, optimality))
}
