//! Propagation: what follows from the constraints and the decisions so far, with the reason for each step.
//!
//! Two terms that meet are decomposed. The heads of lower bounds travel up, and narrow domains. Upper bounds travel
//! down, and meet the terms there. On its own this is the closure behind `has_clash`; the search adds the decisions.

mod bounds;
pub(crate) mod domains;
pub(crate) mod facts;
mod rows;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::domains::{Domains, Set};
use self::facts::{FactId, Kind, Node, OPEN, Trail, Why, flag, given, mark};
use crate::budget::{Meter, Metered};
use crate::decompose::{Flow, Needs, bounds, decompose, flattened, is_evident};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Way};
use crate::signature::Signature;
use crate::system::{Rules, System};
use crate::terms::Terms;

/// Steps are handed to the meter in lots of this many.
const STEPS_PER_TICK: usize = 64;

/// What the closure is for, which settles the short cuts that it may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Consequences only.
    #[default]
    Check,
    /// Guesses too, and a list of the variables that may want a decision.
    Search,
    /// No summaries, values or domains, so that a derivation reads as the flow of one type.
    Story,
}

/// A pair that holds in one of several ways.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub pair: FactId,
    pub ways: SmallVec<[(Id, Id); 2]>,
    pub chosen: FactId,
}

/// The state of propagation, which outlives any one call.
#[derive(Clone, Debug, Default)]
pub(crate) struct Closure {
    pub purpose: Purpose,
    pub trail: Trail,
    pub domains: Domains,
    /// The first fact that has not been followed.
    followed: usize,
    /// Older facts to follow once more.
    pub again: Vec<FactId>,
    /// How many of the problem's constraints have been added.
    pub constraints: usize,
    /// Facts that cannot hold.
    pub conflicts: VecDeque<FactId>,
    /// Facts that may hold, but of which no solution can be made. They count once all else has been decided.
    pub deferred: Vec<FactId>,
    pub choices: Vec<Choice>,
    /// Variables that have gained a bound.
    pub woken: Vec<Id>,
    /// Where to look for cycles: variables that have got a value with arguments, and terms at which one has closed.
    pub assigned: Vec<Id>,
    /// The terms that have been the cause of a summary, and the variables whose guessed summary has failed.
    pub summarised: FxHashSet<Id>,
    /// Labels that a growing term cannot have, each with the reason.
    lacks: FxHashMap<(Id, Label), FactId>,
    /// Whether a rigid variable may be a value where the domain admits none, and whether one may where it does.
    has_rigids: [bool; 2],
    flows: Vec<Flow>,
    pub steps: usize,
}

/// The size of a closure, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ClosureMark {
    constraints: usize,
    facts: usize,
    followed: usize,
    nodes: usize,
    conflicts: usize,
}

impl Closure {
    pub fn new(purpose: Purpose) -> Closure {
        let mut closure = Closure::default();
        closure.reset(purpose);
        closure
    }

    /// The closure of a system, in a copy of its arena. It stops at the first conflict.
    pub fn of(system: &System, purpose: Purpose, meter: &Meter) -> Metered<(Closure, Terms)> {
        let mut propagator =
            Propagator::new(system.signature, system.rules, system.terms.clone().into_owned(), Closure::new(purpose));
        propagator.catch_up(&system.pairs, meter)?;
        Ok((propagator.closure, propagator.terms))
    }

    /// Adds the constraints that it has not seen, until one brings a conflict.
    pub fn catch_up(&mut self, signature: &Signature, rules: Rules, terms: &mut Terms, pairs: &[(Id, Id)]) {
        if self.constraints < pairs.len()
            || self.trail.nodes.len() < terms.len()
            || self.followed < self.trail.facts.len()
        {
            let mut propagator = Propagator::new(signature, rules, std::mem::take(terms), std::mem::take(self));
            _ = propagator.catch_up(pairs, &Meter::new(&crate::budget::Budget::unlimited()));
            (*self, *terms) = (propagator.closure, propagator.terms);
        }
    }

    /// Allows for the signature's rigid variables from now on. True if that may void what it has concluded.
    pub fn admit_rigids(&mut self, signature: &Signature) -> bool {
        let (before, now) = (self.has_rigids, [signature.rigid_facts().has_lower_bounds, signature.rigid_count() > 0]);
        self.has_rigids = [before[0] | now[0], before[1] | now[1]];
        self.has_rigids != before
    }

    /// Starts anew, in the memory that it has.
    pub fn reset(&mut self, purpose: Purpose) {
        self.trail.clear();
        self.domains.clear();
        self.again.clear();
        self.conflicts.clear();
        self.deferred.clear();
        self.choices.clear();
        self.woken.clear();
        self.assigned.clear();
        self.summarised.clear();
        self.lacks.clear();
        self.has_rigids = self.has_rigids.map(|has| has && purpose == Purpose::Check);
        (self.purpose, self.followed, self.constraints, self.steps) = (purpose, self.trail.facts.len(), 0, 0);
    }

    pub fn conflict(&self) -> Option<FactId> {
        self.conflicts.front().copied()
    }

    pub fn mark(&self) -> ClosureMark {
        let (facts, nodes) = (self.trail.facts.len(), self.trail.nodes.len());
        ClosureMark {
            constraints: self.constraints,
            facts,
            followed: self.followed,
            nodes,
            conflicts: self.conflicts.len(),
        }
    }

    /// The default mark is the start. Only a closure without decisions can go back.
    pub fn rollback(&mut self, mark: ClosureMark) {
        if mark.facts == 0 {
            return self.reset(self.purpose);
        }
        self.trail.truncate(mark.facts, mark.nodes);
        self.domains.forget_terms();
        self.conflicts.truncate(mark.conflicts);
        (self.constraints, self.followed) = (mark.constraints, mark.followed);
    }

    /// Every inequality with a variable on some side.
    pub fn edges(&self) -> impl Iterator<Item = (Id, Id)> + Clone {
        self.trail.facts.iter().filter(|fact| fact.kind == Kind::Edge).map(|fact| (fact.a, fact.b))
    }

    /// `ty`, and then what lies in one direction from it by a path through variables alone, each with the path's last edge.
    pub fn beyond(&self, terms: &Terms, ty: Id, way: Way) -> Vec<(Id, FactId)> {
        let (mut found, mut todo, mut seen) = (Vec::new(), vec![(ty, NONE)], FxHashSet::from_iter([ty]));
        while let Some((node, edge)) = todo.pop() {
            found.push((node, edge));
            if terms.is_variable(node) && node.index() < self.trail.nodes.len() {
                let ends = self.trail.edges(node, way).iter(&self.trail).map(|edge| (self.trail[edge].end(way), edge));
                todo.extend(ends.filter(|&(next, _)| seen.insert(next)));
            }
        }
        found
    }

    /// Of those, the types that are no variables.
    pub fn terms_beyond(&self, terms: &Terms, ty: Id, way: Way) -> Vec<Id> {
        self.beyond(terms, ty, way).into_iter().map(|(end, _)| end).filter(|&end| !terms.is_variable(end)).collect()
    }
}

/// A closure at work, with the arena that it adds nodes to.
pub(crate) struct Propagator<'a> {
    pub signature: &'a Signature,
    pub rules: Rules,
    pub terms: Terms,
    pub closure: Closure,
}

impl std::ops::Deref for Propagator<'_> {
    type Target = Closure;

    #[inline]
    fn deref(&self) -> &Closure {
        &self.closure
    }
}

impl std::ops::DerefMut for Propagator<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Closure {
        &mut self.closure
    }
}

impl<'a> Propagator<'a> {
    pub fn new(signature: &'a Signature, rules: Rules, terms: Terms, mut closure: Closure) -> Propagator<'a> {
        closure.admit_rigids(signature);
        Propagator { signature, rules, terms, closure }
    }

    /// Goes on to the next constraint that brings a conflict, takes it back, and gives the constraints beneath that.
    pub fn next_conflict(&mut self, pairs: &[(Id, Id)], meter: &Meter) -> Metered<Option<Vec<u32>>> {
        self.take_in_nodes();
        while self.constraints < pairs.len() {
            let mark = self.mark();
            self.add_constraint(pairs);
            self.propagate(meter)?;
            if let Some(conflict) = self.conflict() {
                let (used, next) = (self.trail.constraints_beneath(conflict), self.constraints);
                self.closure.rollback(ClosureMark { constraints: next, ..mark });
                self.terms.truncate(mark.nodes);
                return Ok(Some(used));
            }
        }
        Ok(None)
    }

    /// Adds the constraints that it has not seen, one at a time, until one brings a conflict.
    pub fn catch_up(&mut self, pairs: &[(Id, Id)], meter: &Meter) -> Metered<()> {
        self.take_in_nodes();
        self.propagate(meter)?;
        while self.conflicts.is_empty() && self.constraints < pairs.len() {
            self.add_constraint(pairs);
            self.propagate(meter)?;
        }
        Ok(())
    }

    /// Adds the next constraint; or the next two, if they are an equation.
    #[inline]
    pub fn add_constraint(&mut self, pairs: &[(Id, Id)]) {
        let (at, (low, high)) = (self.constraints as u32, pairs[self.constraints]);
        self.constraints += 1;
        if pairs.get(self.constraints) == Some(&(high, low)) && self.purpose != Purpose::Story {
            self.constraints += 1;
            self.add(low, high, [given(at), given(at + 1), NONE], flag::EQUATION);
            self.add(high, low, [given(at + 1), given(at), NONE], flag::EQUATION);
        } else {
            self.add(low, high, [given(at), NONE, NONE], 0);
        }
    }

    /// Follows facts until there are no more, or one brings a conflict.
    #[inline]
    pub fn propagate(&mut self, meter: &Meter) -> Metered<()> {
        while self.conflicts.is_empty() {
            let fact = match self.again.pop() {
                Some(fact) => fact,
                None if self.followed == self.trail.facts.len() => break,
                None => {
                    self.followed += 1;
                    self.followed as FactId - 1
                }
            };
            self.steps += 1;
            if self.steps >= STEPS_PER_TICK {
                self.pay(meter)?;
            }
            match self.trail[fact].kind {
                _ if self.trail[fact].is(flag::DEAD) => {}
                Kind::Edge => self.follow_edge(fact),
                Kind::Pair => self.follow_pair(fact),
                Kind::Bound => self.follow_bound(fact),
                Kind::Cut => self.follow_cut(fact),
                Kind::Value => self.follow_value(fact),
                Kind::Field => self.follow_field(fact),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn pay(&mut self, meter: &Meter) -> Metered<()> {
        meter.tick(std::mem::take(&mut self.closure.steps) + std::mem::take(&mut self.closure.domains.steps))
    }

    /// A fact that is still to be followed will meet the one in hand then.
    #[inline]
    fn is_followed(&self, fact: FactId) -> bool {
        (fact as usize) < self.followed
    }

    /// Gives a node to each type that the arena has gained.
    #[inline]
    pub fn take_in_nodes(&mut self) {
        while self.trail.nodes.len() < self.terms.len() {
            let ty = Id::at(self.trail.nodes.len());
            let node = match self.terms.head(ty) {
                None => Node::new(OPEN, Features::VARIABLES, mark::EXPOSED),
                Some(head) => {
                    let args = self.terms.args(ty);
                    let features = args.iter().fold(self.own_features(ty), |all, arg| all | self.features(arg.ty));
                    let exposes = |at: usize| {
                        head.has_members() || (head.is_alias() && self.signature.layer.alias(head).uses[at].exposed)
                    };
                    let is_exposed = !head.is_declared()
                        && (0..args.len()).any(|at| exposes(at) && self.trail.has_mark(args[at].ty, mark::EXPOSED));
                    let tier = args
                        .iter()
                        .filter_map(|arg| Some(self.trail.nodes.get(arg.ty.slot()?)?.tier))
                        .max()
                        .unwrap_or(0);
                    Node { tier, ..Node::new(ty, features, if is_exposed { mark::EXPOSED } else { 0 }) }
                }
            };
            self.closure.trail.nodes.push(node);
        }
    }

    #[inline]
    fn own_features(&self, ty: Id) -> Features {
        self.signature.own_features(&self.terms, ty)
    }

    /// All that a type holds.
    #[inline]
    pub fn features(&self, ty: Id) -> Features {
        match ty.constant() {
            Some(head) if head.is_declared() => Features::NONE,
            Some(_) => self.own_features(ty),
            None => self.trail.nodes.get(ty.index()).map_or(Features::NONE, |node| node.features),
        }
    }

    /// Whether a variable may have this term as its value.
    #[inline]
    pub fn is_value(&self, term: Id) -> bool {
        self.features(term).without(self.rules.allowed()).is_empty()
    }

    #[inline]
    pub fn unfolded(&mut self, ty: Id) -> Id {
        if self.rules.is_plain() {
            return ty;
        }
        let body = self.signature.unfolded(&mut self.terms, ty);
        self.take_in_nodes();
        body
    }

    /// A new variable, which is a part of `owner`'s type or of its summary.
    pub fn variable(&mut self, born: FactId, flags: u8) -> Id {
        let variable = self.terms.variable();
        self.take_in_nodes();
        self.trail[variable].born = born;
        self.trail[variable].flags |= flags;
        variable
    }

    /// Asks for `low <: high`.
    #[inline]
    pub fn add(&mut self, mut low: Id, mut high: Id, why: Why, mut flags: u16) {
        if !self.rules.is_plain() {
            let Some(ends) = self.without_captures(low, high) else { return self.refute(low, high, why) };
            flags &= if ends == (low, high) { u16::MAX } else { !flag::EQUATION };
            (low, high) = ends;
        }
        if low == high {
        } else if self.trail.resolve(low).0 != low || self.trail.resolve(high).0 != high {
            self.trail.push(Kind::Edge, (low, high), why, flags);
        } else {
            self.add_pair(low, high, why);
        }
    }

    /// No variable can name a capture, so its bound stands in for it beside one. `None` if it has no such bound.
    fn without_captures(&mut self, low: Id, high: Id) -> Option<(Id, Id)> {
        let mut ends = [low, high];
        let mut at = 0;
        while at < 2 {
            let (body, other) = (self.unfolded(ends[at]), self.unfolded(ends[1 - at]));
            if self.terms.head(body) == Some(Head::CAPTURE) && self.terms.is_variable(other) {
                ends[at] = *bounds(self.signature, &mut self.terms, body, [Way::Up, Way::Down][at]).first()?;
                continue;
            }
            ends[at] = if self.terms.is_variable(body) { body } else { ends[at] };
            at += 1;
        }
        Some((ends[0], ends[1]))
    }

    /// Notes that `low <: high` fails.
    fn refute(&mut self, low: Id, high: Id, why: Why) {
        let fact = self.trail.push(Kind::And, (low, high), why, 0);
        self.conflicts.push_back(fact);
    }

    /// Asks that one term be below another.
    #[inline]
    pub fn add_pair(&mut self, low: Id, high: Id, why: Why) {
        self.steps += 1;
        if low == high || (high.constant().is_some() && is_evident(self.signature, &self.terms, low, high)) {
            return;
        }
        match self.trail.pair(low, high) {
            None => _ = self.trail.push(Kind::Pair, (low, high), why, 0),
            Some(known) if self.trail[known].level == 0 || self.trail[known].why == why => {}
            Some(known) => {
                let spare = self.trail.push(Kind::Spare, (low, high), why, 0);
                self.trail.facts[spare as usize].next[0] = known;
            }
        }
    }

    #[inline]
    fn follow_value(&mut self, value: FactId) {
        let (variable, term) = (self.trail[value].a, self.trail[value].b);
        // A plain constant that was chosen by the cut tells those above nothing new, and fits the bounds that they gave.
        let is_told = term.constant().is_some_and(|head| {
            self.rules.is_plain()
                && self.trail[value].why[1] == self.trail[variable].cut
                && !self.has_rigids[1]
                && self.lower_set(variable).and_then(Set::single) == Some(head)
                && self.signature.layer.views_of(head).is_none()
        });
        for way in [Way::Down, Way::Up].into_iter().take(2 - usize::from(is_told)) {
            let mut edges = self.trail.edges(variable, way);
            while let Some(edge) = edges.next(&self.trail) {
                self.steps += 1;
                if self.is_followed(edge) {
                    self.follow_edge(edge);
                }
            }
        }
    }

    /// An edge to a variable with a value stands for an edge to that value.
    #[inline]
    fn follow_edge(&mut self, edge: FactId) {
        let (a, b, is_equation) = (self.trail[edge].a, self.trail[edge].b, self.trail[edge].is(flag::EQUATION));
        let (low, low_why) = self.trail.resolve_towards(a, Way::Down);
        let (high, high_why) = self.trail.resolve_towards(b, Way::Up);
        if !self.rules.is_plain() && self.follow_members(edge, (low, high), [edge, low_why, high_why]) {
            return;
        }
        match (low == OPEN, high == OPEN) {
            (false, false) => self.add_pair(low, high, [edge, low_why, high_why]),
            (true, false) if is_equation && self.is_binding(high) => self.bind(a, b, edge),
            (false, true) if is_equation && self.is_binding(low) => self.bind(b, a, edge),
            (true, false) => self.add_bound(a, high, [edge, high_why]),
            (false, true) => {
                let set = self.extent(low, Way::Up);
                self.narrow(b, set, [edge, low_why]);
                self.pass_bounds(b, |this, term, bound| this.add_pair(low, term, [edge, low_why, bound]));
            }
            (true, true) => {
                if let Some(cut) = self.trail.facts.get(self.trail[a].cut as usize) {
                    self.narrow(b, Set(cut.b.0), [edge, self.trail[a].cut]);
                }
                self.pass_bounds(b, |this, term, bound| this.add_bound(a, term, [edge, bound]));
            }
        }
    }

    #[inline]
    fn bind(&mut self, variable: Id, other: Id, equation: FactId) {
        let (term, why) = self.trail.resolve(other);
        self.assign(variable, term, [equation, why, NONE], 0);
    }

    /// True if an edge needs no more: one end is a member of the other, or the members have edges of their own now.
    fn follow_members(&mut self, edge: FactId, (low, high): (Id, Id), why: Why) -> bool {
        let (a, b) = (self.trail[edge].a, self.trail[edge].b);
        for (term, other, state, way) in [(low, b, high, Way::Up), (high, a, low, Way::Down)] {
            if term == OPEN || !self.trail.has_mark(term, mark::EXPOSED) {
                continue;
            }
            let (all, any) = way.ordered(Head::UNION, Head::INTERSECTION);
            let body = self.unfolded(term);
            let Some(head) = self.terms.head(body) else { continue };
            let members = flattened(self.signature, &mut self.terms, body, head);
            self.take_in_nodes();
            if head == any && members.contains(&other) {
                return true;
            } else if head == all && state == OPEN {
                for ends in members.into_iter().map(|member| way.ordered(member, other)) {
                    if !self.descends_from(edge, ends) {
                        self.add(ends.0, ends.1, why, flag::MEMBER);
                    }
                }
                return true;
            }
        }
        false
    }

    /// Whether an edge has these ends, or is a member's of one that has. A guess can make a union a member of itself.
    fn descends_from(&mut self, mut edge: FactId, ends: (Id, Id)) -> bool {
        while (self.trail[edge].a, self.trail[edge].b) != ends && self.trail[edge].is(flag::MEMBER) {
            (edge, self.steps) = (self.trail[edge].why[0], self.steps + 1);
        }
        (self.trail[edge].a, self.trail[edge].b) == ends
    }

    /// Whether a variable that is equal to this term is that very term, and not just one that is equivalent.
    #[inline]
    fn is_binding(&self, term: Id) -> bool {
        let features = self.features(term);
        let is_canonical = features.without(Features::VARIABLES | Features::MARKED_RECORDS).is_empty();
        self.purpose != Purpose::Story
            && !self.signature.rigid_facts().has_scopes
            && (is_canonical || (!features.has_any(Features::VARIABLES) && self.is_value(term)))
    }

    #[inline]
    pub fn assign(&mut self, variable: Id, term: Id, why: Why, flags: u16) {
        self.trail.push(Kind::Value, (variable, term), why, flags);
        if self.purpose == Purpose::Search && term.slot().is_some() {
            self.closure.assigned.push(variable);
        }
    }

    #[inline]
    pub fn extent(&mut self, term: Id, way: Way) -> Set {
        let set = self.closure.domains.extent(self.signature, &mut self.terms, term, way);
        self.take_in_nodes();
        set
    }

    #[inline]
    fn follow_pair(&mut self, pair: FactId) {
        let (low, high) = (self.trail[pair].a, self.trail[pair].b);
        if (self.trail.has_mark(low, mark::GROWS) || self.trail.has_mark(high, mark::GROWS)) && self.follow_rows(pair) {
            return;
        }
        let mut flows = std::mem::take(&mut self.flows);
        let needs = decompose(self.signature, &mut self.terms, (low, high), &mut flows);
        self.take_in_nodes();
        self.steps += flows.len();
        match needs {
            Ok(Needs::All) => {
                for flow in &flows {
                    self.add(
                        flow.low,
                        flow.high,
                        [pair, NONE, NONE],
                        if flow.is_equation { flag::EQUATION } else { 0 },
                    );
                }
            }
            Ok(Needs::Any) if self.purpose != Purpose::Check => {
                let ways = flows.iter().map(|flow| (flow.low, flow.high)).collect();
                self.choices.push(Choice { pair, ways, chosen: NONE });
            }
            Ok(Needs::Any) => {}
            Err(_) => self.conflicts.push_back(pair),
        }
        self.flows = flows;
    }
}
