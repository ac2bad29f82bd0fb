//! Decisions: a variable's value, a label of a growing term, and a way for a pair that has several.

use smallvec::SmallVec;

use super::heads::{Attempt, Facts};
use super::search::Search;
use crate::closure::domains::{constructor, head_of, is_beyond};
use crate::closure::facts::{DOUBT, FactId, Kind, Node, OPEN, UNPREFERRED, Why, flag, mark};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Variance, Way};
use crate::terms::{Args, field_among};

/// A variable guesses this many terms at most, before it takes a head with new variables.
pub(super) const MOST_GUESSES: usize = 3;
const BLIND_REPEATS: u32 = 2;
const EDGES_SCANNED: usize = 8;
/// The kind of an [`Attempt`] that is a term which exists.
pub(super) const EXISTING: u32 = 1;

/// Terms beside a variable, each with the reasons.
pub(super) type Near = SmallVec<[(Id, [FactId; 2]); 4]>;

/// The subject of a choice's no-goods, which is no node.
pub(super) fn subject_of(choice: u32) -> Id {
    Head(choice).into()
}

/// The first variable of a cycle is decided for all of it, and any other for itself.
pub(super) fn decided_together<'a>(variable: &'a Id, cycle: &'a [Id]) -> &'a [Id] {
    if cycle.first() == Some(variable) { cycle } else { std::slice::from_ref(variable) }
}

impl Search<'_> {
    /// Gives a variable a value, or rules one out. `cycle` has the variables that are equal to it, if there are any.
    #[inline]
    pub fn decide(&mut self, variable: Id, cycle: &[Id]) {
        if self.trail[variable].is(mark::PREFERRED) && self.is_waived(variable) {
            return self.drop_preference(variable);
        }
        let side = self.side(variable);
        let may_guess = !self.trail[variable].is(mark::PREFERRED) || !self.rules.values.is_empty();
        if may_guess && let Some(&first) = cycle.first().filter(|&&first| first != variable) {
            let (term, why) = self.trail.resolve(first);
            if term != OPEN
                && (term.slot().is_some() || !self.rules.is_plain())
                && self.guess(variable, term, [why, NONE])
            {
                return;
            }
        }
        if may_guess && !self.rules.is_plain() && self.guess_rich(variable, side, cycle) {
            return;
        }
        match self.nearest_head(variable, side) {
            None => self.report_no_head(variable),
            Some(head) if self.signature.is_constant(constructor(head)) => {
                if let Some((why, flags)) = self.grounds(variable, (head, side)) {
                    self.set_value(variable, head.into(), 0, why, flags);
                }
            }
            Some(head) => self.decide_arguments(variable, (head, side), cycle),
        }
    }

    /// What makes a head the nearest, so that the decision goes when that does. For a preference nothing else may
    /// count, so other decisions there are retracted first; that gives `None`. With no other head left, it is no decision.
    #[inline]
    fn grounds(&mut self, variable: Id, (head, side): (Head, Way)) -> Option<(Why, u16)> {
        let node = self.trail[variable];
        if let Some([low, high]) = self.only_head(variable, head)
            && !(node.is(mark::PREFERRED) && (self.trail.level(low) | self.trail.level(high)) & UNPREFERRED != 0)
        {
            return Some(([node.born, low, high], 0));
        }
        let bound = match side {
            Way::Down => node.cut,
            Way::Up => {
                let bounds = self.trail.bounds(variable).iter(&self.trail).filter(|&bound| self.trail[bound].level > 0);
                let bounds: Facts = bounds.collect();
                self.trail.all_of(bounds)
            }
        };
        let mut why = [node.born, bound, NONE];
        if node.is(mark::HAS_NO_GOODS) {
            // A preferred head is best whatever has become of those that are no better.
            let is_no_better =
                |lost: Head| lost.max(head).is_declared() && !is_beyond(self.signature, head, lost, side);
            let matters =
                |lost: &Attempt| !(node.is(mark::PREFERRED) && lost.what.constant().is_some_and(is_no_better));
            let lost: Facts = self.no_goods(variable).filter(|(_, lost)| matters(lost)).map(|(fact, _)| fact).collect();
            why[2] = self.trail.all_of(lost);
        }
        let newest = why.into_iter().map(|reason| self.trail.level(reason)).max().unwrap_or(0);
        if node.is(mark::PREFERRED) && newest & UNPREFERRED != 0 {
            if !self.retract_for_preference(newest) {
                self.agenda.waived.insert(variable);
            }
            // Otherwise a preferred variable that has tied a knot would tie it again first.
            self.woken.push(variable);
            return None;
        }
        Some((why, flag::DECISION))
    }

    /// Gives a variable a value as a guess.
    #[inline]
    pub fn guess_value(&mut self, variable: Id, term: Id, kind: u32, why: Why) {
        self.set_value(variable, term, kind, why, flag::DECISION | flag::GUESS | flag::ON_GUESS);
    }

    #[inline]
    fn set_value(&mut self, variable: Id, term: Id, kind: u32, why: Why, flags: u16) {
        self.assign(variable, term, why, flags);
        let (is_preferred, depth) = (self.trail[variable].is(mark::PREFERRED), self.trail.depth(variable));
        let fact = self.trail.facts.last_mut().expect("the value is the newest fact");
        fact.next = [kind, depth];
        fact.level &= if is_preferred && flags == flag::DECISION { !UNPREFERRED } else { u32::MAX };
    }

    /// Guesses a term that exists, unless that has failed.
    pub fn guess(&mut self, variable: Id, term: Id, [first, second]: [FactId; 2]) -> bool {
        let attempt = Attempt { what: term, kind: EXISTING };
        let most = if self.rules.values.is_empty() { MOST_GUESSES } else { usize::MAX };
        let is_barred = self.has_lost(variable, attempt)
            || self.no_goods(variable).filter(|(_, lost)| lost.kind == EXISTING).count() >= most;
        if is_barred || !self.is_value(term) {
            return false;
        } else if !self.rules.values.is_empty()
            && let Some(why) = self.short_cycle(variable, term)
        {
            self.add_no_good(variable, attempt, why);
            return false;
        }
        let support = self.support(variable, term, first);
        self.guess_value(variable, term, EXISTING, [self.trail[variable].born, first, second]);
        if let Some((side, support)) = support {
            let node = &mut self.trail[variable];
            node.support = support;
            node.flags = node.flags & !mark::SUPPORTED_ABOVE | if side == Way::Up { mark::SUPPORTED_ABOVE } else { 0 };
        }
        true
    }

    /// If this fact is an edge that makes the term a bound of the variable: on which side, and the whole reason.
    #[inline]
    fn support(&mut self, variable: Id, term: Id, edge: FactId) -> Option<(Way, FactId)> {
        let fact = self.trail.facts.get(edge as usize).filter(|fact| fact.kind == Kind::Edge)?;
        let side = [Way::Down, Way::Up].into_iter().find(|side| fact.end(side.opposite()) == variable)?;
        let (bound, why) = self.trail.resolve_towards(fact.end(side), side);
        (bound == term).then(|| (side, self.trail.all_of([edge, why])))
    }

    /// The terms on one side of a variable, or of the cycle that it is decided for, oldest first.
    pub fn near(&mut self, variable: Id, side: Way, cycle: &[Id]) -> Near {
        let own = decided_together(&variable, cycle);
        let mut near: Near = own.iter().flat_map(|&member| self.terms_beside(member, side)).collect();
        self.steps += near.len();
        near.sort_unstable();
        near.dedup_by_key(|(term, _)| *term);
        near.sort_unstable_by_key(|(_, why)| why[0]);
        near
    }

    fn decide_arguments(&mut self, variable: Id, (head, side): (Head, Way), cycle: &[Id]) {
        let (mut near, node) = (self.near(variable, side, cycle), self.trail[variable]);
        near.retain(|&mut (term, _)| self.tells_of(term, head, side));
        let may_guess = !node.is(mark::PREFERRED);
        if may_guess && let Some((term, bound)) = self.only_term(variable, head, &near) {
            let Some((mut why, flags)) = self.grounds(variable, (head, side)) else { return };
            why[0] = self.trail.all_of([why[0], bound]);
            return self.set_value(variable, term, 0, why, flags);
        }
        if may_guess
            && let [(term, why)] = near[..]
            && head_of(&self.terms, term) == Some(head)
            && self.guess(variable, term, why)
        {
            return;
        }
        let (key, made) = self.key(variable, (head, side), &near);
        let repeats = made
            .filter(|made| made.shallowest < self.trail.depth(variable))
            .map_or(0, |made| self.repeats(variable, key, made))
            .max(key.hidden_repeats(self.trail.depth(variable)));
        let may_tie = if self.rules.recursive { may_guess || repeats > 0 } else { may_guess && repeats == 0 };
        if may_tie && self.guess_alike(variable, (head, key), &near) {
            return;
        }
        // With no term beside it yet, a variable may only look like those that it is a part of.
        let repeats = if near.is_empty() { repeats.saturating_sub(BLIND_REPEATS) } else { repeats };
        if repeats > 0 && self.is_past_limit(variable, head, repeats) {
            return;
        }
        if !self.rules.is_plain() && self.guess_shape(variable, (head, side), &near) {
            return self.remember(key, variable);
        }
        let Some((mut why, flags)) = self.grounds(variable, (head, side)) else { return };
        let marks = node.flags & mark::PREFERRED | if side == Way::Up { mark::PREFERS_HIGH } else { 0 };
        let term = match self.summary(variable, head).filter(|_| may_guess) {
            Some(summary) => {
                why[0] = self.trail.all_of([why[0], summary]);
                self.adopt(summary, marks)
            }
            None => self.core.fresh_term(head, self.core.trail.facts.len() as FactId, (marks, node.tier)),
        };
        let labels = self.optional_labels(variable, term, side, &near);
        self.set_value(variable, term, 0, why, flags);
        self.agenda.labels.extend(labels.into_iter().rev().map(|label| (term, label)));
        self.remember(key, variable);
    }

    /// A bound with this head, if all its labels are invariant: to take the head is then to take that term.
    fn only_term(&mut self, variable: Id, head: Head, near: &Near) -> Option<(Id, FactId)> {
        if !self.rules.is_plain()
            || constructor(head).is_family()
            || !self.signature.label_ids(head).iter().all(|label| label.is_invariant())
        {
            return None;
        }
        let &(term, [edge, _]) = near.iter().find(|(term, _)| self.terms.head(*term) == Some(head))?;
        Some((term, self.support(variable, term, edge)?.1))
    }

    /// The variable's summary with this head. It is the value, if that is the head.
    fn summary(&self, variable: Id, head: Head) -> Option<FactId> {
        let is_own = |&bound: &FactId| {
            let fact = &self.trail[bound];
            fact.is(flag::SUMMARY) && !fact.is(flag::GUESS) && head_of(&self.terms, fact.b) == Some(head)
        };
        self.trail.bounds(variable).iter(&self.trail).take(16).find(is_own)
    }

    fn adopt(&mut self, summary: FactId, marks: u8) -> Id {
        let term = self.trail[summary].b;
        self.trail[term].flags = self.trail[term].flags & !mark::PREFERS_HIGH | marks;
        for (arg, _) in self.arguments(term) {
            let flipped = if arg.label.variance() == Variance::Contra { mark::PREFERS_HIGH } else { 0 };
            if !self.trail[arg.ty].is(mark::PREFERRED) {
                self.trail[arg.ty].flags = self.trail[arg.ty].flags & !mark::PREFERS_HIGH | (marks ^ flipped);
            }
        }
        term
    }

    /// The fields that all the records below share, or the tags that all the variants above do.
    fn optional_labels(&mut self, variable: Id, term: Id, side: Way, near: &Near) -> SmallVec<[Label; 8]> {
        let family = side.ordered(Head::VARIANT, Head::RECORD).0;
        if self.terms.head(term) != Some(family) || self.keys.are_by_shape() {
            return SmallVec::new();
        }
        let far = self.trail[variable].is(mark::PREFERRED).then(|| self.row_beyond(variable, family, side)).flatten();
        self.complete_rows.extend(far.map(|far| (term, far)));
        let rows: SmallVec<[Args; 4]> = far
            .into_iter()
            .chain(near.iter().map(|&(term, _)| term))
            .filter_map(|term| self.row(term, family))
            .collect();
        let shortest = rows.iter().min_by_key(|row| row.len()).into_iter().flatten().map(|arg| arg.label.plain());
        shortest
            .filter(|&label| rows.iter().all(|row| field_among(row, label).is_some_and(|arg| !arg.label.is_optional())))
            .collect()
    }

    /// The sorted fields or tags that a term has as a member of this family.
    pub fn row(&mut self, term: Id, family: Head) -> Option<Args> {
        let term = self.unfolded(term);
        let (own, signature) = (self.terms.head(term)?.in_order()?, self.signature);
        let mut args: Args = self.arguments(term).into_iter().map(|(arg, _)| arg).collect();
        self.steps += args.len();
        if own == family {
            args.sort_unstable();
            return Some(args);
        }
        let row =
            signature.layer.is_below(own, family).then(|| signature.args_as(&mut self.terms, (own, &args), family));
        self.take_in_nodes();
        row?
    }

    fn owner_of(&self, row: Id) -> Node {
        self.trail[self.trail[self.trail[row].born].a]
    }

    /// Whether a growing term is still a value, and neither has this label nor has lost it.
    pub fn is_untried(&self, term: Id, label: Label) -> bool {
        self.owner_of(term).state == term
            && self.trail.field(term, label).is_none()
            && !self.has_lost(term, Attempt { what: Id(label.0), kind: 0 })
    }

    pub fn decide_label(&mut self, term: Id, label: Label) {
        if self.is_untried(term, label) {
            let owner = self.owner_of(term);
            let field = self.add_field(term, label, [owner.value, NONE, NONE], flag::DECISION);
            self.trail.facts[field as usize].level &= self.trail[owner.value].level | !UNPREFERRED;
            self.core.closure.woken.push(self.core.closure.trail[field].b);
        }
    }

    /// Whether this is among the newest edges of a variable.
    fn has_edge(&self, low: Id, high: Id) -> bool {
        let (variable, side, far) =
            if self.terms.is_variable(high) { (high, Way::Down, low) } else { (low, Way::Up, high) };
        let mut newest = self.trail.edges(variable, side).iter(&self.trail).take(EDGES_SCANNED);
        newest.any(|edge| self.trail[edge].end(side) == far)
    }

    /// Takes the first way that is left. One that is known or has no variables costs nothing, and a bare variable is
    /// the last resort.
    pub fn decide_way(&mut self, number: u32) {
        let (choice, subject) = (&self.choices[number as usize], subject_of(number));
        if !self.trail.is_alive(choice.pair) || (choice.chosen != NONE && self.trail.is_alive(choice.chosen)) {
            return;
        }
        let cost = |&at: &usize| {
            let (low, high) = choice.ways[at];
            let is_open = (self.features(low) | self.features(high)).has_any(Features::VARIABLES);
            let is_bare = self.terms.is_variable(low) || self.terms.is_variable(high);
            let is_known =
                if is_bare { self.has_edge(low, high) } else { !is_open || self.trail.pair(low, high).is_some() };
            (is_bare && !is_known, !is_known)
        };
        let mut is_lost = vec![false; choice.ways.len()];
        self.no_goods(subject).for_each(|(_, lost)| is_lost[lost.what.0 as usize] = true);
        let (pair, found) = (choice.pair, (0..choice.ways.len()).filter(|&at| !is_lost[at]).min_by_key(cost));
        self.steps += is_lost.len();
        let Some(at) = found else {
            let reasons: Facts = self.no_goods(subject).map(|(fact, _)| fact).chain([pair]).collect();
            let conflict = self.trail.all_of(reasons);
            self.agenda.reopened.push(number);
            return self.conflicts.push_back(conflict);
        };
        let way = self.trail.push(Kind::Way, (subject, Id(at as u32)), [pair, NONE, NONE], flag::DECISION);
        self.choices[number as usize].chosen = way;
        let (low, high) = self.choices[number as usize].ways[at];
        self.add(low, high, [way, NONE, NONE], 0);
    }

    /// Rules out a head of which every guessed form has failed, though another form may fit.
    pub fn give_up_head(&mut self, variable: Id, head: Head) {
        let tried = self.no_goods(variable).filter(|(_, lost)| lost.what == head.into()).map(|(fact, _)| fact);
        let reasons: Facts = tried.chain([DOUBT, self.trail[variable].born]).collect();
        let why = self.trail.all_of(reasons);
        self.add_no_good(variable, Attempt::head(head), why);
    }
}
