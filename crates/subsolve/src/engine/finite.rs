//! What keeps types finite: cycles among the values, limits on how often a type may repeat itself, and witnesses.
//!
//! `'t <: seq('t)` can descend for ever without a cycle. But if any finite type lies between some terms, a smallest one
//! does. A *witness* is a new variable for it, and "a proper part of the witness lies there too" is a conflict.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::heads::Attempt;
use super::search::Search;
use crate::closure::facts::{FactId, Kind, LIMIT_LEVEL, OPEN, flag, mark};
use crate::decompose::is_evident;
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Way};
use crate::terms::Arg;

/// How often a type may come to repeat itself, before the exact engines are asked.
const MOST_REPEATS: u32 = 3;
/// How often a witness or a preferred value may from the start, since it proves nothing once it meets a limit.
const REPEATS_IN_A_PROOF: u32 = 2;
/// A witness takes its terms from among this many nodes on each side.
const FARTHEST_BOUND: usize = 200;

#[derive(Default)]
pub(super) struct Witnesses {
    /// For each root, its limit.
    limits: FxHashMap<Id, FactId>,
    /// For each witness, the terms that it lies between, each with its side.
    terms: FxHashMap<Id, Vec<(Way, Id)>>,
    witnessed: FxHashSet<Id>,
}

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
                let is_relevant = if self.rules.recursive {
                    self.trail.has_mark(term, mark::EXPOSED)
                } else {
                    self.features(term).has_any(Features::VARIABLES)
                };
                if !is_relevant || self.trail[term].visit == done {
                } else if self.trail[term].visit == on_path {
                    let around = path.iter().rev().take_while(|step| step.0 != term).flat_map(|step| step.1);
                    let conflict = self.trail.all_of(around.chain(why));
                    self.conflicts.push_back(conflict);
                    // Another cycle may hide behind this one.
                    self.assigned.push(start);
                } else {
                    self.trail[term].visit = on_path;
                    path.push((term, why));
                    todo.push((OPEN, [NONE; 2]));
                    for (at, (arg, field)) in self.arguments(term).into_iter().enumerate() {
                        let (part, value) = self.trail.resolve(arg.ty);
                        let alias = self.terms.head(term).filter(|head| head.is_alias() && self.rules.recursive);
                        let counts = alias.is_none_or(|alias| self.signature.layer.alias(alias).uses[at].exposed);
                        todo.extend((counts && part.slot().is_some()).then_some((part, [field, value])));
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
        self.witnesses.limits.insert(root, limit);
        limit
    }

    /// Rules the head out for now, if it would repeat more often than the limit allows.
    pub fn is_past_limit(&mut self, variable: Id, head: Head, repeats: u32) -> bool {
        let root = self.trail.root(variable);
        let known = self.witnesses.limits.get(&root).copied().filter(|&limit| self.trail.is_alive(limit));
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

    /// For a conflict that rests on no decision: allows one repeat more, and adds witnesses. False at the last limit.
    pub fn raise_limits(&mut self, conflict: FactId) -> bool {
        let limits = self.limits_beneath(conflict);
        let roots: Vec<(Id, u32)> = limits.iter().map(|&limit| (self.trail[limit].a, self.trail[limit].b.0)).collect();
        let failed: Vec<FactId> = roots.iter().filter_map(|&(root, _)| self.witness_of(root)).collect();
        if !failed.is_empty() {
            self.retract(failed);
            return true;
        } else if roots.is_empty() || roots.iter().any(|&(_, repeats)| repeats >= MOST_REPEATS) {
            return false;
        }
        // One repeat is common, and witnesses are dear.
        let is_suspect = roots.iter().any(|&(_, repeats)| repeats > 0);
        let facts = self.trail.beneath(conflict, |_| is_suspect).into_iter().map(|fact| self.trail[fact]);
        let ends: Vec<Id> = facts.filter(|fact| fact.kind == Kind::Edge).flat_map(|edge| [edge.a, edge.b]).collect();
        self.steps += ends.len();
        self.retract(limits);
        roots.into_iter().for_each(|(root, repeats)| _ = self.set_limit(root, repeats + 1));
        for variable in ends
            .into_iter()
            .filter(|_| !self.system.rules.recursive && self.system.rules.values.is_empty())
            .collect::<Vec<_>>()
        {
            let is_given = self.terms.is_variable(variable) && self.trail.level(self.trail[variable].born) == 0;
            if is_given && !self.trail[variable].is(mark::IN_WITNESS) && self.witnesses.witnessed.insert(variable) {
                self.add_witness(variable);
            }
        }
        true
    }

    /// The fact that makes a root a witness.
    pub fn witness_of(&self, root: Id) -> Option<FactId> {
        self.trail[root].is(mark::IN_WITNESS).then_some(self.trail[root].born)
    }

    fn add_witness(&mut self, variable: Id) {
        let sides = [Way::Down, Way::Up].map(|side| (side, self.terms_within_reach(variable, side, 0)));
        let terms: Vec<(Way, Id, FactId)> =
            sides.iter().flat_map(|(side, terms)| terms.iter().map(|&(term, why)| (*side, term, why))).collect();
        if terms.iter().all(|(_, term, _)| term.constant().is_some()) {
            return;
        }
        let why = self.trail.all_of(terms.iter().map(|term| term.2));
        let witness = self.core.variable(self.core.trail.facts.len() as FactId, mark::IN_WITNESS);
        let why = [self.trail[variable].born, why, NONE];
        let born = self.trail.push(Kind::Witness, (witness, OPEN), why, 0);
        // It is a consequence, but one that is taken back if it leads nowhere.
        self.trail.facts[born as usize].level = LIMIT_LEVEL;
        self.trail.first_level = self.trail.first_level.min(born);
        self.set_limit(witness, REPEATS_IN_A_PROOF);
        for &(side, term, _) in &terms {
            let (low, high) = side.ordered(witness, term);
            self.add(low, high, [born, NONE, NONE], 0);
        }
        self.witnesses.terms.insert(witness, terms.into_iter().map(|(side, term, _)| (side, term)).collect());
        self.schedule(witness);
    }

    /// The terms on one side of a variable by facts up to this level, each with the reason.
    fn terms_within_reach(&mut self, variable: Id, side: Way, level: u32) -> Vec<(Id, FactId)> {
        // Each node with the step to it: the one before, and the fact.
        let (mut reached, mut next) =
            (IndexMap::<Id, (usize, FactId), FxBuildHasher>::from_iter([(variable, (0, NONE))]), 0);
        while let Some((&node, _)) = reached.get_index(next).filter(|_| reached.len() < FARTHEST_BOUND) {
            if self.terms.is_variable(node) {
                let edges =
                    self.trail.edges(node, side).iter(&self.trail).map(|edge| (self.trail[edge].end(side), edge));
                let steps = edges.chain(Some(self.trail.resolve(node)).filter(|(term, _)| *term != OPEN));
                for (other, why) in steps.filter(|&(_, why)| self.trail[why].level <= level).take(FARTHEST_BOUND) {
                    reached.entry(other).or_insert((next, why));
                }
            }
            next += 1;
        }
        self.steps += reached.len();
        let mut found = Vec::new();
        for (at, &term) in reached.keys().enumerate() {
            if !self.terms.is_variable(term) {
                let path = std::iter::successors(Some(at), |&at| Some(reached[at].0).filter(|&before| before > 0));
                found.push((term, self.trail.all_of(path.map(|at| reached[at].1))));
            }
        }
        found
    }

    /// Reports a conflict if a proper part of a witness lies between the witness's terms.
    pub fn is_smaller_witness(&mut self, part: Id) -> bool {
        let root = self.trail.root(part);
        let Some(wanted) = self.witnesses.terms.get(&root).filter(|_| root != part).cloned() else { return false };
        let found = [Way::Up, Way::Down].map(|side| self.terms_within_reach(part, side, u32::MAX));
        let implied = |&(side, term): &(Way, Id)| {
            let implies = |&&(other, _): &&(Id, _)| {
                let (low, high) = side.ordered(other, term);
                low == high || is_evident(self.signature, &self.terms, low, high)
            };
            found[side as usize].iter().find(implies).map(|&(_, why)| why)
        };
        let Some(reasons) = wanted.iter().map(implied).collect::<Option<Vec<FactId>>>() else { return false };
        let born = [part, root].map(|node| self.trail[node].born);
        let conflict = self.trail.all_of(reasons.into_iter().chain(born));
        self.conflicts.push_back(conflict);
        true
    }
}
