//! Sets of heads as small ids, with their operations memoised.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Meter, Metered};
use crate::graph::Graph;
use crate::head::{Head, Way};
use crate::signature::Order;
use crate::signature::ranges::{self, Range};

/// A set with no more heads than this is cheaper to test one by one than to intersect.
const FEW_HEADS: usize = 16;

/// A convex set of heads. Those above or below one head, which most bounds are, need no storage of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(u32);

impl Set {
    /// Every head, because nothing bounds it. A bound that allows every head has another id.
    pub const ALL: Set = Set(0);
    pub const EMPTY: Set = Set(1 << 2);

    #[inline]
    pub fn beyond(head: Head, way: Way) -> Set {
        Set(head.0 << 2 | (way as u32 + 1))
    }

    #[inline]
    fn as_beyond(self) -> Option<(Head, Way)> {
        match self.0 & 3 {
            0 => None,
            1 => Some((Head(self.0 >> 2), Way::Up)),
            _ => Some((Head(self.0 >> 2), Way::Down)),
        }
    }
}

pub(crate) struct Sets<'a> {
    pub order: &'a Order,
    meter: &'a Meter,
    everything: [Range; 1],
    stored: IndexSet<Box<[Range]>, FxBuildHasher>,
    intersections: FxHashMap<(Set, Set), Set>,
    closures: FxHashMap<(Set, Way), Set>,
}

impl<'a> Sets<'a> {
    pub fn new(order: &'a Order, meter: &'a Meter) -> Sets<'a> {
        Sets {
            order,
            meter,
            everything: [(0, order.len() as u32)],
            stored: IndexSet::default(),
            intersections: FxHashMap::default(),
            closures: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn ranges(&self, set: Set) -> &[Range] {
        match set.as_beyond() {
            Some((head, way)) => self.order.beyond(head, way),
            None if set == Set::ALL => &self.everything,
            None if set == Set::EMPTY => &[],
            None => &self.stored[(set.0 >> 2) as usize - 2],
        }
    }

    pub fn heads(&self, set: Set) -> impl DoubleEndedIterator<Item = Head> + Clone {
        self.order.heads(self.ranges(set))
    }

    /// The heads, from the end of the set that lies in the given direction.
    pub fn heads_from(&self, set: Set, end: Way) -> impl Iterator<Item = Head> {
        let mut heads = self.heads(set);
        std::iter::from_fn(move || if end == Way::Down { heads.next() } else { heads.next_back() })
    }

    #[inline]
    pub fn contains(&self, set: Set, head: Head) -> bool {
        match set.as_beyond() {
            // Few heads lie above one and many below, so this spares working out those below.
            Some((bound, Way::Down)) => self.order.is_below(head, bound),
            Some((bound, Way::Up)) => self.order.is_below(bound, head),
            None => set == Set::ALL || ranges::contains(self.ranges(set), self.order.rank(head)),
        }
    }

    fn store(&mut self, set: Vec<Range>) -> Set {
        if set.is_empty() { Set::EMPTY } else { Set((self.stored.insert_full(set.into()).0 as u32 + 2) << 2) }
    }

    pub fn component(&mut self, head: Head) -> Set {
        self.store(vec![self.order.components()[self.order.component(head) as usize]])
    }

    /// Gives `a` itself whenever `b` takes nothing from it, so that a change of id is a change of members.
    #[inline]
    pub fn and(&mut self, a: Set, b: Set) -> Metered<Set> {
        if a == b || b == Set::ALL {
            return Ok(a);
        }
        if a == Set::ALL {
            return Ok(b);
        }
        if let (Some((x, way)), Some((y, other_way))) = (a.as_beyond(), b.as_beyond())
            && way == other_way
        {
            let (inner, outer) = if way == Way::Up { (y, x) } else { (x, y) };
            if self.order.is_below(inner, outer) {
                return Ok(a);
            }
            if self.order.is_below(outer, inner) {
                return Ok(b);
            }
        }
        self.intersect(a, b)
    }

    fn intersect(&mut self, a: Set, b: Set) -> Metered<Set> {
        if let Some(&known) = self.intersections.get(&(a, b)) {
            return Ok(known);
        }
        let result = match b.as_beyond() {
            // The heads below one may take all of a hierarchy to work out.
            Some((_, Way::Down)) if self.heads(a).nth(FEW_HEADS).is_none() => {
                self.meter.tick(ranges::size(self.ranges(a)))?;
                let kept = self.heads(a).filter(|&head| self.contains(b, head)).map(|head| self.order.rank(head));
                let common = ranges::normalised(kept.map(|rank| (rank, rank + 1)).collect());
                if *self.ranges(a) == *common { a } else { self.store(common) }
            }
            _ => {
                let common = ranges::intersection(self.ranges(a), self.ranges(b));
                self.meter.tick(1 + (common.len() + self.ranges(a).len().min(self.ranges(b).len())) / 4)?;
                [a, b].into_iter().find(|&same| *self.ranges(same) == *common).unwrap_or_else(|| self.store(common))
            }
        };
        self.intersections.insert((a, b), result);
        Ok(result)
    }

    /// The heads that lie at or beyond some member, in the given direction.
    pub fn closure(&mut self, set: Set, way: Way) -> Metered<Set> {
        if set == Set::ALL || set.as_beyond().is_some_and(|(_, own)| own == way) {
            return Ok(set);
        }
        if let Some(&known) = self.closures.get(&(set, way)) {
            return Ok(known);
        }
        let result = match self.order.extremes(self.ranges(set), way.opposite())[..] {
            [only] => Set::beyond(only, way),
            ref several => {
                let all: Vec<Range> = several.iter().flat_map(|&head| self.order.beyond(head, way)).copied().collect();
                self.meter.tick(all.len())?;
                self.store(ranges::normalised(all))
            }
        };
        self.meter.tick(ranges::size(self.ranges(set)))?;
        self.closures.insert((set, way), result);
        Ok(result)
    }

    /// The member that lies beyond all the others in the given direction: the greatest, for `Up`.
    pub fn extremum(&mut self, set: Set, way: Way) -> Metered<Option<Head>> {
        let Some(candidate) = self.heads_from(set, way).next() else { return Ok(None) };
        let dominated = self.and(set, Set::beyond(candidate, way.opposite()))?;
        Ok((self.ranges(dominated) == self.ranges(set)).then_some(candidate))
    }

    /// Narrows each domain to the heads that have a partner across every edge. Gives a node left with none.
    pub fn make_consistent(&mut self, upwards: &Graph, domains: &mut [Set]) -> Metered<Option<u32>> {
        let graphs = [upwards, &upwards.reversed()];
        let mut queued: Vec<bool> = domains.iter().map(|&domain| domain != Set::ALL).collect();
        let mut todo: std::collections::VecDeque<u32> =
            (0..domains.len() as u32).filter(|&n| queued[n as usize]).collect();
        while let Some(node) = todo.pop_front() {
            queued[node as usize] = false;
            if domains[node as usize] == Set::EMPTY {
                return Ok(Some(node));
            }
            for way in [Way::Up, Way::Down] {
                let neighbours = graphs[way as usize].of(node);
                self.meter.tick(1 + neighbours.len())?;
                if neighbours.is_empty() {
                    continue;
                }
                let allowed = self.closure(domains[node as usize], way)?;
                for &next in neighbours {
                    let narrowed = self.and(domains[next as usize], allowed)?;
                    if std::mem::replace(&mut domains[next as usize], narrowed) != narrowed
                        && !std::mem::replace(&mut queued[next as usize], true)
                    {
                        todo.push_back(next);
                    }
                }
            }
        }
        Ok(None)
    }
}
