//! Choosing among the overloads of a function, as Java and Kotlin do.

use crate::budget::{Budget, Unknown};
use crate::declare::RigidBounds;
use crate::handle::Type;
use crate::head::Variance;
use crate::signature::Pattern;
use crate::solver::Solver;
use crate::view::View;

/// The declared type of a function that may be generic.
#[derive(Clone, Debug)]
pub struct Overload<'a> {
    /// Its type parameters, with their bounds.
    pub parameters: Vec<(&'a str, RigidBounds)>,
    /// Its type, whose labels are those. The contravariant arguments of the outermost constructor are what it takes.
    pub ty: Pattern,
}

impl<O: Clone> Solver<O> {
    /// The type of an overload at one call, and the [new variable](Solver::fresh_parameters) of each type parameter.
    pub fn call<'a>(&mut self, overload: &Overload<'a>, site: O) -> (Type, Vec<(&'a str, Type)>) {
        let labels = self.fresh_parameters(&overload.parameters, site);
        (self.fill(&overload.ty, &labels), labels)
    }

    /// The places of the overloads that [could be](Solver::would_hold) below `wanted`, without those than which another
    /// is more specific. Two or more are an ambiguity. The solver is left as it was, and the budget is for each trial.
    ///
    /// One overload is as specific as another if it could pass all that it takes on to that one.
    pub fn most_specific(
        &mut self,
        overloads: &[Overload],
        wanted: Type,
        site: O,
        budget: &Budget,
    ) -> Result<Vec<usize>, Unknown> {
        let mut best: Vec<usize> = Vec::new();
        for (at, overload) in overloads.iter().enumerate() {
            if !self.fits(overload, wanted, site.clone(), budget)? {
                continue;
            }
            let (mut kept, mut is_beaten) = (Vec::new(), false);
            for &rival in &best {
                let passes = |from, to| self.passes_on(&overloads[from], &overloads[to], budget);
                let (to_rival, from_rival) = (passes(at, rival)?, passes(rival, at)?);
                is_beaten |= from_rival && !to_rival;
                kept.extend((from_rival || !to_rival).then_some(rival));
            }
            best = kept.into_iter().chain((!is_beaten).then_some(at)).collect();
        }
        Ok(best)
    }

    fn fits(&mut self, overload: &Overload, wanted: Type, site: O, budget: &Budget) -> Result<bool, Unknown> {
        self.would_hold(budget, |trial| {
            let (ty, _) = trial.call(overload, site.clone());
            trial.subtype(ty, wanted, site);
        })
    }

    fn passes_on(&self, from: &Overload, to: &Overload, budget: &Budget) -> Result<bool, Unknown> {
        let mut scratch: Solver = Solver::new(&self.signature);
        (scratch.rules.recursive, scratch.rules.values) = (self.rules.recursive, self.rules.values);
        let labels = scratch.rigid_parameters(&from.parameters).map_err(|error| Unknown::Misuse(error.message))?;
        let mut wanted = scratch.fill(&from.ty, &labels);
        if let View::Apply(head, args) = scratch.view(wanted) {
            let is_taken = self.signature.labels(head).map(|(_, variance)| variance == Variance::Contra);
            let open = |(arg, is_taken)| if is_taken { arg } else { scratch.fresh() };
            let args: Vec<Type> = args.into_iter().zip(is_taken).map(open).collect();
            wanted = scratch.apply(head, args);
        }
        let (found, _) = scratch.call(to, ());
        scratch.subtype(found, wanted, ());
        Ok(!scratch.has_clash() && scratch.is_satisfiable(budget)?)
    }
}
