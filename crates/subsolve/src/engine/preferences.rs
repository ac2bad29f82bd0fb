//! Preferences: their variables are decided first, each part of each from the side that is better.
//!
//! That proves a solution best. A rival that is as good agrees with each such decision in turn, since the better heads
//! are ruled out by the problem and the earlier ones alone.

use rustc_hash::FxHashMap;

use super::search::Search;
use crate::closure::domains::Set;
use crate::closure::facts::{DOUBT, FactId, Kind, OPEN, UNPREFERRED, flag, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Variance, Way};

/// A type, and the direction in which its better values lie.
pub(crate) type Wish = (Id, Way);

/// What a search has shown of its solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    None,
    /// Some record could always take another field, or some variant another tag.
    Endless,
    /// No solution betters it.
    Optimal,
}

fn within(way: Way, variance: Variance) -> Option<Way> {
    [Some(way), Some(way.opposite()), None][variance as usize]
}

impl Search<'_> {
    /// The next open variable that is a part of a preferred value.
    #[inline]
    pub fn next_preferred(&mut self) -> Option<Id> {
        loop {
            let &(ty, way) = self.agenda.wishes.last()?;
            let (term, value) = self.trail.resolve(ty);
            if term != ty && self.trail.is_alive(self.trail[ty].born) {
                if self.is_waived(ty) {
                    self.agenda.wishes.pop();
                    if term == OPEN && self.trail[ty].is(mark::PREFERRED) {
                        self.drop_preference(ty);
                    }
                    return None;
                }
                let node = &mut self.trail[ty];
                if !node.is(mark::PREFERRED) {
                    let side = if way == Way::Up { mark::PREFERS_HIGH } else { 0 };
                    node.flags = node.flags & !mark::PREFERS_HIGH | mark::PREFERRED | side;
                }
                // It may have got its value before it came to be a part of a preferred one.
                let level = self.trail.level(value);
                if term == OPEN {
                    return Some(ty);
                } else if level & UNPREFERRED != 0
                    && !self.trail[value].is(flag::INHERITED)
                    && self.retract_for_preference(level)
                {
                    return None;
                }
            }
            self.agenda.wishes.pop();
            if term.slot().is_some() && self.agenda.wished.insert((term, way)) {
                let parts = self.arguments(term).into_iter().rev();
                self.agenda
                    .wishes
                    .extend(parts.filter_map(|(arg, _)| Some((arg.ty, within(way, arg.label.variance())?))));
            }
        }
    }

    /// Retracts the decision at this level. False if it would come back before the preferred variable is decided: a way
    /// would, and among rich values so would the guess of another preferred variable.
    pub fn retract_for_preference(&mut self, level: u32) -> bool {
        let decision = level & !UNPREFERRED;
        let can_wait = self.rules.values.is_empty() && self.trail[decision].kind != Kind::Way;
        if can_wait {
            self.retract(vec![decision]);
        }
        can_wait
    }

    /// Whether a part of a preferred value is decided like any other variable. That goes for one that is there only by
    /// a decision that serves no preference: to retract that decision in its favour would remove it, again and again.
    pub fn is_waived(&self, part: Id) -> bool {
        self.trail.level(self.trail[part].born) & UNPREFERRED != 0 || self.agenda.waived.contains(&part)
    }

    /// Leaves a part to the ordinary order of decisions, unless a guess has made it: none may change a preferred value.
    pub fn drop_preference(&mut self, part: Id) {
        let born = self.trail[part].born;
        let is_guessed = self.trail.level(born) & UNPREFERRED != 0 && self.trail[born].is(flag::ON_GUESS);
        if is_guessed && !self.learns_from_guesses() {
            let conflict = self.trail.all_of([born, DOUBT]);
            return self.conflicts.push_back(conflict);
        }
        self.trail[part].flags &= !mark::PREFERRED;
        self.schedule(part);
    }

    /// Gives up the preferences beneath a conflict that will not go: far from any bound, the best values can be an
    /// endless family of failures. False if there are none.
    pub fn waive_preferences(&mut self, conflict: FactId) -> bool {
        let decisions = self.decisions_beneath(conflict);
        let preferred = decisions.iter().map(|&decision| self.core.trail[decision]);
        let preferred = preferred.filter(|fact| fact.kind == Kind::Value && fact.level & UNPREFERRED == 0);
        let before = self.agenda.waived.len();
        self.agenda.waived.extend(preferred.map(|fact| fact.a));
        let found = self.agenda.waived.len() > before;
        if found {
            self.retract(decisions);
        }
        found
    }

    /// Some record below the variable, or some variant above it, perhaps through other variables.
    pub fn row_beyond(&mut self, variable: Id, family: Head, side: Way) -> Option<Id> {
        let is_row = |search: &Self, term: Id| {
            search.terms.head(term) == Some(family)
                && (!search.trail.has_mark(term, mark::GROWS) || search.trail.has_mark(term, mark::PREFERRED))
        };
        if side == Way::Up {
            let mut bounds = self
                .trail
                .bounds(variable)
                .iter(&self.trail)
                .filter(|&bound| self.trail[bound].level & UNPREFERRED == 0);
            return bounds.find(|&bound| is_row(self, self.trail[bound].b)).map(|bound| self.trail[bound].b);
        }
        // Each step of a flow has an edge as its first reason, and the step before as its second.
        let mut step = *self.trail.facts.get(self.trail[variable].cut as usize)?;
        while matches!(step.kind, Kind::Cut | Kind::And) {
            self.steps += 1;
            step = self.trail[step.why[usize::from(step.why[1] != NONE)]];
        }
        Some(if step.kind == Kind::Value { step.b } else { step.a }).filter(|&term| is_row(self, term))
    }

    /// Offers each complete row the labels that the row beyond it has gained since. False if there are none.
    pub fn offer_late_labels(&mut self) -> bool {
        for (&term, &far) in self.complete_rows.iter().filter(|(_, far)| self.core.trail.has_mark(**far, mark::GROWS)) {
            let labels = self.arguments(far).into_iter().map(|(arg, _)| (term, arg.label));
            let untried: Vec<_> = labels.filter(|&(term, label)| self.is_untried(term, label)).collect();
            self.agenda.labels.extend(untried);
        }
        !self.agenda.labels.is_empty()
    }

    /// Whether each preferred value was the best that was left when it was decided.
    pub fn proof(&mut self, wishes: &[Wish]) -> Proof {
        if wishes.is_empty() || !self.rules.values.is_empty() {
            return Proof::None;
        }
        let is_sound = |reason: FactId| {
            self.trail
                .facts
                .get(reason as usize)
                .is_none_or(|fact| fact.level & UNPREFERRED == 0 && !fact.is(flag::INHERITED))
        };
        let (mut ways, mut todo) = (FxHashMap::<Id, [bool; 2]>::default(), wishes.to_vec());
        let (mut sound, mut endless) = (true, false);
        while let Some((ty, way)) = todo.pop() {
            if ty.slot().is_none() || std::mem::replace(&mut ways.entry(ty).or_default()[way as usize], true) {
                continue;
            }
            let (term, value) = self.trail.resolve(ty);
            sound &= term != OPEN && is_sound(value);
            if term != ty {
                todo.extend((term != OPEN).then_some((term, way)));
                continue;
            }
            for (arg, field) in self.arguments(term) {
                sound &= is_sound(field);
                todo.extend(within(way, arg.label.variance()).map(|way| (arg.ty, way)));
            }
            // A record with marks may be better than any that grows.
            sound &= !(self.trail[term].is(mark::GROWS)
                && self.terms.head(term) == Some(Head::RECORD)
                && self.rules.written.has_any(Features::MARKED_RECORDS));
            let can_grow = self.trail[term].is(mark::GROWS)
                && self.terms.head(term) == Some(way.ordered(Head::VARIANT, Head::RECORD).0);
            endless |= can_grow
                && self.trail[term].is(mark::PREFERS_HIGH) == (way == Way::Up)
                && !self.complete_rows.contains_key(&term);
            sound &= self.no_goods(term).all(|(fact, _)| is_sound(fact));
        }
        // A row that grows bounds another only if it is preferred too.
        let is_bound = |far: &Id| !self.trail.has_mark(*far, mark::GROWS) || ways.contains_key(far);
        sound &= self.complete_rows.iter().all(|(term, far)| !ways.contains_key(term) || is_bound(far));
        let decisions =
            self.trail.facts.iter().filter(|fact| {
                fact.kind == Kind::Value && fact.flags & (flag::DECISION | flag::DEAD) == flag::DECISION
            });
        for decision in decisions.filter(|decision| decision.level & UNPREFERRED == 0) {
            sound &= ways.get(&decision.a).is_some_and(|ways| ways[self.side(decision.a) as usize]);
            // Rigid variables are not ranked among the constructors.
            sound &= !self.may_be_rigid(self.lower_set(decision.a).unwrap_or(Set::ALL));
        }
        if endless {
            Proof::Endless
        } else if sound {
            Proof::Optimal
        } else {
            Proof::None
        }
    }
}
