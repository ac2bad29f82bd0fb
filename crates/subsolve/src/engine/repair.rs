//! Conflicts, by dynamic backtracking (Ginsberg, 1993): one decision goes, with what rests on it, and no other.

use rustc_hash::FxHashSet;

use super::decisions::EXISTING;
use super::heads::{Attempt, Facts};
use super::preferences::Proof;
use super::search::{Outcome, Search};
use crate::budget::Metered;
use crate::closure::domains::head_of;
use crate::closure::facts::{DOUBT, Fact, FactId, Kind, LIMIT_LEVEL, OPEN, UNPREFERRED, flag, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::system::{Refutation, Verdict};

/// At this many conflicts of one variable, and at each doubling, the search around it is stuck.
const MOST_CONFLICTS: u32 = 48;

/// For each fact that can be retracted, those that rest on it. Most searches have no conflict, so this is filled in
/// only when one has.
#[derive(Default)]
pub(super) struct Users {
    /// The first fact that is indexed, and from there each fact's newest link.
    first: usize,
    newest: Vec<u32>,
    /// A user, and the link before.
    links: Vec<(FactId, u32)>,
}

impl Search<'_> {
    /// Resolves a conflict, unless it ends the search.
    pub fn repair(&mut self, conflict: FactId) -> Metered<Option<Outcome>> {
        let Some(&fact) = self.trail.facts.get(conflict as usize).filter(|fact| !fact.is(flag::DEAD)) else {
            return Ok(None);
        };
        if fact.level <= LIMIT_LEVEL && !fact.is(flag::ON_DOUBT) {
            let refutation = Refutation::Among(self.trail.constraints_beneath(conflict));
            return Ok(Some(Outcome::Decided(Verdict::Unsat(refutation), Proof::None)));
        } else if fact.level <= LIMIT_LEVEL {
            if let Some(refuted) = self.occurs_check(conflict)? {
                return Ok(Some(refuted));
            }
            return if self.raise_limits(conflict) { Ok(None) } else { self.hand_over(conflict) };
        } else if fact.is(flag::ON_HINT) && self.retract_stale(conflict) {
            return Ok(None);
        }
        let culprit = self.culprit(conflict);
        if self.postpone_constants(conflict, culprit) {
            return Ok(None);
        }
        let Fact { a: subject, b: option, kind, .. } = self.trail[culprit];
        // A guess need not be the newest decision beneath the conflict, so it teaches nothing, and is not made again.
        let is_forgotten = self.trail[culprit].is(flag::GUESS) && !self.learns_from_guesses();
        let (rest, flags) = if is_forgotten { (NONE, 0) } else { self.rest_of(conflict, culprit) };
        // Trying one head after another is a single attempt.
        let is_first =
            self.no_goods(subject).all(|(fact, lost)| lost.kind != 0 || self.trail[fact].level <= LIMIT_LEVEL);
        if kind == Kind::Value {
            self.put_first(subject, conflict);
        }
        if kind == Kind::Value && is_first && (is_forgotten || self.trail.level(rest) > 0) {
            let root = self.trail.root(subject);
            let count = *self.conflicts_of.entry(root).and_modify(|count| *count += 1).or_insert(1);
            let is_stuck = count.is_multiple_of(MOST_CONFLICTS) && (count / MOST_CONFLICTS).is_power_of_two();
            if is_stuck && self.rules.is_plain() && self.waive_preferences(conflict) {
                return Ok(None);
            } else if is_stuck
                && !self.rules.values.is_empty()
                && let Some(refuted) = self.occurs_check(conflict)?
            {
                return Ok(Some(refuted));
            } else if is_stuck && self.may_hand_over(option, count) {
                return self.hand_over(conflict);
            }
        }
        if is_forgotten {
            self.drop_guesses(conflict, culprit);
        } else {
            self.retract(vec![culprit]);
            self.rule_out(culprit, rest, flags);
        }
        Ok(None)
    }

    /// Retracts all beneath a conflict that will not go. Among rich values the same steps would follow, so the oldest
    /// head with new arguments is given up, on a doubt.
    pub fn restart(&mut self, conflict: FactId) {
        let decisions = self.decisions_beneath(conflict);
        let has_new_arguments = |&decision: &FactId| {
            let Fact { kind, b: term, next, .. } = self.trail[decision];
            kind == Kind::Value && next[0] != EXISTING && term.slot().is_some() && head_of(&self.terms, term).is_some()
        };
        let oldest =
            decisions.iter().copied().filter(has_new_arguments).min().filter(|_| !self.rules.values.is_empty());
        let Some(oldest) = oldest else { return self.retract(decisions) };
        let (gone, older): (Vec<FactId>, Vec<FactId>) = decisions.into_iter().partition(|&decision| decision >= oldest);
        let why =
            self.core.closure.trail.all_of(older.into_iter().chain([self.core.closure.trail[oldest].why[0], DOUBT]));
        self.retract(gone);
        self.rule_out(oldest, why, 0);
    }

    /// Takes back the early constants beneath a head with arguments, or a field, whose subject has failed before, and lets
    /// them wait from then on. Otherwise all such types would be tried before one is raised. False if there are none.
    fn postpone_constants(&mut self, conflict: FactId, culprit: FactId) -> bool {
        let blamed = self.trail[culprit];
        if blamed.is(flag::GUESS) || blamed.b.constant().is_some() || self.no_goods(blamed.a).next().is_none() {
            return false;
        }
        let mut early = self.decisions_beneath(conflict);
        let Search { core, agenda, .. } = self;
        early.retain(|&decision| {
            let Fact { a: variable, kind, .. } = core.trail[decision];
            decision < culprit
                && kind == Kind::Value
                && core.trail[variable].is(mark::EARLY)
                && agenda.postponed.insert(variable)
        });
        let found = !early.is_empty();
        if found {
            self.retract(early);
        }
        found
    }

    /// Retracts the newest guess beneath a conflict for good; or all of them, if it runs through a variable that has
    /// lost one before. Otherwise a conflict along a path of harmless guesses would come back once for each.
    fn drop_guesses(&mut self, conflict: FactId, newest: FactId) {
        let mut gone = self.decisions_beneath(conflict);
        let values = || gone.iter().copied().filter(|&decision| self.trail[decision].kind == Kind::Value);
        let is_back = values().any(|value| self.no_goods(self.trail[value].a).any(|(_, lost)| lost.kind == EXISTING));
        let is_older_guess = |&value: &FactId| is_back && value < newest && self.trail[value].is(flag::GUESS);
        let guesses: Facts = values().filter(is_older_guess).chain([newest]).collect();
        // Later decisions go too, or they would be the older ones when the conflict returns.
        let oldest = guesses.iter().copied().fold(newest, FactId::min);
        gone.retain(|&decision| decision >= oldest);
        self.retract(gone);
        guesses.into_iter().for_each(|guess| self.rule_out(guess, NONE, 0));
    }

    /// Keeps a retracted decision from being made again, as long as the reason holds.
    fn rule_out(&mut self, decision: FactId, why: FactId, flags: u16) {
        let Fact { a: subject, b: option, kind, next, .. } = self.trail[decision];
        match kind {
            Kind::Bound => _ = self.summarised.insert(subject),
            Kind::Field => self.add_no_good(subject, Attempt { what: Id(next[1]), kind: 0 }, why),
            Kind::Value if next[0] != EXISTING => {
                let head = head_of(&self.terms, option).or(self.terms.head(option)).unwrap_or(Head::TUPLE);
                self.add_no_good(subject, Attempt { what: head.into(), kind: next[0] }, why);
                self.trail.facts.last_mut().into_iter().for_each(|no_good| no_good.flags |= flags);
            }
            Kind::Value => self.add_no_good(subject, Attempt { what: option, kind: EXISTING }, why),
            _ => self.add_no_good(subject, Attempt { what: option, kind: 0 }, why),
        }
    }

    /// Where most values are guesses, they must be cases like any other, or one bad choice would use them all up.
    pub fn learns_from_guesses(&self) -> bool {
        !self.rules.values.is_empty() || self.rules.written.has_any(Features::MARKED_RECORDS)
    }

    /// The newest guess beneath a conflict, since to search below a bad one is wasted; or else the newest decision.
    fn culprit(&mut self, conflict: FactId) -> FactId {
        let newest = self.trail[conflict].level & !UNPREFERRED;
        if !self.trail[conflict].is(flag::ON_GUESS)
            || self.learns_from_guesses()
            || self.trail[newest].kind == Kind::Way
        {
            return newest;
        }
        // Premises are older than their facts, so the first guess that a walk from the newest meets is the newest.
        let mut todo = std::collections::BinaryHeap::from([conflict]);
        while let Some(fact) = todo.pop() {
            self.steps += 1;
            if self.trail[fact].is(flag::GUESS) {
                return fact;
            } else if todo.peek() != Some(&fact) {
                todo.extend(self.trail[fact].premises().filter(|&premise| self.trail[premise].is(flag::ON_GUESS)));
            }
        }
        newest
    }

    /// The facts of a conflict that do not rest on its newest decision, as one; and the flags of its no-good.
    fn rest_of(&mut self, conflict: FactId, culprit: FactId) -> (FactId, u16) {
        let Fact { level, kind, why: [born, _, lost], .. } = self.trail[culprit];
        // A head that is given up on a doubt comes back with any of its forms.
        let is_doubted = self.trail[conflict].is(flag::ON_DOUBT) && self.learns_from_guesses();
        let is_head = kind == Kind::Value && !self.trail[culprit].is(flag::GUESS);
        let mut rest = vec![born, if is_doubted && is_head { lost } else { NONE }];
        let (mut todo, mut seen) = (vec![conflict], FxHashSet::from_iter([culprit, NONE]));
        while let Some(fact) = todo.pop() {
            self.steps += 1;
            if !seen.insert(fact) {
            } else if self.trail.level(fact) < level {
                rest.push(fact);
            } else {
                todo.extend(self.trail[fact].why);
            }
        }
        let Some(side) = self.side_of_members() else { return (self.trail.all_of(rest), 0) };
        // A member is on the same side of a type as its whole only in one direction.
        let used_whole = |fact: &Fact| match fact.kind {
            Kind::Edge => [fact.end(side), if fact.is(flag::EQUATION) { fact.end(side.opposite()) } else { OPEN }],
            Kind::Whole => [fact.a, OPEN],
            _ => [OPEN; 2],
        };
        let wholes: FxHashSet<Id> =
            seen.iter().filter_map(|&fact| self.trail.facts.get(fact as usize)).flat_map(used_whole).collect();
        // The edges may go with the culprit, and the decisions that stay must remember them.
        for reason in &mut rest {
            let value = self.trail.facts.get(*reason as usize).filter(|fact| fact.kind == Kind::Value);
            if let Some(&Fact { a: variable, .. }) = value.filter(|value| wholes.contains(&value.a)) {
                *reason = self.trail.push(Kind::Whole, (variable, OPEN), [*reason, NONE, NONE], 0);
            }
        }
        (self.trail.all_of(rest), if wholes.contains(&self.trail[culprit].a) { 0 } else { flag::FOR_MEMBERS })
    }

    pub fn decisions_beneath(&self, conflict: FactId) -> Vec<FactId> {
        let mut found = self.trail.beneath(conflict, |fact| fact.level > LIMIT_LEVEL);
        _ = self.meter.tick(found.len());
        found.retain(|&fact| self.trail[fact].is(flag::DECISION));
        found
    }

    pub fn add_no_good(&mut self, subject: Id, attempt: Attempt, why: FactId) {
        let fact = self.trail.push(Kind::NoGood, (subject, attempt.what), [why, NONE, NONE], 0);
        self.trail.facts[fact as usize].next[0] = attempt.kind;
        let (list, trail) = (self.no_goods.entry(subject).or_default(), &mut self.core.closure.trail);
        list.retain(|&mut fact| trail.is_alive(fact));
        list.push(fact);
        subject.slot().inspect(|&slot| trail.nodes[slot].flags |= mark::HAS_NO_GOODS);
    }

    /// Indexes the facts from `oldest` on. Going back at least doubles the index, so all of it costs one pass.
    fn index_users(&mut self, oldest: FactId) {
        let (users, facts) = (&mut self.users, &self.core.trail.facts);
        if users.newest.is_empty() || (oldest as usize) < users.first {
            let doubled = if users.newest.is_empty() {
                usize::MAX
            } else {
                users.first.saturating_sub(facts.len() - users.first)
            };
            *users = Users { first: doubled.min(oldest as usize), ..Users::default() };
        }
        let next = users.first + users.newest.len();
        users.newest.resize(facts.len() - users.first, NONE);
        for (user, fact) in (next as FactId..).zip(&facts[next..]).filter(|(_, fact)| !fact.is(flag::DEAD)) {
            if fact.level > 0 {
                fact.premises().for_each(|premise| users.link(premise, user));
            }
            if fact.kind == Kind::Spare {
                users.link(fact.next[0], user);
            }
        }
    }

    /// Removes these facts and all that rests on them, and then derives again what has other grounds.
    pub fn retract(&mut self, facts: Vec<FactId>) {
        self.index_users(facts.iter().copied().min().unwrap_or(NONE).min(self.trail.facts.len() as FactId - 1));
        self.agenda.retractions += 1;
        let (mut todo, mut touched, mut rows, mut spares) = (facts, Vec::new(), Vec::new(), Vec::new());
        while let Some(id) = todo.pop() {
            let fact = self.trail[id];
            if fact.is(flag::DEAD) {
                continue;
            }
            self.steps += 2;
            self.trail.kill(id);
            let mut link = self.users.newest[id as usize - self.users.first];
            while let Some(&(user, older)) = self.users.links.get(link as usize) {
                let stands_in = self.trail[user].kind == Kind::Spare && !self.trail[user].why.contains(&id);
                if stands_in {
                    spares.push(user)
                } else {
                    todo.push(user)
                }
                link = older;
            }
            match fact.kind {
                Kind::Cut => touched.push((fact.a, Way::Down)),
                Kind::Bound if !fact.is(flag::SUMMARY) => touched.push((fact.a, Way::Up)),
                Kind::Value | Kind::Bound => touched.extend([(fact.a, Way::Up), (fact.a, Way::Down)]),
                Kind::Field => rows.push((fact.a, fact.label())),
                Kind::Lack => rows.push((fact.a, Label(fact.b.0))),
                Kind::Way => self.agenda.reopened.extend(fact.a.constant().map(|number| number.0)),
                Kind::NoGood if self.trail.has_mark(fact.a, mark::GROWS) => {
                    self.agenda.labels.push((fact.a, Label(fact.b.0)))
                }
                _ => {}
            }
            // It may have been passed over as a decision because something asked for it.
            if fact.kind == Kind::Field && self.complete_rows.contains_key(&fact.a) {
                self.agenda.labels.push((fact.a, fact.label()));
            }
        }
        for spare in spares {
            if self.trail.is_alive(spare) {
                let Fact { a, b, why, .. } = self.trail[spare];
                self.trail.kill(spare);
                self.add_pair(a, b, why);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().for_each(|(variable, side)| self.revisit(variable, side));
        rows.sort_unstable();
        rows.dedup();
        for (term, label) in rows {
            self.trail.drop_dead_bounds(term);
            if self.trail.is_alive(self.trail[term].born) {
                self.ask_again(term, label);
            }
        }
    }

    /// Has a variable learn again from its neighbours on the side from which it has lost facts.
    fn revisit(&mut self, variable: Id, side: Way) {
        if side == Way::Up {
            self.trail.drop_dead_bounds(variable);
        }
        if self.is_open(variable) {
            let closure = &mut self.core.closure;
            let edges = closure.trail.living_edges(variable, side);
            closure.again.extend(edges.iter(&closure.trail));
            closure.again.extend(closure.trail.cuts(variable).next(&closure.trail).filter(|_| side == Way::Down));
            closure.woken.push(variable);
        }
    }
}

impl Users {
    fn link(&mut self, premise: FactId, user: FactId) {
        if let Some(newest) = (premise as usize).checked_sub(self.first).map(|at| &mut self.newest[at]) {
            self.links.push((user, std::mem::replace(newest, self.links.len() as u32)));
        }
    }
}
