//! Which head a variable takes: the nearest to its bounds that is left, and the conflict when none is.

use smallvec::SmallVec;

use super::decisions::Near;
use super::search::Search;
use crate::closure::domains::{Set, constructor, head_of, is_below, is_beyond, keep_nearest, length_of};
use crate::closure::facts::{DOUBT, FactId, OPEN, flag, mark};
use crate::decompose::{bounds, flattened, may_hold};
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Head, Way};
use crate::signature::Heads;

/// Leaving out each of more bounds than this in turn would cost more than a better blame saves.
const MOST_BOUNDS_WEIGHED: usize = 16;

pub(super) type Facts = SmallVec<[FactId; 8]>;

/// What a variable is tried as: a head as a case of a complete split, or a guess of some kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Attempt {
    pub what: Id,
    pub kind: u32,
}

impl Attempt {
    pub fn head(head: Head) -> Attempt {
        Attempt { what: head.into(), kind: 0 }
    }
}

impl Search<'_> {
    /// The no-goods of a variable, a choice or a growing term that still hold, each with what it rules out.
    #[inline]
    pub fn no_goods(&self, subject: Id) -> impl Iterator<Item = (FactId, Attempt)> + Clone {
        let has_some = subject.slot().is_none() || self.trail[subject].is(mark::HAS_NO_GOODS);
        let all = has_some.then(|| self.no_goods.get(&subject)).flatten().into_iter().flatten().copied();
        all.filter(|&fact| self.trail.is_alive(fact))
            .map(|fact| (fact, Attempt { what: self.trail[fact].b, kind: self.trail[fact].next[0] }))
    }

    pub fn has_lost(&self, subject: Id, attempt: Attempt) -> bool {
        self.no_goods(subject).any(|(_, lost)| lost == attempt)
    }

    fn lost_heads(&self, variable: Id) -> Heads {
        let mut heads: Heads = self
            .no_goods(variable)
            .filter(|(_, lost)| lost.kind == 0)
            .filter_map(|(_, lost)| lost.what.constant())
            .collect();
        heads.sort_unstable();
        heads
    }

    /// The head nearest to the bounds on this side. Of several, it is favoured, then has the fewest arguments, and
    /// then is declared first.
    #[inline]
    pub fn nearest_head(&mut self, variable: Id, side: Way) -> Option<Head> {
        let lower = self.lower_set(variable);
        let may_be_rigid = self.may_be_rigid(lower.unwrap_or(Set::ALL));
        if may_be_rigid && let Some(rigid) = self.nearest_rigid(variable, side) {
            return Some(rigid);
        }
        let obvious = lower.and_then(Set::single).filter(|&head| side == Way::Down && head != Head::TUPLE);
        if let Some(class) = obvious.and_then(|literal| self.class_of(variable, literal)) {
            return Some(class);
        }
        if let Some(head) = obvious.filter(|&head| {
            !self.trail[variable].is(mark::HAS_NO_GOODS) && self.first_against(variable, head).is_none()
        }) {
            return Some(head);
        }
        if lower.is_none()
            && side == Way::Up
            && let Some(head) = self.lowest_bound(variable)
        {
            return Some(head);
        }
        let signature = self.signature;
        let weight = |&head: &Head| {
            (
                signature.declared().favour(constructor(head)),
                2 * length_of(head).unwrap_or(signature.label_ids(head).len()) + usize::from(head.is_family()),
                head,
            )
        };
        let nearest = self.nearest_heads(variable, side).into_iter().min_by_key(weight);
        nearest.or_else(|| signature.rigids().filter(|_| may_be_rigid).find(|&rigid| self.suits(variable, rigid)))
    }

    /// The head of a bound that is below the heads of all the others, unless some attempt has failed.
    #[inline]
    fn lowest_bound(&self, variable: Id) -> Option<Head> {
        let mut heads =
            self.trail.bounds(variable).iter(&self.trail).map(|bound| head_of(&self.terms, self.trail[bound].b));
        let first = heads.next().filter(|_| !self.trail[variable].is(mark::HAS_NO_GOODS))??;
        let lower = |a, b| [(a, b), (b, a)].into_iter().find(|&(a, b)| is_below(self.signature, a, b)).map(|(a, _)| a);
        heads.try_fold(first, |lowest, head| lower(lowest, head?)).filter(|&head| head != Head::TUPLE)
    }

    /// The class that a literal widens to in this variable, if one fits its bounds and has not failed.
    #[inline]
    pub fn class_of(&mut self, variable: Id, literal: Head) -> Option<Head> {
        let declared = self.signature.declared();
        if !declared.is_literal(literal) || self.trail[variable].is(mark::PREFERRED) {
            return None;
        }
        let mut classes = self.signature.layer.neighbours(literal, Way::Up);
        classes.retain(|&mut class| {
            Some(class) != self.signature.extreme(Way::Up)
                && !declared.is_literal(class)
                && self.signature.is_constant(class)
        });
        classes.sort_unstable_by_key(|&class| (declared.favour(class), class));
        classes.into_iter().find(|&class| {
            !self.has_lost(variable, Attempt::head(class)) && self.first_against(variable, class).is_none()
        })
    }

    /// Whether the upper bounds alone leave no head. Propagation tests a domain only against the lower ones.
    #[inline]
    pub fn has_no_common_subtype(&mut self, variable: Id) -> bool {
        let (node, signature) = (&self.trail[variable], self.signature);
        if node.count < 2
            || node.cut != NONE
            || !self.is_open(variable)
            || signature.extreme(Way::Down).is_some()
            || self.may_have_no_head(Set::ALL)
        {
            return false;
        }
        let (mut bounds, mut common) = (self.trail.bounds(variable), Set::ALL);
        for _ in 0..MOST_BOUNDS_WEIGHED {
            let Some(bound) = bounds.next(&self.trail) else { break };
            let set = self.core.extent(self.core.trail[bound].b, Way::Down);
            common = self.domains.and(signature, common, set, Way::Down);
        }
        !common.is_all() && self.domains.nearest(common).is_empty()
    }

    /// The constructors of the domain beyond which no other lies on this side.
    pub fn nearest_heads(&mut self, variable: Id, side: Way) -> Heads {
        let bounds: Facts = self.trail.bounds(variable).iter(&self.trail).collect();
        self.heads_between(self.trail[variable].cut, &bounds, &self.lost_heads(variable), side)
    }

    fn heads_between(&mut self, cut: FactId, bounds: &[FactId], lost: &[Head], side: Way) -> Heads {
        let (signature, way) = (self.signature, side.opposite());
        let lower = self.trail.facts.get(cut as usize).map_or(Set::ALL, |cut| Set(cut.b.0));
        let uppers: SmallVec<[Set; 8]> =
            bounds.iter().map(|&bound| self.core.extent(self.core.trail[bound].b, Way::Down)).collect();
        let domains = &mut self.core.closure.domains;
        let own = if side == Way::Down {
            lower
        } else {
            uppers.iter().fold(Set::ALL, |all, &set| domains.and(signature, all, set, way))
        };
        let start = if own.is_all() { domains.ends(signature, way) } else { domains.nearest(own) };
        let others = if side == Way::Down { &uppers[..] } else { std::slice::from_ref(&lower) };
        let mut found = domains.first_beyond(signature, start.clone(), way, |domains, head| {
            let fits = others.iter().all(|&set| domains.contains(signature, set, side, head));
            fits.then(|| head != Head::TUPLE && lost.binary_search(&head).is_err())
        });
        // Of those that it starts from, none lies beyond another.
        if !found.iter().all(|head| start.binary_search(head).is_ok()) {
            keep_nearest(signature, &mut found, way);
        }
        found
    }

    /// The terms that stand directly on one side of a variable, each with the reasons.
    #[inline]
    pub fn terms_beside(&self, variable: Id, side: Way) -> impl Iterator<Item = (Id, [FactId; 2])> + Clone {
        let edges = self.trail.edges(variable, side).iter(&self.trail);
        edges
            .map(move |edge| (self.trail.resolve(self.trail[edge].end(side)), edge))
            .filter(|((term, _), _)| *term != OPEN)
            .map(|((term, why), edge)| (term, [edge, why]))
    }

    /// A rigid variable that is a bound on this side, or lies beyond one that is.
    fn nearest_rigid(&mut self, variable: Id, side: Way) -> Option<Head> {
        let is_operator = |&(term, _): &(Id, _)| self.terms.head(term).is_some_and(|head| head.in_order().is_none());
        let mut todo: SmallVec<[Id; 4]> =
            self.terms_beside(variable, side).filter(is_operator).map(|(term, _)| term).take(4).collect();
        let (signature, mut next) = (self.signature, 0);
        while let Some(&term) = todo.get(next) {
            next += 1;
            let further = match self.terms.head(term) {
                Some(head) if head.is_rigid() && self.suits(variable, head) => return Some(head),
                Some(head) if head.has_members() => flattened(signature, &mut self.terms, term, head),
                Some(head) if head.is_alias() => [self.unfolded(term)].into_iter().collect(),
                _ => bounds(signature, &mut self.terms, term, side.opposite()),
            };
            self.take_in_nodes();
            self.steps += further.len();
            further.into_iter().for_each(|term| todo.extend((!todo.contains(&term)).then_some(term)));
        }
        None
    }

    /// Whether the heads of its bounds allow a variable to be this rigid one.
    fn suits(&mut self, variable: Id, rigid: Head) -> bool {
        let lows = self.terms_beside(variable, Way::Down).map(|(term, _)| (term, rigid.into()));
        let highs = self.trail.bounds(variable).iter(&self.trail).map(|bound| (rigid.into(), self.trail[bound].b));
        let pairs: SmallVec<[(Id, Id); 8]> = lows.chain(highs).collect();
        self.steps += pairs.len();
        let signature = self.signature;
        let suits = !self.has_lost(variable, Attempt::head(rigid))
            && pairs.into_iter().all(|(low, high)| may_hold(signature, &mut self.terms, low, high));
        self.take_in_nodes();
        suits
    }

    /// Where values may be unions and not intersections, `Up`: whatever is above one is above some constructor in it.
    pub fn side_of_members(&self) -> Option<Way> {
        let [unions, intersections] =
            [Features::UNIONS, Features::INTERSECTIONS].map(|kind| self.rules.values.has_any(kind));
        (unions != intersections).then_some(if unions { Way::Up } else { Way::Down })
    }

    /// The facts by which no constructor or rigid variable could be a member of the variable's value, if there are
    /// such.
    fn against_members(&mut self, variable: Id) -> Option<Facts> {
        let (side, signature) = (self.side_of_members()?, self.signature);
        let no_goods =
            self.no_goods(variable).filter(|&(fact, lost)| lost.kind == 0 && self.trail[fact].is(flag::FOR_MEMBERS));
        let (mut reasons, mut lost): (Facts, Heads) =
            no_goods.filter_map(|(fact, lost)| Some((fact, lost.what.constant()?))).unzip();
        lost.sort_unstable();
        let bounds: Facts = self.trail.bounds(variable).iter(&self.trail).filter(|_| side == Way::Up).collect();
        let cut = if side == Way::Up { NONE } else { self.trail[variable].cut };
        let is_empty = |search: &mut Self, bounds: &[FactId]| search.heads_between(cut, bounds, &lost, side).is_empty();
        if !is_empty(self, &bounds) {
            return None;
        }
        let mut near: Near = if side == Way::Up {
            self.bounds_above(variable).collect()
        } else {
            self.terms_beside(variable, side).collect()
        };
        near.sort_by_key(|(_, why)| why.iter().map(|&reason| self.trail.level(reason)).max());
        for rigid in signature.rigids().filter(|rigid| lost.binary_search(rigid).is_err()) {
            self.steps += near.len();
            let against = near.iter().find(|&&(term, _)| {
                let (low, high) = side.ordered(rigid.into(), term);
                !may_hold(signature, &mut self.terms, low, high)
            });
            self.take_in_nodes();
            reasons.extend(against?.1);
        }
        reasons.extend(self.oldest_enough(bounds, is_empty).into_iter().chain([cut, self.trail[variable].born]));
        Some(reasons)
    }

    /// Drops the bounds that rest on the newest decisions, as long as the others are enough.
    fn oldest_enough(&mut self, mut bounds: Facts, is_enough: impl Fn(&mut Self, &[FactId]) -> bool) -> Facts {
        bounds.sort_by_key(|&bound| self.trail[bound].level);
        for at in (0..bounds.len()).rev().take(MOST_BOUNDS_WEIGHED) {
            let bound = bounds.remove(at);
            if self.trail[bound].level == 0 || !is_enough(self, &bounds) {
                bounds.insert(at, bound);
            }
        }
        bounds
    }

    /// Reports that a variable has no head left, and blames the oldest facts that say so.
    #[cold]
    pub fn report_no_head(&mut self, variable: Id) {
        let reasons = self.against_members(variable).unwrap_or_else(|| self.against_heads(variable));
        let conflict = self.trail.all_of(reasons);
        // It goes even before the decision that will be blamed.
        self.put_first(variable, self.trail.facts.len() as FactId);
        self.conflicts.push_back(conflict);
    }

    fn against_heads(&mut self, variable: Id) -> Facts {
        let lost = self.lost_heads(variable);
        let (mut cut, mut bounds): (_, Facts) =
            (self.trail[variable].cut, self.trail.bounds(variable).iter(&self.trail).collect());
        let may_be_operator = self.rules.values.has_any(Features::UNIONS | Features::INTERSECTIONS);
        let mut reasons: Vec<FactId> = vec![self.trail[variable].born, if may_be_operator { DOUBT } else { NONE }];
        // Where the heads are no complete split, a lost guess may be the answer, once its reasons have gone.
        let is_incomplete =
            may_be_operator || self.no_goods(variable).any(|(fact, _)| self.trail[fact].is(flag::ON_DOUBT));
        reasons
            .extend(self.no_goods(variable).filter(|(_, lost)| is_incomplete || lost.kind == 0).map(|(fact, _)| fact));
        if may_be_operator || self.may_be_rigid(self.lower_set(variable).unwrap_or(Set::ALL)) {
            reasons.extend(self.terms_beside(variable, Way::Down).flat_map(|(_, why)| why));
        } else {
            let is_empty = |search: &mut Self, cut: FactId, bounds: &[FactId]| {
                let lower = search.trail.facts.get(cut as usize).map_or(Set::ALL, |cut| Set(cut.b.0));
                let side = if lower.is_all() { Way::Up } else { Way::Down };
                !search.may_be_rigid(lower) && search.heads_between(cut, bounds, &lost, side).is_empty()
            };
            for older in self.trail.cuts(variable).iter(&self.trail).skip(1).chain([NONE]).collect::<Facts>() {
                if self.trail.level(older) < self.trail.level(cut) && is_empty(self, older, &bounds) {
                    cut = older;
                }
            }
            bounds = self.oldest_enough(bounds, |search, bounds| is_empty(search, cut, bounds));
        }
        reasons.into_iter().chain(bounds).chain([cut]).collect()
    }

    /// Whether a bound says anything of the arguments of a type with this head.
    pub fn tells_of(&self, term: Id, head: Head, side: Way) -> bool {
        match term.constant() {
            None => true,
            Some(own) if !own.is_declared() => true,
            Some(own) => {
                side == Way::Down
                    && is_beyond(self.signature, own, head, Way::Up)
                    && self.signature.layer.view(own, constructor(head)).is_some()
            }
        }
    }
}
