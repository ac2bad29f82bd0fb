//! What keeps types finite: cycles among the values, and limits on how often a type may repeat itself.

use smallvec::SmallVec;

use super::heads::Attempt;
use super::search::Search;
use crate::closure::facts::{FactId, Kind, LIMIT_LEVEL, OPEN, flag, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head};
use crate::terms::Arg;

/// How often a type may come to repeat itself, before the exact engines are asked.
const MOST_REPEATS: u32 = 3;
/// How often a preferred value may from the start, since it proves nothing once it meets a limit.
const REPEATS_IN_A_PROOF: u32 = 2;
const NODES_NEAR_THE_TOP: usize = 16;

impl Search<'_> {
    /// A term's arguments, each with the reason for which it has that one.
    #[inline]
    pub fn arguments(&self, term: Id) -> SmallVec<[(Arg, FactId); 4]> {
        if !self.trail.has_mark(term, mark::GROWS) {
            return self.terms.args(term).iter().map(|&arg| (arg, NONE)).collect();
        }
        let fields = self.trail.bounds(term).iter(&self.trail);
        fields.map(|field| (Arg { label: self.trail[field].label(), ty: self.trail[field].b }, field)).collect()
    }

    /// Reports what only whole values show. False if there is nothing.
    pub fn find_late_conflicts(&mut self) -> bool {
        let deferred = std::mem::take(&mut self.deferred);
        self.conflicts.extend(deferred);
        if !self.rules.recursive || self.rules.values.has_any(Features::UNIONS | Features::INTERSECTIONS) {
            self.find_cycles();
        }
        if self.signature.rigid_facts().has_scopes {
            self.find_escapes();
        }
        !self.conflicts.is_empty()
    }

    /// Among recursive types, only a cycle outside any constructor counts.
    #[inline]
    fn may_close_a_cycle(&self, term: Id) -> bool {
        if self.rules.recursive {
            self.trail.has_mark(term, mark::EXPOSED)
        } else {
            self.features(term).has_any(Features::VARIABLES)
        }
    }

    /// Whether such a cycle may go on by this argument.
    #[inline]
    fn leads_on(&self, term: Id, at: usize) -> bool {
        let alias = self.terms.head(term).filter(|head| head.is_alias() && self.rules.recursive);
        alias.is_none_or(|alias| self.signature.layer.alias(alias).uses[at].exposed)
    }

    /// The reason for which the variable is found near the top of this term. Rich guesses often close a cycle, and all
    /// that is built on one until the end is wasted.
    pub fn short_cycle(&mut self, variable: Id, term: Id) -> Option<FactId> {
        // Each with the place of the term that it is an argument of, and the reasons for that step.
        let mut found: SmallVec<[(Id, usize, [FactId; 2]); 16]> = smallvec::smallvec![(term, usize::MAX, [NONE; 2])];
        for next in 0..NODES_NEAR_THE_TOP {
            let &(term, ..) = found.get(next)?;
            for (at, (arg, field)) in
                self.may_close_a_cycle(term).then(|| self.arguments(term)).into_iter().flatten().enumerate()
            {
                self.steps += 1;
                let (part, value) = self.trail.resolve(arg.ty);
                if !self.leads_on(term, at) {
                } else if arg.ty == variable {
                    let path = std::iter::successors(found.get(next), |step| found.get(step.1)).flat_map(|step| step.2);
                    return Some(self.trail.all_of(path.chain([field])));
                } else if part.slot().is_some() && part != OPEN {
                    found.push((part, next, [field, value]));
                }
            }
        }
        None
    }

    fn find_cycles(&mut self) {
        let (on_path, done) = (self.new_visit(1), self.new_visit(0));
        // A field's argument is a new variable, so every new cycle runs through a new value.
        let mut starts = std::mem::take(&mut self.assigned);
        // A term to enter, with the reasons for the step to it; or `OPEN`, to leave the last.
        let (mut todo, mut path) =
            (SmallVec::<[(Id, [FactId; 2]); 16]>::new(), SmallVec::<[(Id, [FactId; 2]); 16]>::new());
        for &start in &starts {
            todo.extend(Some(self.trail[start].state).filter(|&term| term != OPEN).map(|term| (term, [NONE; 2])));
            while let Some((term, why)) = todo.pop() {
                self.steps += 1;
                if term == OPEN {
                    path.pop().into_iter().for_each(|(term, _)| self.trail[term].visit = done);
                    continue;
                }
                if !self.may_close_a_cycle(term) || self.trail[term].visit == done {
                } else if self.trail[term].visit == on_path {
                    let around = path.iter().rev().take_while(|step| step.0 != term).flat_map(|step| step.1);
                    let conflict = self.trail.all_of(around.chain(why));
                    self.conflicts.push_back(conflict);
                    // Other cycles may close at the same term, and outlast the start's value.
                    self.assigned.push(term);
                } else {
                    self.trail[term].visit = on_path;
                    path.push((term, why));
                    todo.push((OPEN, [NONE; 2]));
                    for (at, (arg, field)) in self.arguments(term).into_iter().enumerate() {
                        let (part, value) = self.trail.resolve(arg.ty);
                        todo.extend(
                            (self.leads_on(term, at) && part.slot().is_some()).then_some((part, [field, value])),
                        );
                    }
                }
            }
        }
        if self.assigned.is_empty() {
            starts.clear();
            self.assigned = starts;
        }
    }

    /// Reports each value that holds a rigid variable of a later scope. The oldest variables come first.
    fn find_escapes(&mut self) {
        let visit = self.new_visit(0);
        for variable in self.system.terms.variables_by_age() {
            let mut todo = vec![(variable, NONE, NONE)];
            while let Some((ty, before, field)) = todo.pop() {
                self.steps += 1;
                let (term, value) = self.trail.resolve(ty);
                let rigid = (term != OPEN).then(|| self.signature.rigid(self.terms.head(term)?)).flatten();
                if rigid.is_some_and(|rigid| self.system.terms.age(variable) < rigid.scope) {
                    let conflict = self.trail.all_of([before, field, value]);
                    self.conflicts.push_back(conflict);
                } else if term.slot().is_some() && std::mem::replace(&mut self.trail[term].visit, visit) != visit {
                    let why = self.trail.all_of([before, field, value]);
                    todo.extend(self.arguments(term).into_iter().map(|(arg, field)| (arg.ty, why, field)));
                }
            }
        }
    }

    fn set_limit(&mut self, root: Id, repeats: u32) -> FactId {
        let limit = self.trail.push(Kind::Limit, (root, Id(repeats)), [NONE; 3], flag::ON_DOUBT);
        self.trail.facts[limit as usize].level = LIMIT_LEVEL;
        self.limits.insert(root, limit);
        limit
    }

    /// Rules the head out for now, if it would repeat more often than the limit allows.
    pub fn is_past_limit(&mut self, variable: Id, head: Head, repeats: u32) -> bool {
        let root = self.trail.root(variable);
        let known = self.limits.get(&root).copied().filter(|&limit| self.trail.is_alive(limit));
        let first = if self.trail[variable].is(mark::PREFERRED) { REPEATS_IN_A_PROOF } else { 0 };
        let limit = known.unwrap_or_else(|| self.set_limit(root, first));
        if repeats > self.trail[limit].b.0 {
            let why = self.core.closure.trail.all_of([self.core.closure.trail[variable].born, limit]);
            self.add_no_good(variable, Attempt::head(head), why);
        }
        repeats > self.trail[limit].b.0
    }

    pub fn limits_beneath(&self, conflict: FactId) -> Vec<FactId> {
        let mut found = self.trail.beneath(conflict, |fact| fact.level > 0);
        found.retain(|&fact| self.trail[fact].kind == Kind::Limit);
        found
    }

    /// For a conflict that rests on no decision: allows one repeat more. False at the last limit.
    pub fn raise_limits(&mut self, conflict: FactId) -> bool {
        let limits = self.limits_beneath(conflict);
        let roots: Vec<(Id, u32)> = limits.iter().map(|&limit| (self.trail[limit].a, self.trail[limit].b.0)).collect();
        if roots.is_empty() || roots.iter().any(|&(_, repeats)| repeats >= MOST_REPEATS) {
            return false;
        }
        self.retract(limits);
        roots.into_iter().for_each(|(root, repeats)| _ = self.set_limit(root, repeats + 1));
        true
    }
}
