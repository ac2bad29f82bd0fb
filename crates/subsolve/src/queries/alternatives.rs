//! Listing the best solutions of one independent part, on demand.

use std::borrow::Cow;
use std::sync::Arc;

use crate::best::conditions::Condition;
use crate::best::improve::Improver;
use crate::best::{settle, wishing_parts};
use crate::budget::{Budget, Meter, Unknown};
use crate::check::check;
use crate::decide::{decide, decide_preferring};
use crate::engine::Wish;
use crate::exact::Ranked;
use crate::handle::{Id, Type};
use crate::head::Way;
use crate::solution::{Optimality, Solution};
use crate::solver::Solver;
use crate::system::{Model, Rules, System, Verdict};
use crate::terms::Terms;

/// The best solutions of one independent part of a system. Any choice of one from each part is a best solution.
pub struct Alternatives {
    /// One without values.
    blank: Solution,
    terms: Terms,
    pairs: Vec<(Id, Id)>,
    rules: Rules,
    variables: Vec<Type>,
    wishes: Vec<Wish>,
    /// Every best solution that has not been given satisfies the conditions of one of these.
    regions: Vec<Vec<Condition>>,
    /// The fields that those name, which may be more than the constraints do.
    fields: Terms,
    given: Vec<Model>,
    complete: bool,
}

impl<O> Solver<O> {
    /// The solutions that no other betters, as a product of independent parts. Empty if there is no solution.
    ///
    /// Parts without a preferred variable are left out. With no [preferences](Solver::prefer) at all, every variable
    /// into which a type flows is preferred low. A part with two solutions or more is an ambiguity.
    pub fn best_solutions(&self, budget: &Budget) -> Result<Vec<Alternatives>, Unknown> {
        let (meter, system, mut wishes) = (self.begin(budget)?, self.system(), self.wishes());
        if let Verdict::Unsat(_) = decide(&system, &meter)? {
            return Ok(Vec::new());
        } else if wishes.is_empty() {
            let (closure, _) = crate::closure::Closure::of(&system, crate::closure::Purpose::Check, &meter)?;
            let is_bounded = |&variable: &Id| {
                closure.trail[variable].cut != crate::graph::NONE || closure.trail[variable].value != crate::graph::NONE
            };
            wishes.extend(system.terms.variables().filter(is_bounded).map(|variable| (variable, Way::Down)));
        }
        let alternatives = wishing_parts(&system, &wishes).into_iter().map(|(part, wishes)| Alternatives {
            variables: part.system.terms.variables().map(|ty| self.handle(ty.through(&part.outer))).collect(),
            blank: self.solution(Arc::default(), Some(part.inner), &meter),
            fields: part.system.terms.sibling(),
            terms: part.system.terms.into_owned(),
            pairs: part.system.pairs.into_owned(),
            rules: part.system.rules,
            wishes,
            regions: vec![Vec::new()],
            given: Vec::new(),
            complete: true,
        });
        Ok(alternatives.collect())
    }
}

impl Alternatives {
    /// The part's variables, preferred or not.
    pub fn variables(&self) -> impl Iterator<Item = Type> {
        self.variables.iter().copied()
    }

    /// The next best solution, which covers this part alone. It differs from all before it at a preferred variable.
    pub fn next(&mut self, budget: &Budget) -> Result<Option<Solution>, Unknown> {
        self.terms.share_fields(&self.fields);
        let (meter, blank) = (Meter::new(budget), &self.blank);
        let (terms, pairs) = (Cow::Borrowed(&self.terms), Cow::Borrowed(&self.pairs[..]));
        let system = System { signature: &blank.signature, terms, pairs, rules: self.rules };
        let solution = |mut model: Model, optimality| {
            model.unfold_aliases(&blank.signature);
            Some(Solution {
                model: Arc::new(model),
                optimality: Some(optimality),
                steps: meter.used(),
                ..blank.clone()
            })
        };
        let Some(ranked) = Ranked::of(&system) else {
            // Rivals can be listed only among types of constructors, but an extreme solution has none.
            let found = self.regions.last().map(|_| decide_preferring(&system, &self.wishes, &meter)).transpose()?;
            let Some((Verdict::Sat(model), proof)) = found else { return Ok(None) };
            let (model, optimality) = settle(&system, (model, proof), &self.wishes, &meter);
            (self.regions, self.complete) = (Vec::new(), optimality == Optimality::Extreme);
            return Ok(solution(model, optimality));
        };
        let plain = ranked.system(&system);
        let mut improver = Improver::new(&plain, &self.wishes, &meter)?;
        // A region is taken off the list only when its work is done, so that a stopped call can be repeated.
        while let Some(region) = self.regions.last() {
            let best = improver.best(region)?;
            self.complete &= !improver.is_undecided();
            let Some(best) = best else {
                self.regions.pop();
                continue;
            };
            let (beside, complete) = if best.optimal { improver.regions_beside(&best)? } else { (Vec::new(), false) };
            let mut model = best.model.clone();
            ranked.restore(&mut model.graph, model.values.iter_mut());
            check(&system, &mut model, &meter)?.map_err(|_| Unknown::Rejected)?;
            let region = self.regions.pop().unwrap_or_default();
            self.regions.extend(beside.into_iter().rev().map(|more| [region.clone(), more].concat()));
            self.fields = improver.fields();
            self.complete &= complete;
            if !self.given.iter().any(|earlier| improver.agree(earlier, &best.model)) {
                self.given.push(best.model);
                return Ok(solution(model, if best.optimal { Optimality::Optimal } else { Optimality::Unproven }));
            }
        }
        Ok(None)
    }

    /// Whether [`next`](Alternatives::next) has ended, and is known to have given every best solution.
    pub fn is_complete(&self) -> bool {
        self.complete && self.regions.is_empty()
    }
}
