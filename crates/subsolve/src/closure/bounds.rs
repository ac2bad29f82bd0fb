//! What a variable learns from its neighbours: cuts of its domain from below, and bounds from above.
//!
//! Many upper bounds with one head would meet many lower ones in a quadratic number of pairs. So past a few, the
//! variable gets a *summary*: a term with new variables that lies between it and those bounds, and only that travels on.
//! This is Pottier's (1998) canonical form, made on demand.

use smallvec::SmallVec;

use super::domains::{Set, constructor, head_of, is_below, labels_of};
use super::facts::{FactId, Kind, OPEN, Why, flag, mark};
use super::{Propagator, Purpose};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Label, Variance, Way};
use crate::signature::Piece;
use crate::terms::{Arg, Args};

/// How many bounds with one head travel singly. Past some tiers of summaries it doubles with each, so that those die out.
const PASSED_SINGLY: usize = 1;
const FREE_TIERS: u8 = 2;
const TIERS_IN_A_SEARCH: u8 = 2;
/// The same, where a summary would be a guess.
const PASSED_BEFORE_A_GUESS: usize = 12;
/// Only this many of the newest bounds are compared with a new one.
const BOUNDS_SCANNED: usize = 16;

/// What the heads of a domain have at the labels of a head above them.
#[derive(Clone, Copy, PartialEq)]
enum Arguments {
    Always,
    Never,
    Perhaps,
}

impl Propagator<'_> {
    #[inline]
    pub(super) fn narrow(&mut self, variable: Id, mut set: Set, [edge, source]: [FactId; 2]) {
        let (mut earlier, signature) = (self.trail[variable].cut, self.signature);
        if self.purpose == Purpose::Story {
            return;
        } else if earlier != NONE {
            let old = Set(self.trail[earlier].b.0);
            let narrowed = if old == set { old } else { self.domains.and(signature, old, set, Way::Up) };
            if narrowed == old {
                return;
            }
            (earlier, set) = (if narrowed == set { NONE } else { earlier }, narrowed);
        }
        self.trail.push(Kind::Cut, (variable, Id(set.0)), [edge, source, earlier], 0);
        self.wake(variable);
    }

    #[inline]
    fn wake(&mut self, variable: Id) {
        if self.purpose == Purpose::Search {
            self.woken.push(variable);
        }
    }

    #[inline]
    pub(super) fn follow_cut(&mut self, cut: FactId) {
        let (variable, set) = (self.trail[cut].a, Set(self.trail[cut].b.0));
        if self.trail[variable].cut != cut || self.trail[variable].state != OPEN || self.is_wiped_out(variable, None) {
            return;
        }
        let lacks_bounds = self.trail[variable].is(mark::LACKS_BOUNDS);
        let mut edges = self.trail.edges(variable, Way::Up);
        while let Some(edge) = edges.next(&self.trail) {
            self.steps += 1;
            let above = self.trail[edge].b;
            if !self.is_followed(edge) {
            } else if lacks_bounds {
                self.follow_edge(edge);
            } else if self.trail.resolve(above).0 == OPEN {
                self.narrow(above, set, [edge, cut]);
            }
        }
        self.assign_forced(variable);
    }

    /// The cut and the bound by which a variable can have no other head than this.
    #[inline]
    pub fn only_head(&self, variable: Id, head: Head) -> Option<[FactId; 2]> {
        let lower = self.lower_set(variable);
        if self.may_have_no_head(lower.unwrap_or(Set::ALL))
            || !self.rules.allowed().only(Features::WILDCARDS | Features::MARKED_RECORDS).is_empty()
        {
            return None;
        }
        let is_last = |way| self.signature.layer.is_last(constructor(head), way);
        let cut = if lower.and_then(Set::single) == Some(head) { self.trail[variable].cut } else { NONE };
        if cut != NONE && is_last(Way::Up) {
            return Some([cut, NONE]);
        }
        let mut bounds =
            self.trail.bounds(variable).iter(&self.trail).take(if cut != NONE || is_last(Way::Down) { 4 } else { 0 });
        Some([cut, bounds.find(|&bound| head_of(&self.terms, self.trail[bound].b) == Some(head))?])
    }

    /// Gives a variable the one constant that the problem itself leaves it, if there is one. Nothing passes through it
    /// from then on.
    #[inline]
    fn assign_forced(&mut self, variable: Id) -> bool {
        if self.purpose != Purpose::Search || !self.rules.is_plain() || self.has_rigids[1] {
            return false;
        }
        let head = self.lower_set(variable).and_then(Set::single);
        let Some(head) = head.filter(|&head| self.signature.is_constant(constructor(head))) else { return false };
        let Some([cut, bound]) = self.only_head(variable, head) else { return false };
        let why = [self.trail[variable].born, cut, bound];
        let is_forced = self.is_followed(cut)
            && self.trail[variable].state == OPEN
            && why.iter().all(|&reason| self.trail.level(reason) == 0)
            // A bound that is still to be followed may rule the constant out.
            && self.first_against(variable, head).is_none();
        if is_forced {
            self.assign(variable, head.into(), why, 0);
        }
        is_forced
    }

    #[inline]
    pub(super) fn follow_bound(&mut self, bound: FactId) {
        let (variable, term) = (self.trail[bound].a, self.trail[bound].b);
        if self.trail[variable].state != OPEN || self.is_wiped_out(variable, Some(term)) || self.assign_forced(variable)
        {
            return;
        }
        let mut edges = self.trail.edges(variable, Way::Down);
        while let Some(edge) = edges.next(&self.trail) {
            let below = self.trail[edge].a;
            match self.trail.resolve_towards(below, Way::Down) {
                _ if !self.is_followed(edge) => {}
                (OPEN, _) => self.add_bound(below, term, [edge, bound]),
                (low, why) => self.add_pair(low, term, [edge, why, bound]),
            }
        }
    }

    /// The heads above the variable's lower bounds.
    #[inline]
    pub fn lower_set(&self, variable: Id) -> Option<Set> {
        self.trail.facts.get(self.trail[variable].cut as usize).map(|cut| Set(cut.b.0))
    }

    #[inline]
    pub fn may_be_rigid(&self, lower: Set) -> bool {
        self.has_rigids[usize::from(lower.admits_rigids())]
    }

    /// Whether a value may be something other than a constructor, so that an empty domain refutes nothing.
    #[inline]
    pub fn may_have_no_head(&self, lower: Set) -> bool {
        self.rules.values.has_any(Features::UNIONS | Features::INTERSECTIONS) || self.may_be_rigid(lower)
    }

    /// Whether a constructor with this head may be below the term.
    #[inline]
    pub fn fits_under(&mut self, head: Head, term: Id) -> bool {
        if let Some(above) = head_of(&self.terms, term) {
            return is_below(self.signature, head, above);
        }
        let set = self.extent(term, Way::Down);
        self.domains.contains(self.signature, set, Way::Down, head)
    }

    /// Reports a conflict if no head is left. With `only`, the other bounds are known to leave some.
    #[inline]
    fn is_wiped_out(&mut self, variable: Id, only: Option<Id>) -> bool {
        let Some(lower) = self.lower_set(variable).filter(|&set| !set.is_all() && !self.may_have_no_head(set)) else {
            return false;
        };
        let is_left = match (lower.single(), only) {
            (Some(head), Some(term)) => self.fits_under(head, term),
            (Some(head), None) => self.first_against(variable, head).is_none(),
            (None, _) => {
                self.domains.nearest(lower).into_iter().any(|head| self.first_against(variable, head).is_none())
            }
        };
        if !is_left {
            self.report_empty_domain(variable);
        }
        !is_left
    }

    /// A bound of the variable that rules this head out.
    #[inline]
    pub fn first_against(&mut self, variable: Id, head: Head) -> Option<FactId> {
        let mut bounds = self.trail.bounds(variable);
        loop {
            let bound = bounds.next(&self.trail)?;
            if !self.fits_under(head, self.trail[bound].b) {
                return Some(bound);
            }
        }
    }

    /// Blames the cut and the bounds that rest on the oldest decisions.
    #[cold]
    fn report_empty_domain(&mut self, variable: Id) {
        let mut bounds: Vec<FactId> = self.trail.bounds(variable).iter(&self.trail).collect();
        bounds.sort_by_key(|&bound| (self.trail[bound].level, bound));
        let mut best: Option<(u32, SmallVec<[FactId; 4]>)> = None;
        for cut in self.trail.cuts(variable).iter(&self.trail).collect::<Vec<_>>() {
            let set = Set(self.trail[cut].b.0);
            let heads = self.domains.nearest(set);
            let mut against = |head| bounds.iter().copied().find(|&bound| !self.fits_under(head, self.trail[bound].b));
            let reasons: Option<SmallVec<[FactId; 4]>> =
                heads.into_iter().map(&mut against).chain([Some(cut)]).collect();
            if let Some(reasons) = reasons.filter(|_| !set.is_all() && !self.may_have_no_head(set)) {
                let level = reasons.iter().map(|&fact| self.trail[fact].level).max().unwrap_or(0);
                best = best.filter(|known| known.0 < level).or(Some((level, reasons)));
            }
        }
        let conflict = self.trail.all_of(best.into_iter().flat_map(|best| best.1));
        self.conflicts.push_back(conflict);
    }

    /// Notes a term above an open variable, unless what is known already says as much.
    #[inline]
    pub(super) fn add_bound(&mut self, variable: Id, term: Id, [edge, source]: [FactId; 2]) {
        self.steps += 1;
        // It may have got a value while the bounds of one edge were being passed.
        if self.trail[variable].state != OPEN {
            return;
        }
        let term = self.unfolded(term);
        let (head, is_constant) = (head_of(&self.terms, term), term.constant().is_some());
        let (mut alike, mut summary) = (0, NONE);
        for bound in self.trail.bounds(variable).iter(&self.trail).take(BOUNDS_SCANNED) {
            let known = self.trail[bound].b;
            let Some((head, other)) = head.zip(head_of(&self.terms, known)).filter(|_| known != term) else {
                if known == term {
                    return;
                }
                continue;
            };
            if is_constant && is_below(self.signature, other, head) && self.purpose != Purpose::Story {
                return;
            } else if head == other {
                alike += 1;
                summary = if self.trail[bound].is(flag::SUMMARY) { bound } else { summary };
            }
        }
        let is_long = usize::from(self.trail[variable].count) >= BOUNDS_SCANNED;
        if is_long && self.trail.hashed(variable, term).is_some() {
            return;
        }
        if let Some(head) = head.filter(|_| alike >= PASSED_SINGLY || summary != NONE)
            && !self.terms.features(term).has_any(Features::MARKED_RECORDS)
        {
            if summary == NONE {
                let Some(made) = self.summarise(variable, (head, term), alike, [edge, source, NONE]) else { return };
                summary = made;
            }
            if summary != NONE {
                return self.add_pair(self.trail[summary].b, term, [edge, source, summary]);
            }
        }
        let bound = self.trail.push(Kind::Bound, (variable, term), [edge, source, NONE], 0);
        if is_long {
            self.trail.hash(bound);
        }
        self.wake(variable);
    }

    /// The new summary; `NONE` if the bound must travel singly; `None` if it need not travel yet.
    fn summarise(&mut self, variable: Id, (head, term): (Head, Id), alike: usize, mut why: Why) -> Option<FactId> {
        let node = self.trail[variable];
        // With one upper neighbour, it has no more bounds than that one passes on.
        if self.purpose == Purpose::Story || self.trail.edges(variable, Way::Up).iter(&self.trail).nth(1).is_none() {
            return Some(NONE);
        }
        let arguments = self.lower_set(variable).map_or(Arguments::Never, |lower| self.arguments_at(lower, head));
        if arguments == Arguments::Never {
            self.trail[variable].flags |= mark::LACKS_BOUNDS;
            return None;
        }
        let is_guess = arguments == Arguments::Perhaps;
        // The search only looks ahead by bounds, so it can leave out those that would breed summaries or pile up.
        if self.purpose == Purpose::Search
            && (node.tier >= TIERS_IN_A_SEARCH
                || (alike >= PASSED_BEFORE_A_GUESS && self.summarised.contains(&variable)))
        {
            return None;
        }
        if is_guess
            && (self.purpose != Purpose::Search || alike < PASSED_BEFORE_A_GUESS || self.summarised.contains(&variable))
        {
            return Some(NONE);
        }
        // Recursive types would breed summaries for ever, but each of the problem's terms brings about only one.
        let needed =
            if is_guess { PASSED_BEFORE_A_GUESS } else { PASSED_SINGLY } << node.tier.saturating_sub(FREE_TIERS).min(8);
        let is_given = term.slot().is_some() && self.trail[term].born == NONE && self.trail[term].tier == 0;
        if alike < needed && !(is_given && self.summarised.insert(term)) {
            return Some(NONE);
        }
        why[2] = node.cut;
        let summary = self.fresh_term(
            head,
            self.trail.facts.len() as FactId,
            (node.flags & mark::PREFERS_HIGH, node.tier.saturating_add(1)),
        );
        let flags = if is_guess { flag::DECISION | flag::GUESS | flag::ON_GUESS } else { 0 };
        let made = self.trail.push(Kind::Bound, (variable, summary), why, flags | flag::SUMMARY);
        self.trail.facts[made as usize].next[1] = self.trail.depth(variable);
        // Between two terms with one head, the variable has that head too, and the summary is its value.
        if !is_guess
            && self.lower_set(variable).and_then(Set::single) == Some(head)
            && !self.trail[summary].is(mark::GROWS)
        {
            self.assign(variable, summary, [made, NONE, NONE], 0);
            return None;
        }
        let mut older = self.trail.bounds(variable);
        while let Some(bound) = older.next(&self.trail) {
            if bound != made && self.is_summed_up(self.trail[bound].b, summary) {
                self.add_pair(summary, self.trail[bound].b, [made, bound, NONE]);
            }
        }
        Some(made)
    }

    /// Whether a summary stands for this bound of its variable.
    #[inline]
    fn is_summed_up(&self, term: Id, summary: Id) -> bool {
        head_of(&self.terms, term) == head_of(&self.terms, summary)
            && !self.terms.features(term).has_any(Features::MARKED_RECORDS)
    }

    /// Brings the bounds of a variable, but for those that a summary stands for, to what is below it by an edge.
    #[inline]
    pub(super) fn pass_bounds(&mut self, variable: Id, mut meet: impl FnMut(&mut Self, Id, FactId)) {
        let (mut bounds, mut summary) = (self.trail.bounds(variable), None);
        while let Some(bound) = bounds.next(&self.trail) {
            let term = self.trail[bound].b;
            if self.is_followed(bound) && summary.is_none_or(|summary| !self.is_summed_up(term, summary)) {
                meet(self, term, bound);
            }
            summary = summary.or(self.trail[bound].is(flag::SUMMARY).then_some(term));
        }
    }

    fn arguments_at(&self, lower: Set, high: Head) -> Arguments {
        if lower.is_all() || self.may_have_no_head(lower) || self.rules.values.has_any(Features::WILDCARDS) {
            return Arguments::Perhaps;
        }
        let (signature, wanted) = (self.signature, constructor(high));
        // A supertype's argument may be a type that no variable can be, such as a union.
        let are_values = signature.features().without(self.rules.allowed()).is_empty();
        let of = |low: Head| {
            let (present, all) = match signature.layer.view(constructor(low), wanted) {
                _ if low == high => return Arguments::Always,
                _ if low == Head::TUPLE => return Arguments::Perhaps,
                Some(view) if view.is_hole() => return Arguments::Never,
                Some(view) => (view.arguments().filter(|arg| **arg != [Piece::HOLE]).count(), view.root().arity()),
                None => {
                    let (own, labels) = (signature.label_ids(constructor(low)), signature.label_ids(wanted));
                    (labels.iter().filter(|label| own.contains(label)).count(), labels.len().max(1))
                }
            };
            [Arguments::Never, Arguments::Perhaps, Arguments::Always]
                [usize::from(present > 0) + usize::from(present == all && all > 0 && are_values)]
        };
        let mut each = self.domains.nearest(lower).into_iter().filter(|&low| is_below(signature, low, high)).map(of);
        let first = each.next().unwrap_or(Arguments::Perhaps);
        if each.all(|other| other == first) { first } else { Arguments::Perhaps }
    }

    /// A term with new variables as its arguments, which get these marks and this tier. A record or a variant grows.
    pub fn fresh_term(&mut self, head: Head, born: FactId, (marks, tier): (u8, u8)) -> Id {
        let labels = labels_of(self.signature, head);
        let argument = |label: Label| {
            let flipped = if label.variance() == Variance::Contra { mark::PREFERS_HIGH } else { 0 };
            let unranked = if label.is_invariant() { mark::PREFERRED } else { 0 };
            let ty = self.variable(born, (marks ^ flipped) & !unranked);
            self.trail[ty].tier = tier;
            Arg { label, ty }
        };
        let args: Args = labels.into_iter().map(argument).collect();
        let term = self.terms.push(constructor(head), args);
        self.take_in_nodes();
        let node = &mut self.trail[term];
        (node.born, node.tier, node.flags, node.features) = (born, tier, marks, Features::VARIABLES);
        node.flags |= if matches!(head, Head::RECORD | Head::VARIANT) { mark::GROWS } else { 0 };
        term
    }
}
