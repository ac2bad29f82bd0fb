//! The residue: the few constraints around a conflict that will not go, which the exact engines decide on their own.
//!
//! Their refutation stands. Their solution comes back as guesses, since it knows nothing of the context.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decisions::EXISTING;
use super::preferences::Proof;
use super::relaxation;
use super::search::{Outcome, Search, Stop};
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::facts::{FactId, LIMIT_LEVEL, OPEN, UNPREFERRED, flag};
use crate::exact;
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head};
use crate::incidence::{Incidence, User};
use crate::system::{Model, Part, Refutation, System, Verdict};

/// The exact engines are weaker where supertypes have arguments, so a variable there may fail this often first.
const MOST_GENERIC_CONFLICTS: u32 = 192;
/// The steps that the exact engines get on a new residue.
const FIRST_TURN: u64 = 200_000;
const LAST_TURN: u64 = 16 * FIRST_TURN;

#[derive(Default)]
pub(super) struct Residues {
    incidence: Option<Incidence>,
    all: Vec<Vec<u32>>,
    /// For each, how often the exact engines have run out of steps on it or on those that it took in.
    failures: Vec<u32>,
    /// For each constraint, the last residue that it was in.
    last: FxHashMap<u32, usize>,
    /// Decisions before this fact are older than the last solution that came back.
    stale_before: FactId,
    /// The residues that were whole parts, by their first constraint.
    whole: FxHashSet<u32>,
}

impl Search<'_> {
    /// Whether the exact engines are to take over from a variable that is stuck, and has last failed as this term.
    pub fn may_hand_over(&self, term: Id, conflicts: u32) -> bool {
        let is_generic = || {
            self.terms.head(term).and_then(Head::in_order).is_some_and(|head| self.signature.component(head).generic)
        };
        (self.has_residues() || relaxation::is_faithful(self.system))
            && (conflicts >= MOST_GENERIC_CONFLICTS || !is_generic())
    }

    /// Other rich systems stop the search, and go to their relaxation.
    fn has_residues(&self) -> bool {
        self.rules.is_plain() || !self.rules.values.is_empty()
    }

    /// Holds the constraints beneath a conflict that will not go against the occurs check.
    pub fn occurs_check(&self, conflict: FactId) -> Metered<Option<Outcome>> {
        let constraints = self.trail.constraints_beneath(conflict);
        let part = self.system.part(constraints.iter().copied()).system;
        let fails = if part.is_plain() {
            exact::shapes::fault(&part, self.meter)?.is_some()
        } else {
            exact::occurs::endless_variable(&part, self.meter)?.is_some()
        };
        Ok(fails.then_some(Outcome::Decided(Verdict::Unsat(Refutation::Among(constraints)), Proof::None)))
    }

    pub fn hand_over(&mut self, conflict: FactId) -> Metered<Option<Outcome>> {
        let Some((constraints, inner)) = self.has_residues().then(|| self.residue(conflict)).flatten() else {
            return Ok(Some(Outcome::Stopped(Stop::NoHeadway)));
        };
        let part = self.system.part(constraints.iter().copied());
        self.meter.tick(4 * part.system.size())?;
        let failures = self.residues.failures.last_mut().expect("the residue is the newest");
        // While the search can go on, the two take turns. Preferred variables make no guesses, so a search without
        // preferences may succeed where this one has failed.
        let can_go_on = self.core.trail[conflict].level > LIMIT_LEVEL;
        let steps = match can_go_on {
            true => FIRST_TURN.saturating_mul(4u64.saturating_pow(*failures)),
            false if self.agenda.has_wishes || !self.core.rules.is_plain() => LAST_TURN,
            false => u64::MAX,
        };
        let Some(verdict) = decide_within(steps, &part.system, self.meter).transpose() else {
            if !can_go_on {
                return Ok(Some(Outcome::Stopped(Stop::NoHeadway)));
            }
            *failures += 1;
            // A larger residue would be no easier.
            self.residues.all.last_mut().into_iter().for_each(Vec::clear);
            self.residues.whole.remove(&constraints.iter().copied().min().unwrap_or(NONE));
            self.restart(conflict);
            return Ok(None);
        };
        match verdict {
            Ok(Verdict::Sat(found)) if constraints.len() == self.system.pairs.len() => {
                let mut model = Model::free(&self.system.terms);
                model.absorb(&found, &part.outer);
                return Ok(Some(Outcome::Decided(Verdict::Sat(model.minimised()), Proof::None)));
            }
            Ok(Verdict::Sat(model)) => self.take_hints(conflict, (&part, &model), (&constraints, inner)),
            Ok(Verdict::Unsat(refutation)) => {
                return Ok(Some(Outcome::Decided(Verdict::Unsat(refutation.beyond(&part, &constraints)), Proof::None)));
            }
            Ok(Verdict::Omitted) => return Ok(Some(Outcome::Stopped(Stop::NoHeadway))),
            Err(limit @ Unknown::Limit(_)) => return Ok(Some(Outcome::Stopped(Stop::Limit(limit)))),
            Err(stop) => return Err(stop),
        }
        Ok(None)
    }

    /// The constraints beneath a conflict and the earlier residues that they overlap, and how many those are; then
    /// their neighbours. `None` if they are a whole part that has been handed over before.
    fn residue(&mut self, conflict: FactId) -> Option<(Vec<u32>, usize)> {
        let (system, mut inner) = (self.system, self.trail.constraints_beneath(conflict));
        let Residues { incidence, all, failures, last, whole, .. } = &mut self.residues;
        let mut earlier: Vec<usize> = inner.iter().filter_map(|constraint| last.get(constraint).copied()).collect();
        earlier.sort_unstable();
        earlier.dedup();
        inner.extend(earlier.iter().flat_map(|&residue| &all[residue]));
        inner.sort_unstable();
        inner.dedup();
        let incidence = incidence.get_or_insert_with(|| Incidence::of(&system.terms, &system.pairs));
        let mut walk = incidence.walk(&system.terms, &system.pairs);
        inner.iter().for_each(|&constraint| walk.seed(User::Constraint(constraint)));
        // A residue that comes back is likely to be hard, and then each smaller try is wasted.
        let wanted = inner.len() * if earlier.iter().all(|&residue| all[residue].is_empty()) { 2 } else { 64 };
        let constraints: Vec<u32> = walk.by_ref().take(wanted).collect();
        let is_whole = walk.next().is_none();
        if is_whole && !whole.insert(constraints.iter().copied().min()?) {
            return None;
        }
        last.extend(constraints.iter().map(|&constraint| (constraint, all.len())));
        all.push(constraints.clone());
        failures.push(earlier.iter().map(|&residue| failures[residue]).max().unwrap_or(0));
        let inner = if is_whole { constraints.len() } else { inner.len() };
        Some((constraints, inner))
    }

    /// Guesses the model's values for the variables of the first `inner` constraints.
    fn take_hints(&mut self, conflict: FactId, (part, model): (&Part, &Model), (constraints, inner): (&[u32], usize)) {
        let known = self.system.part(constraints[..inner].iter().copied()).outer.len();
        let variables: Vec<Id> =
            part.system.terms.variables().take_while(|variable| variable.index() < known).collect();
        let mut stale = [self.decisions_beneath(conflict), self.limits_beneath(conflict)].concat();
        let values = variables.iter().map(|variable| self.trail[variable.through(&part.outer)].value);
        let decided = values.filter(|&value| self.trail.level(value) > LIMIT_LEVEL);
        stale.extend(decided.map(|value| self.trail[value].level & !UNPREFERRED));
        self.retract(stale);
        self.residues.stale_before = self.trail.facts.len() as FactId;
        let mut equations = Vec::new();
        let values = self.terms.embed(
            &model.graph.excerpt(variables.iter().map(|variable| variable.through(&model.values))),
            &mut equations,
        );
        self.take_in_nodes();
        equations.into_iter().step_by(2).for_each(|(stand_in, term)| self.assign(stand_in, term, [NONE; 3], 0));
        let mut todo: Vec<(Id, Id)> =
            variables.into_iter().map(|variable| variable.through(&part.outer)).zip(values).collect();
        let mut seen = FxHashSet::default();
        while let Some((ty, hint)) = todo.pop() {
            let [own, term] = [ty, hint].map(|ty| self.trail.resolve(ty).0);
            self.conflicts_of.remove(&ty);
            if term == OPEN || !seen.insert(ty) {
            } else if own == OPEN {
                self.guess_value(ty, term, EXISTING, [self.trail[ty].born, NONE, NONE]);
                self.trail.facts.last_mut().into_iter().for_each(|fact| fact.flags |= flag::ON_HINT);
            } else {
                // Its head was forced, so the hint is for its arguments.
                todo.extend(
                    self.arguments(own)
                        .into_iter()
                        .filter_map(|(arg, _)| Some((arg.ty, self.terms.arg(term, arg.label)?))),
                );
            }
        }
    }

    /// Retracts the decisions beneath a conflict that are older than the last hints. False if there are none.
    pub fn retract_stale(&mut self, conflict: FactId) -> bool {
        let mut stale = self.decisions_beneath(conflict);
        stale.retain(|&decision| decision < self.residues.stale_before);
        let found = !stale.is_empty();
        if found {
            self.retract(stale);
        }
        found
    }
}

/// `None` if the steps were not enough.
fn decide_within(steps: u64, residue: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if residue.rules.values.is_empty() {
        return meter.within(steps, |meter| exact::decide(residue, meter));
    }
    with_plain_values(steps, residue, meter)
}

/// No exact procedure is known for rich values, but a solution may need none.
pub(super) fn with_plain_values(steps: u64, system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if system.rules.values.is_empty() {
        return Ok(None);
    }
    let mut restricted = system.with_pairs(system.pairs.to_vec());
    restricted.rules.values = Features::NONE;
    match meter.within(steps, |meter| super::decide(&restricted, &[], meter)) {
        Ok(Some((found @ Verdict::Sat(_), _))) => Ok(Some(found)),
        Ok(_) | Err(Unknown::Limit(_)) => Ok(None),
        Err(stop) => Err(stop),
    }
}
