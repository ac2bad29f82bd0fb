//! Guesses at values that are more than a constructor with arguments: unions, intersections, wildcards and records with
//! marks. No complete split over those exists, so each is only tried.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::decisions::{EXISTING, Near, decided_together};
use super::heads::{Attempt, Facts};
use super::search::Search;
use crate::check::Comparison;
use crate::closure::Choice;
use crate::closure::domains::{constructor, length_of};
use crate::closure::facts::{DOUBT, FactId, OPEN, flag, mark};
use crate::decompose::{argument_as, flattened};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Variance, Way};
use crate::terms::{Arg, Args, field_among, positioned};

/// The kinds of [`Attempt`] from this one on are forms of a head, with new variables.
const FIRST_FORM: u32 = 2;
/// How many forms of a record, and of a constructor with invariant labels, are tried.
const FORMS: u32 = 4;
/// Where a value need not be a constructor, this many heads may fail before an older decision is blamed.
const MOST_HEADS_TRIED: usize = 12;
const MOST_BOUNDS_TRIED: usize = 8;
/// How many intersections of common supertypes may lie within one another, among this many levels.
const MOST_NESTED: usize = 3;
const MOST_OWNERS_READ: usize = 32;

impl Search<'_> {
    /// True if it has made a guess or found a conflict.
    pub fn guess_rich(&mut self, variable: Id, side: Way, cycle: &[Id]) -> bool {
        let mut near = self.near(variable, side, cycle);
        if self.split_operator(variable, side, &mut near) {
            return true;
        }
        let extreme = self.signature.extreme(side).map(Id::from);
        if near.len() > 1 {
            near.retain(|(term, _)| Some(*term) != extreme);
        }
        // The literals widen together, and if that fails they all stay.
        let mut widened = near.clone();
        for (term, _) in widened.iter_mut().filter(|_| side == Way::Down) {
            *term = term.constant().and_then(|literal| self.class_of(variable, literal)).map_or(*term, Id::from);
        }
        if widened != near && self.guess_operator(variable, Head::UNION, &widened) {
            return true;
        }
        let (all, any) = side.ordered(Head::INTERSECTION, Head::UNION);
        let written: Near = near.iter().copied().filter(|(_, [edge, _])| !self.trail[*edge].is(flag::MEMBER)).collect();
        if let [(term, why)] = written[..]
            && self.guess(variable, term, why)
        {
            return true;
        }
        // One that was taken apart has its members among the others.
        near.retain(|&mut (term, _)| !(self.trail.has_mark(term, mark::EXPOSED) && self.is_operator(term, all)));
        if self.guess_operator(variable, all, &near) {
            return true;
        }
        // One of several may cover the rest, and no head would stand for it.
        for &(term, why) in near.iter().take(MOST_BOUNDS_TRIED) {
            if self.is_operator(term, any) && self.guess(variable, term, why) {
                return true;
            }
        }
        if let [(term, why)] = near[..]
            && self.is_operator(term, any)
            && let Some(member) = self.nearest_member(variable, (term, any), side)
            && self.guess(variable, member, why)
        {
            return true;
        }
        if side == Way::Down && self.allows(any) && self.guess_common_supertypes(variable, &near) {
            return true;
        }
        let failed = self.no_goods(variable).filter(|(_, lost)| lost.kind != EXISTING).count();
        if self.rules.values.is_empty() || (failed == 0 && self.nearest_head(variable, side).is_some()) {
            return false;
        }
        // The bounds on the other side all fit, if nothing has been overlooked.
        let mut far: Near = if side == Way::Down {
            self.bounds_above(variable).collect()
        } else {
            self.terms_beside(variable, Way::Down).collect()
        };
        far.reverse();
        let opposite = self.signature.extreme(side.opposite()).filter(|_| far.is_empty());
        if self.guess_operator(variable, any, &far)
            || opposite.is_some_and(|end| self.guess(variable, end.into(), [NONE; 2]))
            || self.guess_members(variable, (all, side), cycle)
        {
            return true;
        }
        let gives_up = failed > MOST_HEADS_TRIED * FORMS as usize && (self.allows(all) || self.allows(any));
        if gives_up {
            self.report_no_head(variable);
        }
        gives_up
    }

    /// Where values may be unions and not intersections, a value is above an intersection just if it is above a member;
    /// and dually. Makes that a choice, and leaves such bounds out of `near`. True if a choice is new.
    fn split_operator(&mut self, variable: Id, side: Way, near: &mut Near) -> bool {
        let (all, any) = side.ordered(Head::INTERSECTION, Head::UNION);
        let (signature, before, is_lone) = (self.signature, self.choices.len(), near.len() == 1);
        if !self.allows(all) {
            return false;
        }
        near.retain(|&mut (term, [edge, value])| {
            if !self.is_operator(term, any) {
                return true;
            }
            let members = flattened(signature, &mut self.terms, term, any);
            self.take_in_nodes();
            if members.contains(&variable) {
                return false;
            } else if self.allows(any) || is_lone && !self.trail.has_mark(term, mark::EXPOSED) {
                return true;
            } else if self.split_edges.insert(edge) {
                // A rigid variable may have such a bound as a whole.
                let doubt = if signature.rigid_count() > 0 { DOUBT } else { NONE };
                let pair = self.trail.all_of([edge, value, doubt]);
                let own = self.trail[edge].end(side.opposite());
                let ways = members.into_iter().map(|member| side.ordered(own, member)).collect();
                self.choices.push(Choice { pair, ways, chosen: NONE });
            }
            false
        });
        self.choices.len() > before
    }

    /// Of the members that are left to guess, the first; or a later one that lies nearer on this side.
    fn nearest_member(&mut self, variable: Id, (term, operator): (Id, Head), side: Way) -> Option<Id> {
        let (signature, meter) = (self.signature, self.meter);
        let mut members = flattened(signature, &mut self.terms, term, operator);
        self.take_in_nodes();
        members.retain(|&mut member| {
            !self.terms.is_variable(member)
                && self.is_value(member)
                && !self.has_lost(variable, Attempt { what: member, kind: EXISTING })
        });
        let mut comparison = Comparison::new(signature);
        let nearest = members.into_iter().reduce(|best, next| {
            let (low, high) = side.ordered(best, next);
            if comparison.holds(&mut self.terms, low, high, meter) == Ok(true) { next } else { best }
        });
        self.take_in_nodes();
        nearest
    }

    pub fn bounds_above(&self, variable: Id) -> impl Iterator<Item = (Id, [FactId; 2])> {
        self.trail.bounds(variable).iter(&self.trail).map(|bound| (self.trail[bound].b, [bound, NONE]))
    }

    fn allows(&self, operator: Head) -> bool {
        self.rules.values.has_any(Features::of(operator, std::iter::empty()))
    }

    fn is_operator(&mut self, term: Id, operator: Head) -> bool {
        let body = self.unfolded(term);
        self.terms.head(body) == Some(operator)
    }

    /// Guesses the union or the intersection of some terms.
    fn guess_operator(&mut self, variable: Id, operator: Head, terms: &Near) -> bool {
        if let [(term, why)] = terms[..] {
            return self.guess(variable, term, why);
        } else if terms.is_empty() || !self.allows(operator) {
            return false;
        }
        let mut members = indexmap::IndexSet::<Id, rustc_hash::FxBuildHasher>::default();
        for &(term, _) in terms {
            if self.terms.head(term) == Some(operator) {
                members.extend(self.terms.members(term))
            } else {
                members.extend([term])
            }
        }
        self.steps += members.len();
        if members.len() == 1 && !self.terms.is_variable(members[0]) {
            return self.guess(variable, members[0], terms[0].1);
        }
        let term = self.terms.shared_sorted(operator, &mut positioned(members).collect::<Args>());
        self.take_in_nodes();
        let reasons: Facts =
            terms.iter().flat_map(|(_, why)| *why).filter(|&reason| self.trail.level(reason) > 0).collect();
        let why = self.trail.all_of(reasons);
        self.guess(variable, term, [why, NONE])
    }

    /// Guesses a union or an intersection with a member for each neighbour on this side, which is decided in its turn.
    fn guess_members(&mut self, variable: Id, (operator, side): (Head, Way), cycle: &[Id]) -> bool {
        let attempt = Attempt { what: operator.into(), kind: FIRST_FORM + 1 };
        if !self.allows(operator) || self.trail.depth(variable) > 1 || self.has_lost(variable, attempt) {
            return false;
        }
        let (signature, mut near) = (self.signature, Near::new());
        let own = decided_together(&variable, cycle);
        for edge in own.iter().flat_map(|&member| self.trail.edges(member, side).iter(&self.trail)).collect::<Facts>() {
            let end = self.trail[edge].end(side);
            near.extend(
                flattened(signature, &mut self.terms, end, operator).into_iter().map(|end| (end, [edge, NONE])),
            );
        }
        self.take_in_nodes();
        let own: FxHashSet<Id> = own.iter().copied().collect();
        near.retain(|(end, _)| !own.contains(end));
        near.sort_unstable();
        near.dedup_by_key(|(end, _)| *end);
        let is_due = match near.len() {
            0 => false,
            // A spare member can end a descent through a contravariant argument, as in `'a -> int <: 'a`.
            1 => {
                let term = self.trail.resolve(near[0].0).0;
                term != OPEN
                    && self.terms.args(term).iter().any(|arg| arg.label.variance() == Variance::Contra)
                    && self.nearest_head(variable, side).is_none()
            }
            _ => self.trail.depth(variable) == 0,
        };
        if !is_due {
            return false;
        }
        let why = self.reasons_for(variable, &near);
        let members: SmallVec<[Id; 4]> = (0..near.len().max(2)).map(|_| self.argument(side, Variance::Co)).collect();
        let term = self.terms.push(operator, positioned(members.iter().copied()));
        self.decide_form(variable, term, attempt, why);
        for (member, (end, _)) in members.into_iter().zip(near) {
            let ((low, high), value) = (side.ordered(member, end), self.trail[variable].value);
            self.add(low, high, [value, NONE, NONE], 0);
        }
        true
    }

    /// Guesses the intersection of the nearest heads above the lower bounds, if there are several.
    fn guess_common_supertypes(&mut self, variable: Id, near: &Near) -> bool {
        let attempt = Attempt { what: Head::INTERSECTION.into(), kind: FIRST_FORM };
        if self.lower_set(variable).is_none_or(|lower| self.domains.nearest(lower).len() < 2)
            || self.has_lost(variable, attempt)
        {
            return false;
        }
        // The members' arguments may have the same supertypes again, without end.
        let owners = self.owners(variable);
        let values = owners.take(MOST_OWNERS_READ).map(|owner| self.trail[owner].state).filter(|&term| term != OPEN);
        if values.filter(|&term| self.terms.head(term) == Some(Head::INTERSECTION)).count() >= MOST_NESTED {
            return false;
        }
        let mut heads = self.lower_set(variable).map(|lower| self.domains.nearest(lower)).unwrap_or_default();
        heads.retain(|head| !constructor(*head).is_family());
        let why = self.reasons_for(variable, near);
        let members: SmallVec<[Id; 4]> =
            heads.into_iter().map(|head| self.form(variable, (head, Way::Down), near, 1)).collect();
        if members.len() < 2 {
            return false;
        }
        let term = self.terms.push(Head::INTERSECTION, positioned(members));
        self.decide_form(variable, term, attempt, why);
        true
    }

    /// Guesses the next form of a head that has several, or gives the head up. False if a plain decision will do.
    pub fn guess_shape(&mut self, variable: Id, (head, side): (Head, Way), near: &Near) -> bool {
        let attempt = |form| Attempt { what: head.into(), kind: FIRST_FORM + form };
        let next = (0..FORMS).find(|&form| !self.has_lost(variable, attempt(form)));
        if head == Head::RECORD && self.rules.written.has_any(Features::MARKED_RECORDS) {
            let Some(form) = next else { return false };
            let lows = if side == Way::Down { near.clone() } else { self.terms_beside(variable, Way::Down).collect() };
            // A variable that nothing flows into keeps only some of its bounds.
            let highs: Near = self.bounds_above(variable).chain(self.terms_beside(variable, Way::Up)).collect();
            let why = self.reasons_for(variable, &lows.iter().chain(&highs).copied().collect());
            let Some(term) = self.record_form(side, [&lows, &highs], form) else { return false };
            self.decide_form(variable, term, attempt(form), why);
            return true;
        }
        if !self.rules.values.has_any(Features::WILDCARDS)
            || !self.signature.label_ids(head).iter().any(|label| label.is_invariant())
        {
            return false;
        }
        match next {
            None => self.give_up_head(variable, head),
            Some(form) => {
                let why = self.reasons_for(variable, near);
                let term = self.form(variable, (head, side), near, [1, 0, 2, 3][form as usize]);
                self.decide_form(variable, term, attempt(form), why);
            }
        }
        true
    }

    /// What a form is made from. Once any of that goes, the form would be another, and may be tried again.
    fn reasons_for(&mut self, variable: Id, near: &Near) -> FactId {
        let fields = near.iter().flat_map(|&(term, _)| self.arguments(term)).map(|(_, field)| field);
        let reasons = near.iter().flat_map(|(_, why)| *why).chain(fields).chain([self.trail[variable].cut]);
        let reasons: Facts = reasons.filter(|&reason| self.trail.level(reason) > 0).collect();
        let born = self.trail[variable].born;
        self.trail.all_of(reasons.into_iter().chain([born]))
    }

    fn decide_form(&mut self, variable: Id, term: Id, attempt: Attempt, why: FactId) {
        self.take_in_nodes();
        self.trail[term].born = self.trail.facts.len() as FactId;
        self.guess_value(variable, term, attempt.kind, [why, NONE, NONE]);
    }

    /// A new argument of the value that is about to be decided.
    fn argument(&mut self, side: Way, variance: Variance) -> Id {
        let is_high = (side == Way::Up) != (variance == Variance::Contra);
        self.core.variable(self.core.trail.facts.len() as FactId, if is_high { mark::PREFERS_HIGH } else { 0 })
    }

    /// A term with this head. At an invariant label, form 0 has a variable, form 1 the wildcard that the bounds suggest,
    /// form 2 `-T` and form 3 `_`.
    fn form(&mut self, variable: Id, (head, side): (Head, Way), near: &Near, form: u32) -> Id {
        let signature = self.signature;
        debug_assert!(length_of(head).is_none());
        let mut args = Args::new();
        for &label in signature.label_ids(head) {
            let is_open = label.is_invariant() && self.rules.values.has_any(Features::WILDCARDS);
            let wildcard = match form {
                _ if !is_open => None,
                0 => None,
                1 => self.suggested_wildcard(variable, (head, label), side, near),
                2 => Some(Head::SUPER),
                _ => Some(Head::ANY),
            };
            let ty = match wildcard {
                None => self.argument(side, label.variance()),
                Some(Head::ANY) => Head::ANY.into(),
                Some(kind) => {
                    let bound = self.argument(side, if kind == Head::SUPER { Variance::Contra } else { Variance::Co });
                    self.terms.push(kind, positioned([bound]))
                }
            };
            args.push(Arg { label, ty });
        }
        if args.is_empty() { head.into() } else { self.terms.push(head, args) }
    }

    /// None where the bounds agree on an argument. Where they differ, it is `+T`, and inside another such `_`, as in Java.
    fn suggested_wildcard(
        &mut self,
        variable: Id,
        (head, label): (Head, Label),
        side: Way,
        near: &Near,
    ) -> Option<Head> {
        let (signature, mut seen) = (self.signature, SmallVec::<[Id; 4]>::new());
        for &(term, _) in near {
            let body = self.unfolded(term);
            for member in flattened(signature, &mut self.terms, body, Head::UNION) {
                let own = self
                    .terms
                    .head(member)
                    .and_then(Head::in_order)
                    .filter(|&own| side == Way::Up || signature.layer.is_below(own, head));
                let argument = own.and_then(|own| {
                    argument_as(signature, &mut self.terms, member, if side == Way::Up { own } else { head }, label)
                });
                seen.extend(argument.map(|ty| {
                    self.trail.nodes.get(ty.0 as usize).filter(|node| node.value != NONE).map_or(ty, |node| node.state)
                }));
            }
        }
        self.take_in_nodes();
        let kinds = || seen.iter().map(|&ty| self.terms.head(ty).filter(|head| head.is_wildcard()));
        let is_one = |ty: &Id| *ty == seen[0] || self.terms.is_variable(*ty) || self.terms.is_variable(seen[0]);
        match kinds().flatten().next() {
            _ if side == Way::Up && kinds().any(|kind| kind.is_none()) => None,
            Some(kind) if kinds().flatten().all(|other| other == kind) => Some(kind),
            Some(_) => (side == Way::Down).then_some(Head::ANY),
            None if seen.iter().all(is_one) => None,
            None => Some(if self.trail.depth(variable) == 0 { Head::EXTENDS } else { Head::ANY }),
        }
    }

    /// Form 0 is what the records on the variable's side make, and form 1 what those on the other do. Forms 2 and 3 are
    /// exact, and have what those above ask for: with the optional fields, and without. `None` if none has a mark.
    fn record_form(&mut self, side: Way, [lows, highs]: [&Near; 2], form: u32) -> Option<Id> {
        let hides_marks = |term| {
            self.features(term).has_any(Features::MARKED_RECORDS)
                && self.terms.head(term).is_some_and(|head| head.in_order().is_none())
        };
        let is_marked = lows.iter().chain(highs).any(|&(term, _)| hides_marks(term));
        let [lows, highs] = [(lows, Head::UNION), (highs, Head::INTERSECTION)].map(|(terms, operator)| {
            let signature = self.signature;
            let members: SmallVec<[Id; 4]> =
                terms.iter().flat_map(|&(term, _)| flattened(signature, &mut self.terms, term, operator)).collect();
            self.take_in_nodes();
            let row = |term| Some((self.terms.head(term) == Some(Head::EXACT_RECORD), self.row(term, Head::RECORD)?));
            members.into_iter().filter_map(row).collect::<Vec<(bool, Args)>>()
        });
        if !is_marked
            && lows
                .iter()
                .chain(&highs)
                .all(|(exact, row)| !exact && row.iter().all(|arg| arg.label == arg.label.plain()))
        {
            return None;
        }
        let from_below = form < 2 && (form == 0) == (side == Way::Down) && !lows.is_empty();
        let rows = if from_below { &lows } else { &highs };
        let mut labels: Vec<Label> = rows.iter().flat_map(|(_, row)| row).map(|arg| arg.label.plain()).collect();
        labels.sort_unstable();
        labels.dedup();
        let marks = |rows: &[(bool, Args)], label| {
            rows.iter().filter_map(|(_, row)| Some(field_among(row, label)?.label)).collect::<SmallVec<[Label; 4]>>()
        };
        let (mut exact, mut args) = (
            if from_below { rows.iter().all(|row| row.0) } else { form >= 2 || rows.iter().any(|row| row.0) },
            Args::new(),
        );
        for label in labels {
            let (own, mutable) = (marks(rows, label), marks(&highs, label).iter().any(|label| label.is_mutable()));
            let is_lacked_by =
                |exact: bool| rows.iter().any(|row| row.0 == exact && field_among(&row.1, label).is_none());
            let optional = if from_below {
                own.len() < rows.len() || own.iter().any(|own| own.is_optional())
            } else {
                own.iter().all(|own| own.is_optional())
            };
            if (from_below && is_lacked_by(false))
                || (!from_below && optional && !mutable && (form == 3 || is_lacked_by(true)))
            {
                exact &= !from_below;
                continue;
            }
            let label = label.marked(optional, mutable);
            args.push(Arg { label, ty: self.argument(side, label.variance()) });
        }
        Some(self.terms.push(if exact { Head::EXACT_RECORD } else { Head::RECORD }, args))
    }
}
