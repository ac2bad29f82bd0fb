//! What a solver answers: solutions, conflicts, and what is known so far.

mod alternatives;
mod entails;
mod lattice;
mod overloads;
mod shapes;
mod verify;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::alternatives::Alternatives;
pub use self::entails::Entailment;
pub use self::overloads::Overload;
pub use self::shapes::Shapes;
pub use self::verify::Rejection;
use crate::best;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::closure::domains::{Domains, Set, constructor};
use crate::conflict::{Conflict, Cores};
use crate::decide::{decide, decide_preferring};
use crate::engine::Wish;
use crate::handle::{Id, Type};
use crate::head::{Head, Way};
use crate::shrink::Core;
use crate::solution::Solution;
use crate::solver::{Snapshot, Solver};
use crate::system::{Model, Refutation, System, Verdict};

/// What `solve_since` may spend on constraints that it was not asked about, for each node and constraint.
const STEPS_FOR_THE_REST: u64 = 100;

/// What [`Solver::solve`] finds.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "an answer is made once and matched at once")]
pub enum Answer<O> {
    /// There is a solution, and this is one.
    Sat(Solution),
    /// There is none.
    Unsat(Conflict<O>),
    /// There is no verdict.
    Unknown(Unknown),
}

impl<O> Answer<O> {
    /// Whether there is a solution.
    pub fn is_sat(&self) -> bool {
        matches!(self, Answer::Sat(_))
    }

    /// Whether there is known to be none.
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat(_))
    }
}

impl<O> Solver<O> {
    /// Whether propagation alone rules out a solution, as when a lower bound reaches an upper one that it is not below.
    /// It has no limit, and the cost follows what was added since the last call.
    ///
    /// Where the order is no lattice, or a union leaves a choice, there may be no solution without a clash.
    pub fn has_clash(&mut self) -> bool {
        self.closed().conflict().is_some()
    }

    /// The types, other than variables, that are known to be below `ty`, and those known to be above it.
    ///
    /// A type that is no variable is its own bound. After a clash the lists may be incomplete.
    pub fn bounds(&mut self, ty: impl Into<Type>) -> (Vec<Type>, Vec<Type>) {
        let [below, above] = self.bounds_of(ty.into()).map(|side| side.into_iter().map(|ty| self.handle(ty)).collect());
        (below, above)
    }

    fn bounds_of(&mut self, ty: Type) -> [Vec<Id>; 2] {
        let ty = self.own(ty);
        self.closed();
        let side =
            |way| self.closure.as_ref().map(|closure| closure.terms_beyond(&self.terms, ty, way)).unwrap_or_default();
        [side(Way::Down), side(Way::Up)]
    }

    /// The heads that lie between the [`bounds`](Solver::bounds) of `ty`. A lower head comes before a higher one.
    pub fn candidates(&mut self, ty: impl Into<Type>) -> Vec<Head> {
        let ([below, above], mut domains) = (self.bounds_of(ty.into()), Domains::default());
        let (signature, terms) = (&self.signature, &mut self.terms);
        let [lower, upper] = [(&below, Way::Up), (&above, Way::Down)].map(|(bounds, way)| {
            bounds.iter().fold(Set::ALL, |all, &bound| {
                let own = terms.head(bound).and_then(Head::in_order).map(Set::beyond);
                let set = own.unwrap_or_else(|| domains.extent(signature, terms, bound, way));
                domains.and(signature, all, set, way)
            })
        });
        let nearest = domains.nearest(lower);
        let above_all = nearest.iter().flat_map(|&head| signature.layer.ancestors(constructor(head)));
        let is_floor = lower.is_all()
            || signature
                .around_others(Way::Down)
                .iter()
                .any(|&floor| domains.contains(signature, lower, Way::Up, floor));
        let mut heads: Vec<Head> = if is_floor { signature.heads().collect() } else { above_all.collect() };
        let fits = |&head: &Head| {
            domains.contains(signature, lower, Way::Up, head) && domains.contains(signature, upper, Way::Down, head)
        };
        heads.retain(fits);
        let mut may_hold = |low: Id, high: Id| crate::decompose::may_hold(signature, terms, low, high);
        let suits = |&rigid: &Head| {
            below.iter().all(|&low| may_hold(low, rigid.into()))
                && above.iter().all(|&high| may_hold(rigid.into(), high))
        };
        let rigids: Vec<Head> = signature.rigids().filter(suits).collect();
        heads.sort_by_cached_key(|&head| (signature.order().rank(head), head));
        heads.dedup();
        for rigid in rigids {
            heads.insert(heads.iter().position(|&head| signature.is_below(rigid, head)).unwrap_or(heads.len()), rigid);
        }
        heads
    }

    /// The verdict of [`solve`](Solver::solve), without the cost of a core or of preferences.
    #[doc(hidden)]
    pub fn is_satisfiable(&self, budget: &Budget) -> Result<bool, Unknown> {
        Ok(!matches!(decide(&self.system(), &self.begin(budget)?)?, Verdict::Unsat(_)))
    }

    /// For each preferred variable, its last preference.
    fn wishes(&self) -> Vec<Wish> {
        self.preferences
            .iter()
            .copied()
            .collect::<indexmap::IndexMap<_, _, rustc_hash::FxBuildHasher>>()
            .into_iter()
            .collect()
    }

    fn solution(&self, mut model: Arc<Model>, places: Option<FxHashMap<Id, Id>>, meter: &Meter) -> Solution {
        if self.signature.aliases().len() > 0 {
            Arc::make_mut(&mut model).unfold_aliases(&self.signature);
        }
        let (signature, rules, stamps) = (self.signature.clone(), self.all_rules(), self.stamps.clone());
        Solution { signature, rules, model, stamps, places, optimality: None, is_omitted: false, steps: meter.used() }
    }

    /// Decides the whole system, or a part that has these places.
    fn answer(
        &self,
        system: &System,
        places: Option<FxHashMap<Id, Id>>,
        meter: &Meter,
    ) -> Metered<Result<Solution, Refutation>> {
        let place = |ty: Id| places.as_ref().map_or(Some(ty), |places| places.get(&ty).copied());
        let wishes: Vec<Wish> = self.wishes().into_iter().filter_map(|(ty, way)| Some((place(ty)?, way))).collect();
        Ok(match decide_preferring(system, &wishes, meter)? {
            (Verdict::Unsat(refutation), _) => Err(refutation),
            (Verdict::Omitted, _) => Ok(Solution { is_omitted: true, ..self.solution(Arc::default(), None, meter) }),
            (Verdict::Sat(model), _) if wishes.is_empty() => Ok(self.solution(Arc::new(model), places, meter)),
            (Verdict::Sat(model), proof) => {
                let (model, optimality) = best::settle(system, (model, proof), &wishes, meter);
                Ok(Solution { optimality: Some(optimality), ..self.solution(Arc::new(model), places, meter) })
            }
        })
    }
}

impl<O: Clone> Solver<O> {
    /// Decides the whole system. After a small change, the cost follows what that change reaches.
    pub fn solve(&self, budget: &Budget) -> Answer<O> {
        let answer = |meter: Meter| {
            let system = self.system();
            let found = self.updated(&system, &meter)?.map_or_else(|| self.afresh(&system, &meter), Ok)?;
            Ok(found.map_or_else(|refutation| self.refuted(|cores| cores.of(refutation, &meter), &meter), Answer::Sat))
        };
        self.begin(budget).and_then(answer).unwrap_or_else(Answer::Unknown)
    }

    fn updated(&self, system: &System, meter: &Meter) -> Metered<Option<Result<Solution, Refutation>>> {
        let found = if self.preferences.is_empty() { self.history.update(system, meter)? } else { None };
        Ok(found.map(|found| found.map(|model| self.solution(model, None, meter))))
    }

    fn afresh(&self, system: &System, meter: &Meter) -> Metered<Result<Solution, Refutation>> {
        let found = self.answer(system, None, meter)?;
        if let Some(solution) =
            found.as_ref().ok().filter(|solution| self.preferences.is_empty() && !solution.is_omitted)
        {
            self.history.start(system, &solution.model);
        }
        Ok(found)
    }

    fn refuted(&self, core: impl FnOnce(&Cores) -> Core, meter: &Meter) -> Answer<O> {
        Answer::Unsat(self.conflict(core, meter))
    }

    /// Decides the constraints that were added since the snapshot, with the earlier ones that share variables with
    /// them, directly or not. The cost follows that part, and the solution may cover only its types.
    ///
    /// If the system had a solution at the snapshot, the verdict is that of the whole.
    pub fn solve_since(&mut self, snapshot: &Snapshot, budget: &Budget) -> Answer<O> {
        let answer = |meter: Meter| self.since(snapshot, &meter, |core| self.refuted(core, &meter));
        self.begin(budget)
            .and_then(answer)
            .map_or_else(Answer::Unknown, |found| found.map_or_else(|it| it, Answer::Sat))
    }

    /// `refuted` is given the way to a core, which costs more than the verdict.
    fn since<T>(
        &self,
        snapshot: &Snapshot,
        meter: &Meter,
        refuted: impl FnOnce(Box<dyn FnOnce(&Cores) -> Core + '_>) -> T,
    ) -> Metered<Result<Solution, T>> {
        let system = self.system();
        let is_own = |found: &Result<Solution, Refutation>| match found {
            Ok(_) => true,
            Err(Refutation::Among(used)) => used.iter().any(|&at| at as usize >= snapshot.pairs),
            Err(Refutation::Near(_)) => false,
        };
        let (mut found, mut constraints) = (self.updated(&system, meter)?.filter(is_own), Vec::new());
        if found.is_none() {
            constraints = self.history.tied_to(&system, (snapshot.terms, snapshot.pairs));
            // The whole then costs little more, and the next call can start from its solution.
            if 4 * constraints.len() > self.pairs.len() + 4 * self.pairs.len().saturating_sub(snapshot.pairs) {
                let whole =
                    meter.within(STEPS_FOR_THE_REST * system.size() as u64, |meter| self.afresh(&system, meter));
                found = whole.ok().flatten().filter(is_own);
            }
        }
        if let Some(found) = found {
            return Ok(found.map_err(|why| refuted(Box::new(|cores| cores.of(why, meter)))));
        }
        let mut part = system.part(constraints.iter().copied());
        (snapshot.terms..self.terms.len()).for_each(|slot| _ = part.copy(&self.terms, Id::at(slot)));
        let found = self.answer(&part.system, Some(std::mem::take(&mut part.inner)), meter)?;
        Ok(found.map_err(|why| refuted(Box::new(|cores| cores.of_part((&part.system, &constraints), why, meter)))))
    }

    /// Whether there would still be a solution after `trial`, as for one overload of several. All that it adds is taken
    /// back. The verdict is that of [`solve_since`](Solver::solve_since), and false if the solver has a clash already.
    pub fn would_hold(&mut self, budget: &Budget, trial: impl FnOnce(&mut Solver<O>)) -> Result<bool, Unknown> {
        // Work on earlier constraints is done first, or the rollback would throw it away.
        self.closed();
        let snapshot = self.snapshot();
        trial(self);
        let meter = self.begin(budget);
        let verdict = meter.and_then(|meter| Ok(!self.has_clash() && self.since(&snapshot, &meter, |_| ())?.is_ok()));
        self.rollback(snapshot);
        verdict
    }

    /// The conflict behind [`has_clash`](Solver::has_clash), if there is one.
    pub fn check(&mut self) -> Option<Conflict<O>> {
        let closure = self.closed();
        let used = closure.trail.constraints_beneath(closure.conflict()?);
        let meter = &Meter::new(&Budget::default());
        Some(self.conflict(|cores| cores.of(Refutation::Among(used), meter), meter))
    }

    /// Conflicts that share no origin, as many as can be found: without them all, the system has a solution.
    ///
    /// If the budget ends after some were found, those are returned.
    pub fn conflicts(&self, budget: &Budget) -> Result<Vec<Conflict<O>>, Unknown> {
        let (meter, finder) = (self.begin(budget)?, Cores { system: &self.system(), groups: &self.groups });
        let (mut cores, stop) = finder.all(&meter);
        cores.sort_by_key(|core| core.constraints.last().copied());
        match stop {
            Some(why) if cores.is_empty() => Err(why),
            _ => Ok(cores
                .iter()
                .map(|core| Conflict::new(&finder, core, (&self.origins, &self.stamps), &meter))
                .collect()),
        }
    }

    fn conflict(&self, core: impl FnOnce(&Cores) -> Core, meter: &Meter) -> Conflict<O> {
        let finder = Cores { system: &self.system(), groups: &self.groups };
        Conflict::new(&finder, &core(&finder), (&self.origins, &self.stamps), meter)
    }
}
