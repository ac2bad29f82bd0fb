//! The trail: all that is known, in the order in which it was derived, each fact with its reasons.
//!
//! Facts hang on their nodes in linked lists, newest first. So the trail is the queue of propagation and the undo log.

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;

use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Features, Label, Way};

pub(crate) type FactId = u32;

/// Up to three reasons, each a fact or a given constraint. `NONE` fills the rest.
pub(crate) type Why = [FactId; 3];

const GIVEN: u32 = 1 << 31;
/// A term keeps this many of its pairs in a list, where looking costs less than hashing.
const PAIRS_LISTED: u8 = 6;

/// Most pairs are new, and a Bloom filter of one word shows that without a walk along the list.
#[inline]
fn filter_bit(high: Id) -> u32 {
    1 << (high.0.wrapping_mul(0x9E37_79B9) >> 27)
}

/// The reason that is a constraint of the problem.
pub(crate) fn given(constraint: u32) -> FactId {
    constraint | GIVEN
}

pub(crate) fn as_given(reason: FactId) -> Option<u32> {
    (reason >= GIVEN && reason != NONE).then_some(reason & !GIVEN)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `a <: b`, and one of them is a variable.
    Edge,
    /// `a <: b`, and neither is.
    Pair,
    /// The term `b` lies above the variable `a`, perhaps through other variables.
    Bound,
    /// The head of `a` is in the set `b`, by what lies below it.
    Cut,
    /// The variable `a` is the term `b`.
    Value,
    /// The open record or variant `a` has a label, whose argument is `b`.
    Field,
    /// The open record or variant `a` cannot have the label `b`.
    Lack,
    /// Another derivation of the pair `a <: b`, for when the first is retracted.
    Spare,
    /// One way is chosen for the pair whose choice has the number `a`.
    Way,
    /// The subject `a` cannot take the option `b`.
    NoGood,
    /// Types may repeat themselves `b` times below the variable `a`. No refutation may rest on this.
    Limit,
    /// The value of the variable `a` was used where no member of it could stand in.
    Whole,
    /// Just its reasons together.
    And,
}

/// Bits of [`Fact::flags`].
pub(crate) mod flag {
    pub const DEAD: u16 = 1;
    pub const DECISION: u16 = 1 << 1;
    /// A decision that is no case of a complete split, so that its failure teaches nothing.
    pub const GUESS: u16 = 1 << 2;
    /// An edge that holds in both directions.
    pub const EQUATION: u16 = 1 << 3;
    /// An edge from or to a member of the union or intersection at one end of another.
    pub const MEMBER: u16 = 1 << 4;
    /// A bound that stands for all others with its head.
    pub const SUMMARY: u16 = 1 << 5;
    /// These three pass to whatever rests on the fact: a guess, a value from an exact engine, or no consequence at all.
    pub const ON_GUESS: u16 = 1 << 6;
    pub const ON_HINT: u16 = 1 << 7;
    pub const ON_DOUBT: u16 = 1 << 8;
    /// A no-good that rests only on the bounds that each member of a union, or of an intersection, would have too.
    pub const FOR_MEMBERS: u16 = 1 << 9;
    pub const INHERITED: u16 = ON_GUESS | ON_HINT | ON_DOUBT;
}

/// The level of a fact that rests on a limit, and on no decision.
pub(crate) const LIMIT_LEVEL: u32 = 1;
/// Set in the level of a decision that serves no preference, so that such decisions are the first to be blamed.
pub(crate) const UNPREFERRED: u32 = 1 << 31;
/// The reason for leaving out options that may not all fail.
pub(crate) const DOUBT: FactId = 0;

/// What a walk along a list reads comes first, so that it is mostly in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Fact {
    pub a: Id,
    pub b: Id,
    /// The next older fact in the lists that it is in.
    pub next: [FactId; 2],
    pub flags: u16,
    pub kind: Kind,
    /// The newest decision beneath it, or zero if it follows from the problem alone.
    pub level: u32,
    pub why: Why,
}

impl Fact {
    #[inline]
    pub fn is(&self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    /// The end that lies in this direction.
    #[inline]
    pub fn end(&self, way: Way) -> Id {
        if way == Way::Up { self.b } else { self.a }
    }

    /// The facts among its reasons.
    #[inline]
    pub fn premises(&self) -> impl Iterator<Item = FactId> + use<> {
        self.why.into_iter().filter(|&reason| reason < GIVEN)
    }

    /// Of a field.
    pub fn label(&self) -> Label {
        Label(self.next[1])
    }
}

/// The state of a variable that has no value.
pub(crate) const OPEN: Id = Id(NONE);

/// Bits of [`Node::flags`].
pub(crate) mod mark {
    /// A record or a variant whose labels are facts, so that it can gain and lose them.
    pub const GROWS: u8 = 1;
    /// A variable, or a type with one outside any constructor.
    pub const EXPOSED: u8 = 1 << 1;
    /// Some upper bounds were left out, since nothing below could meet them.
    pub const LACKS_BOUNDS: u8 = 1 << 2;
    pub const PREFERS_HIGH: u8 = 1 << 3;
    pub const PREFERRED: u8 = 1 << 4;
    pub const HAS_NO_GOODS: u8 = 1 << 5;
    /// Its `support` says that its value is above it, and not below.
    pub const SUPPORTED_ABOVE: u8 = 1 << 6;
    /// It was decided as a constant, before the heads with arguments.
    pub const EARLY: u8 = 1 << 7;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// A variable's value or `OPEN`; a term is its own.
    pub state: Id,
    pub value: FactId,
    /// If its value is a guess that is a bound too: the reason for the bound. Otherwise the same as `value`.
    pub support: FactId,
    /// The edges or pairs that lead up, and those that lead down.
    pub edges: [FactId; 2],
    /// A variable's bounds, or a growing term's fields. In any other term, each listed pair clears its `filter_bit`.
    pub bounds: FactId,
    /// A variable's newest cut. The search keeps the key of a term that it has made here.
    pub cut: FactId,
    /// The fact that it was made for, if it is none of the problem's.
    pub born: FactId,
    /// Scratch for walks.
    pub visit: u32,
    /// A variable's bounds or a term's listed pairs, up to 255.
    pub count: u8,
    pub flags: u8,
    /// How many summaries it lies within.
    pub tier: u8,
    pub features: Features,
}

impl Node {
    pub fn new(state: Id, features: Features, flags: u8) -> Node {
        let [value, support, bounds, cut, born] = [NONE; 5];
        Node {
            state,
            value,
            support,
            edges: [NONE; 2],
            bounds,
            cut,
            born,
            visit: 0,
            count: 0,
            flags,
            tier: 0,
            features,
        }
    }

    #[inline]
    fn set_value(&mut self, state: Id, value: FactId) {
        (self.state, self.value, self.support) = (state, value, value);
    }

    #[inline]
    pub fn is(&self, mark: u8) -> bool {
        self.flags & mark != 0
    }
}

/// A place in one of the lists. It stays valid while facts are added or die.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    at: FactId,
    link: usize,
}

impl Cursor {
    /// The next living fact.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Option<FactId> {
        loop {
            let (id, fact) = (self.at, trail.facts.get(self.at as usize)?);
            self.at = fact.next[self.link];
            prefetch_index(&trail.facts, self.at.min(id) as usize);
            if !fact.is(flag::DEAD) {
                return Some(id);
            }
        }
    }

    #[inline]
    pub fn iter(mut self, trail: &Trail) -> impl Iterator<Item = FactId> + Clone {
        std::iter::from_fn(move || self.next(trail))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    pub facts: Vec<Fact>,
    pub nodes: Vec<Node>,
    /// No earlier fact has a level, or a flag that passes on.
    first_level: FactId,
    /// The pairs and bounds that are not found in a short list.
    hashed: FxHashMap<(Id, Id), FactId>,
    fields: FxHashMap<(Id, Label), FactId>,
}

impl std::ops::Index<FactId> for Trail {
    type Output = Fact;

    #[inline]
    fn index(&self, fact: FactId) -> &Fact {
        &self.facts[fact as usize]
    }
}

impl std::ops::Index<Id> for Trail {
    type Output = Node;

    #[inline]
    fn index(&self, node: Id) -> &Node {
        &self.nodes[node.0 as usize]
    }
}

impl std::ops::IndexMut<Id> for Trail {
    #[inline]
    fn index_mut(&mut self, node: Id) -> &mut Node {
        &mut self.nodes[node.0 as usize]
    }
}

impl Trail {
    pub fn clear(&mut self) {
        self.facts.clear();
        self.nodes.clear();
        self.hashed.clear();
        self.fields.clear();
        self.first_level = GIVEN - 1;
        // No decision may have the number of a lower level.
        for flags in [flag::ON_DOUBT, 0] {
            self.push(Kind::And, (OPEN, OPEN), [NONE; 3], flags);
        }
    }

    /// Adds a fact, and hangs it on its nodes. With `DECISION`, it is a level of its own.
    #[inline(always)]
    pub fn push(&mut self, kind: Kind, (a, b): (Id, Id), why: Why, mut flags: u16) -> FactId {
        let (id, mut level) = (self.facts.len() as FactId, 0);
        // Reading a premise may miss the cache, and those before the first decision or limit pass nothing on.
        for reason in why {
            if self.may_pass_on(reason) {
                level = level.max(self[reason].level);
                flags |= self[reason].flags & flag::INHERITED;
            }
        }
        if flags & (flag::DECISION | flag::INHERITED) != 0 && id > DOUBT {
            self.first_level = self.first_level.min(id);
            level = if flags & flag::DECISION != 0 { id | UNPREFERRED } else { level };
        }
        let mut next = [NONE; 2];
        match kind {
            Kind::Edge => {
                for (link, end) in [a, b].into_iter().enumerate() {
                    if let Some(node) = self.nodes.get_mut(end.0 as usize).filter(|node| node.state != end) {
                        next[link] = std::mem::replace(&mut node.edges[link], id);
                    }
                }
            }
            Kind::Pair => next = self.link_pair(id, a, b),
            Kind::Bound => {
                let node = &mut self[a];
                next[0] = std::mem::replace(&mut node.bounds, id);
                node.count = node.count.saturating_add(1);
            }
            Kind::Cut => next[0] = std::mem::replace(&mut self[a].cut, id),
            Kind::Value => self[a].set_value(b, id),
            _ => {}
        }
        self.facts.push(Fact { a, b, why, next, level, flags, kind });
        id
    }

    /// A constraint, and `NONE`, are negative.
    #[inline]
    fn may_pass_on(&self, reason: FactId) -> bool {
        reason as i32 >= self.first_level as i32
    }

    #[inline]
    fn link_pair(&mut self, id: FactId, a: Id, b: Id) -> [FactId; 2] {
        let mut next = [NONE; 2];
        match self.nodes.get_mut(a.0 as usize) {
            Some(node) if node.count < PAIRS_LISTED && !node.is(mark::GROWS) => {
                next[0] = std::mem::replace(&mut node.edges[0], id);
                node.count += 1;
                node.bounds &= !filter_bit(b);
            }
            node => {
                node.filter(|node| node.is(mark::GROWS))
                    .into_iter()
                    .for_each(|node| next[0] = std::mem::replace(&mut node.edges[0], id));
                self.hashed.insert((a, b), id);
            }
        }
        if let Some(node) = self.nodes.get_mut(b.0 as usize).filter(|node| node.is(mark::GROWS)) {
            next[1] = std::mem::replace(&mut node.edges[1], id);
        }
        next
    }

    pub fn push_field(&mut self, (term, label): (Id, Label), argument: Id, why: Why, flags: u16) -> FactId {
        let id = self.push(Kind::Field, (term, argument), why, flags);
        self.facts[id as usize].next = [std::mem::replace(&mut self[term].bounds, id), label.0];
        self.fields.insert((term, label), id);
        id
    }

    /// One fact that rests on all these.
    pub fn all_of(&mut self, reasons: impl IntoIterator<Item = FactId>) -> FactId {
        let (mut why, mut count) = ([NONE; 3], 0);
        for reason in reasons.into_iter().filter(|&reason| reason != NONE) {
            if count == why.len() {
                (why, count) = ([self.push(Kind::And, (OPEN, OPEN), why, 0), NONE, NONE], 1);
            }
            self.first_level = if reason == DOUBT { DOUBT } else { self.first_level };
            why[count] = reason;
            count += 1;
        }
        if count > 1 { self.push(Kind::And, (OPEN, OPEN), why, 0) } else { why[0] }
    }

    /// Whether a reason still holds.
    #[inline]
    pub fn is_alive(&self, reason: FactId) -> bool {
        self.facts.get(reason as usize).is_none_or(|fact| !fact.is(flag::DEAD))
    }

    #[inline]
    pub fn level(&self, reason: FactId) -> u32 {
        if self.may_pass_on(reason) { self[reason].level } else { 0 }
    }

    /// The term that a type stands for, or `OPEN`; and the reason.
    #[inline]
    pub fn resolve(&self, ty: Id) -> (Id, FactId) {
        self.nodes.get(ty.0 as usize).map_or((ty, NONE), |node| (node.state, node.value))
    }

    /// Like `resolve`, with the reason for no more than that the term lies on this side of the type. What follows from
    /// that holds without a guess, so it neither blames the guess nor goes with it.
    #[inline]
    pub fn resolve_towards(&self, ty: Id, side: Way) -> (Id, FactId) {
        self.nodes.get(ty.0 as usize).map_or((ty, NONE), |node| {
            (node.state, if node.is(mark::SUPPORTED_ABOVE) == (side == Way::Up) { node.support } else { node.value })
        })
    }

    #[inline]
    pub fn has_mark(&self, ty: Id, mark: u8) -> bool {
        self.nodes.get(ty.0 as usize).is_some_and(|node| node.is(mark))
    }

    #[inline]
    pub fn edges(&self, node: Id, way: Way) -> Cursor {
        Cursor { at: self[node].edges[way as usize], link: way as usize }
    }

    #[inline]
    pub fn prefetch(&self, fact: FactId) {
        prefetch_index(&self.facts, if fact == NONE { 0 } else { fact as usize });
    }

    /// Fetches the first fact of each of a node's lists.
    #[inline]
    pub fn prefetch_lists(&self, node: Id) {
        let Node { edges: [up, down], bounds, cut, .. } = self[node];
        [up, down, bounds, cut].into_iter().for_each(|fact| self.prefetch(fact));
    }

    /// Like `edges`, after the dead have been taken out of the list. No cursor may be in it.
    pub fn living_edges(&mut self, node: Id, way: Way) -> Cursor {
        self[node].edges[way as usize] = self.unlink_dead(self.edges(node, way));
        self.edges(node, way)
    }

    pub fn drop_dead_bounds(&mut self, node: Id) {
        self[node].bounds = self.unlink_dead(self.bounds(node));
    }

    /// Gives the first living fact.
    fn unlink_dead(&mut self, mut list: Cursor) -> FactId {
        let first = list.next(self).unwrap_or(NONE);
        let mut last = first;
        while last != NONE {
            let next = list.next(self).unwrap_or(NONE);
            self.facts[last as usize].next[list.link] = next;
            last = next;
        }
        first
    }

    /// A variable's bounds, or a growing term's fields.
    #[inline]
    pub fn bounds(&self, node: Id) -> Cursor {
        Cursor { at: self[node].bounds, link: 0 }
    }

    pub fn cuts(&self, variable: Id) -> Cursor {
        Cursor { at: self[variable].cut, link: 0 }
    }

    #[inline]
    pub fn pair(&self, a: Id, b: Id) -> Option<FactId> {
        if let Some(node) = self.nodes.get(a.0 as usize).filter(|node| !node.is(mark::GROWS)) {
            let walk = || self.edges(a, Way::Up).iter(self).find(|&pair| self[pair].b == b);
            let listed = if node.bounds & filter_bit(b) == 0 { walk() } else { None };
            if listed.is_some() || node.count < PAIRS_LISTED {
                return listed;
            }
        }
        self.hashed(a, b)
    }

    pub fn hashed(&self, a: Id, b: Id) -> Option<FactId> {
        self.hashed.get(&(a, b)).copied().filter(|&fact| self.is_alive(fact))
    }

    pub fn hash(&mut self, fact: FactId) {
        self.hashed.insert((self[fact].a, self[fact].b), fact);
    }

    pub fn field(&self, term: Id, label: Label) -> Option<FactId> {
        self.fields.get(&(term, label)).copied().filter(|&fact| self.is_alive(fact))
    }

    /// The decision or the summary that made the term which a variable is an argument of.
    #[inline]
    fn maker(&self, variable: Id) -> Option<FactId> {
        let born = self[variable].born;
        match self.facts.get(born as usize)? {
            fact if fact.kind == Kind::Field => Some(self[fact.a].born),
            fact => matches!(fact.kind, Kind::Value | Kind::Bound).then_some(born),
        }
    }

    /// The variable whose value or summary this one is an argument of.
    pub fn owner(&self, variable: Id) -> Option<Id> {
        self.maker(variable).map(|maker| self[maker].a)
    }

    /// The variable of the problem that this one is a part of.
    pub fn root(&self, variable: Id) -> Id {
        std::iter::successors(Some(variable), |&part| self.owner(part)).last().unwrap_or(variable)
    }

    /// How many owners lie between a variable and its root. Each maker keeps that of its own variable.
    #[inline]
    pub fn depth(&self, variable: Id) -> u32 {
        self.maker(variable).map_or(0, |maker| self[maker].next[1].wrapping_add(1))
    }

    /// Marks a fact as retracted. It stays in its lists, unless it is at the front.
    pub fn kill(&mut self, id: FactId) {
        self.facts[id as usize].flags |= flag::DEAD;
        let Fact { a, kind, .. } = self[id];
        match kind {
            Kind::Value => self[a].set_value(OPEN, NONE),
            Kind::Cut => self[a].cut = self.cuts(a).next(self).unwrap_or(NONE),
            Kind::Bound => {
                self[a].bounds = self.bounds(a).next(self).unwrap_or(NONE);
                self[a].count -= u8::from((1..u8::MAX).contains(&self[a].count));
            }
            _ => {}
        }
    }

    /// Forgets the newest facts and nodes. None may have been killed.
    pub fn truncate(&mut self, facts: usize, nodes: usize) {
        while self.facts.len() > facts {
            let id = self.facts.len() as FactId - 1;
            let fact @ Fact { a, b, next, kind, .. } = self[id];
            match kind {
                Kind::Edge | Kind::Pair => {
                    for (link, end) in [a, b].into_iter().enumerate() {
                        if let Some(node) = self.nodes.get_mut(end.0 as usize).filter(|node| node.edges[link] == id) {
                            node.edges[link] = next[link];
                            node.count -= u8::from(kind == Kind::Pair && !node.is(mark::GROWS));
                        }
                    }
                }
                Kind::Bound => {
                    self[a].bounds = next[0];
                    self[a].count -= u8::from(self[a].count != u8::MAX);
                }
                Kind::Cut => self[a].cut = next[0],
                Kind::Value => self[a].set_value(OPEN, NONE),
                Kind::Field => {
                    self[a].bounds = next[0];
                    self.fields.remove(&(a, fact.label()));
                }
                _ => {}
            }
            let may_be_hashed = kind == Kind::Pair || (kind == Kind::Bound && self[a].count >= PAIRS_LISTED);
            if may_be_hashed && self.hashed.get(&(a, b)) == Some(&id) {
                self.hashed.remove(&(a, b));
            }
            self.facts.pop();
        }
        self.nodes.truncate(nodes);
    }

    /// The facts that a fact rests on, itself included, as far as `wanted` accepts them.
    pub fn beneath(&self, fact: FactId, wanted: impl Fn(&Fact) -> bool) -> Vec<FactId> {
        let (mut found, mut seen, mut next) = (vec![fact], rustc_hash::FxHashSet::default(), 0);
        while let Some(&fact) = found.get(next) {
            found.extend(self[fact].premises().filter(|&premise| wanted(&self[premise]) && seen.insert(premise)));
            next += 1;
        }
        found
    }

    /// The constraints that a fact rests on, in rising order.
    pub fn constraints_beneath(&self, fact: FactId) -> Vec<u32> {
        let reasons = self.beneath(fact, |_| true).into_iter().flat_map(|fact| self[fact].why);
        let mut constraints: Vec<u32> = reasons.filter_map(as_given).collect();
        constraints.sort_unstable();
        constraints.dedup();
        constraints
    }
}
