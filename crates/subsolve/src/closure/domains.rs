//! Domains: the heads above some lower bounds, or below some upper ones, each set kept as its nearest members.
//!
//! Nothing here lists a hierarchy or ranks it, so new classes and rigid variables cost nothing. Tuples of each length
//! are a head of their own, just above `tuple` itself, which then stands for "any length".

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::decompose::bounds;
use crate::handle::Id;
use crate::head::{Head, Label, Way};
use crate::signature::{Heads, Signature};
use crate::terms::Terms;

/// The constructors at or beyond some nearest ones, in a direction that its user knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(pub u32);

const LISTED: u32 = 1 << 30;
/// No bound rules out the rigid variables that have no lower bound of their own.
const OR_RIGID: u32 = 1 << 31;

impl Set {
    pub const ALL: Set = Set((LISTED - 1) | OR_RIGID);
    pub const EMPTY: Set = Set(LISTED - 2);

    #[inline]
    pub fn beyond(head: Head) -> Set {
        Set(head.0)
    }

    /// Its one nearest member.
    #[inline]
    pub fn single(self) -> Option<Head> {
        Some(Head(self.0 & !OR_RIGID)).filter(|head| head.0 < Head::FIRST_ALIAS)
    }

    #[inline]
    pub fn is_all(self) -> bool {
        self.0 | OR_RIGID == Set::ALL.0
    }

    #[inline]
    pub fn admits_rigids(self) -> bool {
        self.0 & OR_RIGID != 0
    }

    fn or_rigid(self, admits: bool) -> Set {
        Set(self.0 & !OR_RIGID | if admits { OR_RIGID } else { 0 })
    }
}

/// The head of the tuples of one length.
pub(crate) fn tuple_of(length: usize) -> Head {
    Head(Head::FIRST_LENGTH + length as u32)
}

pub(crate) fn length_of(head: Head) -> Option<usize> {
    (Head::FIRST_LENGTH..Head::FIRST_ALIAS).contains(&head.0).then(|| (head.0 - Head::FIRST_LENGTH) as usize)
}

/// The labels that every type with this head has.
#[inline]
pub(crate) fn labels_of(signature: &Signature, head: Head) -> SmallVec<[Label; 4]> {
    length_of(head)
        .map_or_else(|| signature.label_ids(head).into(), |length| (0..length).map(Label::position).collect())
}

/// The constructor that a head of a domain is.
#[inline]
pub(crate) fn constructor(head: Head) -> Head {
    if length_of(head).is_some() { Head::TUPLE } else { head }
}

/// A constructor's head as domains have it.
#[inline]
pub(crate) fn head_of(terms: &Terms, term: Id) -> Option<Head> {
    match terms.head(term)? {
        Head::TUPLE if term.slot().is_some() => Some(tuple_of(terms.args(term).len())),
        head => head.in_order(),
    }
}

#[inline]
pub(crate) fn is_below(signature: &Signature, low: Head, high: Head) -> bool {
    if low.max(high).is_declared() {
        return signature.layer.is_below(low, high);
    }
    low == high
        || ((low.is_declared() || constructor(high) != Head::TUPLE)
            && signature.layer.is_below(constructor(low), constructor(high)))
}

/// Whether `far` is at `near`, or beyond it in this direction.
#[inline]
pub(crate) fn is_beyond(signature: &Signature, near: Head, far: Head, way: Way) -> bool {
    let (low, high) = way.ordered(near, far);
    is_below(signature, low, high)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Domains {
    lists: IndexSet<Heads, FxBuildHasher>,
    intersections: FxHashMap<(Set, Set, Way), Set>,
    /// For terms that are no constructors.
    extents: FxHashMap<(Id, Way), Set>,
    /// The lengths that tuples may have. Only a search needs them, and it sets them first.
    pub lengths: Vec<usize>,
    pub steps: usize,
}

impl Domains {
    pub fn clear(&mut self) {
        self.lists.clear();
        self.lengths.clear();
        self.forget_order();
    }

    /// For when the signature gains heads.
    pub fn forget_order(&mut self) {
        self.intersections.clear();
        self.forget_terms();
    }

    pub fn forget_terms(&mut self) {
        self.extents.clear();
    }

    /// The nearest members. All heads together have none.
    #[inline]
    pub fn nearest(&self, set: Set) -> Heads {
        match set.single() {
            Some(head) => smallvec![head],
            None if set.0 & LISTED != 0 => self.lists[(set.0 & (LISTED - 1)) as usize].clone(),
            None => Heads::new(),
        }
    }

    #[inline]
    pub fn contains(&self, signature: &Signature, set: Set, way: Way, head: Head) -> bool {
        let covers =
            |near: Head| is_beyond(signature, near, if near == Head::TUPLE { constructor(head) } else { head }, way);
        set.single().map_or_else(|| set.is_all() || self.nearest(set).into_iter().any(covers), covers)
    }

    /// The set of all that is at or beyond one of these heads.
    pub fn spanned(&mut self, signature: &Signature, mut heads: Heads, way: Way) -> Set {
        keep_nearest(signature, &mut heads, way);
        self.listed(heads)
    }

    fn listed(&mut self, heads: Heads) -> Set {
        match heads[..] {
            [] => Set::EMPTY,
            [head] => Set::beyond(head),
            _ => Set(self.lists.insert_full(heads).0 as u32 | LISTED),
        }
    }

    /// Gives `a` itself whenever `b` takes nothing from it.
    #[inline]
    pub fn and(&mut self, signature: &Signature, a: Set, b: Set, way: Way) -> Set {
        let common = match (a.single(), b.single()) {
            (Some(x), Some(y)) if is_beyond(signature, y, x, way) => a,
            (Some(x), Some(y)) if is_beyond(signature, x, y, way) => b,
            _ if b.is_all() || a == b => a,
            _ if a.is_all() => b,
            _ => self.intersect(signature, a.or_rigid(false), b.or_rigid(false), way),
        };
        common.or_rigid(a.admits_rigids() && b.admits_rigids())
    }

    fn intersect(&mut self, signature: &Signature, a: Set, b: Set, way: Way) -> Set {
        if let Some(&known) = self.intersections.get(&(a, b, way)) {
            return known;
        }
        let (these, those) = (self.nearest(a), self.nearest(b));
        let (mut found, others): (_, Heads) = match signature.layer.common([&these, &those], way) {
            Some(found) => {
                let later = signature.layer.later_beyond(&these, way);
                (found, later.chain(self.lengths.iter().map(|&length| tuple_of(length))).collect())
            }
            None => {
                let is_in_both = |domains: &Domains, head| Some(domains.contains(signature, b, way, head));
                let first = self.first_beyond(signature, these, way, is_in_both);
                (Heads::new(), first.into_iter().chain(those).collect())
            }
        };
        let exact = found.len();
        self.steps += exact + others.len();
        found.extend(
            others.into_iter().filter(|&head| [a, b].iter().all(|&set| self.contains(signature, set, way, head))),
        );
        let common = if found.len() == exact { self.listed(found) } else { self.spanned(signature, found, way) };
        self.intersections.insert((a, b, way), common);
        common
    }

    /// Walks from some heads in one direction, and gives those at which `accepts` first says yes. With `None` it says
    /// that nothing beyond will do either.
    pub fn first_beyond(
        &mut self,
        signature: &Signature,
        start: Heads,
        way: Way,
        accepts: impl Fn(&Domains, Head) -> Option<bool>,
    ) -> Heads {
        let (mut found, mut seen) = (Heads::new(), FxHashSet::default());
        let mut todo: SmallVec<[Head; 16]> = start.into_iter().collect();
        while let Some(head) = todo.pop() {
            self.steps += 1;
            match accepts(self, head) {
                Some(true) => found.push(head),
                Some(false) => {
                    let next = self.neighbours(signature, head, way);
                    // A head that has one way back is met only once, and most heads of a hierarchy have.
                    let is_alone = todo.is_empty() && next.len() == 1;
                    todo.extend(next.into_iter().filter(|&next| is_alone || seen.insert(next)));
                }
                None => {}
            }
        }
        found
    }

    pub fn neighbours(&self, signature: &Signature, head: Head, way: Way) -> Heads {
        let tuples = || self.lengths.iter().map(|&length| tuple_of(length));
        let mut next = match way {
            Way::Down if !head.is_declared() => return smallvec![Head::TUPLE],
            _ => signature.layer.neighbours(constructor(head), way),
        };
        if (way == Way::Up && head == Head::TUPLE) || (way == Way::Down && next.contains(&Head::TUPLE)) {
            next.extend(tuples());
        }
        next
    }

    /// The heads from which a walk in this direction meets all others.
    pub fn ends(&mut self, signature: &Signature, way: Way) -> Heads {
        if let Some(extreme) = signature.extreme(way.opposite()) {
            return smallvec![extreme];
        }
        self.steps += signature.heads().len();
        let mut ends: Heads =
            signature.heads().filter(|&head| signature.layer.neighbours(head, way.opposite()).is_empty()).collect();
        if way == Way::Down && ends.contains(&Head::TUPLE) {
            ends.extend(self.lengths.iter().map(|&length| tuple_of(length)));
        }
        ends
    }

    /// The heads that a constructor may have if it lies beyond this term.
    #[inline]
    pub fn extent(&mut self, signature: &Signature, terms: &mut Terms, term: Id, way: Way) -> Set {
        match head_of(terms, term) {
            Some(head) => {
                let floors = signature.around_others(Way::Down);
                Set::beyond(head).or_rigid(floors.iter().any(|&floor| is_below(signature, head, floor)))
            }
            None => self.extent_of_operator(signature, terms, term, way),
        }
    }

    fn extent_of_operator(&mut self, signature: &Signature, terms: &mut Terms, root: Id, way: Way) -> Set {
        let mut todo: SmallVec<[Id; 8]> = smallvec![root];
        while let Some(&term) = todo.last() {
            if self.extents.contains_key(&(term, way)) {
                todo.pop();
                continue;
            }
            let head = terms.head(term);
            let parts = match head {
                Some(head) if head.is_alias() => smallvec![signature.unfolded(terms, term)],
                Some(head) if head.has_members() => terms.members(term),
                _ => bounds(signature, terms, term, way),
            };
            let is_unknown = |&&part: &&Id| head_of(terms, part).is_none() && !self.extents.contains_key(&(part, way));
            let waiting = todo.len();
            todo.extend(parts.iter().filter(is_unknown).copied());
            if todo.len() > waiting {
                continue;
            }
            self.steps += parts.len();
            let sets: SmallVec<[Set; 4]> =
                parts.into_iter().map(|part| self.extent_as_bound(signature, terms, part, way)).collect();
            let set =
                if head == Some(way.ordered(Head::UNION, Head::INTERSECTION).0) || head.is_some_and(Head::is_alias) {
                    sets.into_iter().fold(Set::ALL, |all, set| self.and(signature, all, set, way))
                } else if head.is_none() || sets.iter().any(|set| set.is_all()) {
                    Set::ALL
                } else {
                    let heads = sets.iter().flat_map(|&set| self.nearest(set)).collect();
                    self.spanned(signature, heads, way).or_rigid(true)
                };
            self.extents.insert((term, way), set);
        }
        self.extents[&(root, way)]
    }

    /// `tuple` may stand without arguments in a bound, and is then above every length.
    fn extent_as_bound(&mut self, signature: &Signature, terms: &mut Terms, part: Id, way: Way) -> Set {
        if part == Head::TUPLE.into() && way == Way::Down { Set::ALL } else { self.extent(signature, terms, part, way) }
    }
}

/// Sorts the heads, and drops each that lies beyond another.
pub(crate) fn keep_nearest(signature: &Signature, heads: &mut Heads, way: Way) {
    heads.sort_unstable();
    heads.dedup();
    let all = heads.clone();
    if all.len() <= 16 {
        return heads
            .retain(|&mut head| !all.iter().any(|&other| other != head && is_beyond(signature, other, head, way)));
    }
    // Among many heads, it costs less to look at the ancestors of each.
    let (mut covered, floors) = (FxHashSet::default(), signature.around_others(Way::Down));
    for &low in &all {
        let is_floor = floors.iter().any(|&floor| is_below(signature, low, floor));
        let later = all
            .iter()
            .copied()
            .filter(|high| is_floor || !high.is_declared())
            .take(if is_floor || is_below(signature, low, Head::TUPLE) { usize::MAX } else { 0 });
        for high in signature.layer.ancestors(constructor(low)).chain(later) {
            if high != low && all.binary_search(&high).is_ok() && is_below(signature, low, high) {
                covered.insert(way.ordered(low, high).1);
            }
        }
    }
    heads.retain(|head| !covered.contains(head));
}
