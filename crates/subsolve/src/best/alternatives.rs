//! Listing the best solutions of one independent part, on demand.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::improve::{Condition, Improver};
use super::{Optimality, Wish, wishing_parts};
use crate::budget::{Budget, Meter, Unknown};
use crate::check::check;
use crate::closure::Closure;
use crate::engine::states::States;
use crate::signature::{Signature, Way};
use crate::solution::Solution;
use crate::solver::Solver;
use crate::system::{Model, System};
use crate::terms::{Terms, Type};

/// The best solutions of one independent part of a system. Any choice of one from each part is a best solution.
pub struct Alternatives {
    signature: Signature,
    terms: Terms,
    pairs: Vec<(Type, Type)>,
    recursive: bool,
    outer: Vec<Type>,
    places: FxHashMap<Type, Type>,
    wishes: Vec<Wish>,
    /// Every best solution that has not been given satisfies the conditions of one of these.
    regions: Vec<Vec<Condition>>,
    given: Vec<Model>,
    complete: bool,
}

impl<O> Solver<O> {
    /// The solutions that no other betters, as a product of independent parts. Empty if there is no solution.
    ///
    /// Parts without a preferred variable are left out. With no [preferences](Solver::prefer) at all, every variable
    /// into which a type flows is preferred low. A part with two solutions or more is an ambiguity.
    pub fn best_solutions(&self, budget: &Budget) -> Result<Vec<Alternatives>, Unknown> {
        self.begin(budget)?;
        if !self.is_satisfiable(budget)? {
            return Ok(Vec::new());
        }
        let (system, mut wishes) = (self.system(), self.wishes());
        if wishes.is_empty() {
            wishes = low_where_bounded(&system, &Meter::new(budget))?;
        }
        let alternatives = wishing_parts(&system, &wishes).into_iter().map(|(part, wishes)| Alternatives {
            signature: self.signature.clone(),
            terms: part.system.terms.into_owned(),
            pairs: part.system.pairs.into_owned(),
            recursive: self.recursive,
            outer: part.outer,
            places: part.inner,
            wishes,
            regions: vec![Vec::new()],
            given: Vec::new(),
            complete: true,
        });
        Ok(alternatives.collect())
    }
}

fn low_where_bounded(system: &System, meter: &Meter) -> Result<Vec<Wish>, Unknown> {
    let (mut closure, mut terms) = (Closure::default(), system.terms.clone().into_owned());
    closure.catch_up(system.signature, &mut terms, &system.pairs, meter)?;
    let mut states = States::new(system, terms, &closure, meter)?;
    let mut wishes = Vec::new();
    for variable in system.terms.all().filter(|&ty| system.terms.is_variable(ty)) {
        let state = states.of(variable)?;
        wishes.extend((!states.terms_around(state)?[0].is_empty()).then_some((variable, Way::Down)));
    }
    Ok(wishes)
}

impl Alternatives {
    /// The part's variables, preferred or not.
    pub fn variables(&self) -> impl Iterator<Item = Type> {
        self.terms.all().filter(|&ty| self.terms.is_variable(ty)).map(|ty| ty.through(&self.outer))
    }

    /// The next best solution, which covers this part alone. It differs from all before it at a preferred variable.
    pub fn next(&mut self, budget: &Budget) -> Result<Option<Solution>, Unknown> {
        let meter = Meter::new(budget);
        let (terms, pairs) = (Cow::Borrowed(&self.terms), Cow::Borrowed(&self.pairs[..]));
        let system = System { signature: &self.signature, terms, pairs, recursive: self.recursive };
        let mut improver = Improver::new(&system, &self.wishes, &meter)?;
        // A region is taken off the list only when its work is done, so that a stopped call can be repeated.
        while let Some(region) = self.regions.last() {
            let best = improver.best(region)?;
            self.complete &= !improver.is_undecided();
            let Some(mut best) = best else {
                self.regions.pop();
                continue;
            };
            let (beside, complete) = if best.optimal { improver.regions_beside(&best)? } else { (Vec::new(), false) };
            check(&system, &mut best.model, &meter)?.map_err(|_| Unknown::Rejected)?;
            let region = self.regions.pop().unwrap_or_default();
            self.regions.extend(beside.into_iter().rev().map(|more| [region.clone(), more].concat()));
            self.complete &= complete;
            if !self.given.iter().any(|earlier| improver.agree(earlier, &best.model)) {
                self.given.push(best.model.clone());
                let optimality = Some(if best.optimal { Optimality::Optimal } else { Optimality::Unproven });
                return Ok(Some(Solution {
                    optimality,
                    ..Solution::new(&self.signature, best.model, Some(self.places.clone()))
                }));
            }
        }
        Ok(None)
    }

    /// Whether [`next`](Alternatives::next) has ended, and is known to have given every best solution.
    pub fn is_complete(&self) -> bool {
        self.complete && self.regions.is_empty()
    }
}
