//! The types that an order lacks to be a quasi-lattice: those of its Dedekind-MacNeille completion.
//!
//! A missing type is a set of common upper bounds that has no least member. Such a set is an intersection of the cones
//! of heads with two parents or more, since a head with one parent shares what that parent does.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ranges::{self, Range};
use super::{Head, Order, Way};
use crate::budget::{Meter, Metered};

/// A place in the order where a join and a meet are missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The greatest heads below it. They have no join.
    pub below: Vec<Head>,
    /// The least heads above it. They have no meet.
    pub above: Vec<Head>,
}

/// The upper bounds of each missing type that has been found.
#[derive(Default)]
pub(super) struct Completion {
    pub missing: IndexSet<Box<[Range]>, FxBuildHasher>,
}

impl Completion {
    /// Finds them all, unless the meter stops it.
    pub fn search(&mut self, order: &Order, meter: &Meter) -> Metered<()> {
        let sources = forks(order);
        let mut holders: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for (index, &source) in (0..).zip(&sources) {
            let cone = order.beyond(source, Way::Up);
            meter.tick(ranges::size(cone))?;
            ranges::members(cone).for_each(|rank| holders.entry(rank).or_default().push(index));
        }
        // A top is in every cone, and never one of two incomparable bounds.
        holders.retain(|&rank, _| {
            let (start, end) = order.components()[order.component(order.head(rank)) as usize];
            rank + 1 != end || order.beyond(order.head(rank), Way::Down) != [(start, end)]
        });
        let mut shared = vec![0u32; sources.len()];
        for next in 0.. {
            let set: Box<[Range]> = match sources.get(next) {
                Some(&source) => order.beyond(source, Way::Up).into(),
                None if next - sources.len() < self.missing.len() => self.missing[next - sources.len()].clone(),
                None => break,
            };
            let partners = || ranges::members(&set).filter_map(|rank| holders.get(&rank)).flatten();
            meter.tick(partners().count())?;
            for &partner in partners() {
                shared[partner as usize] += 1;
                if shared[partner as usize] == 2 {
                    meter.tick(4 + set.len())?;
                    let common = ranges::intersection(&set, order.beyond(sources[partner as usize], Way::Up));
                    if *common != *order.beyond(order.head(common[0].0), Way::Up) && !self.missing.contains(&common[..])
                    {
                        self.missing.insert(common.into());
                    }
                }
            }
            partners().for_each(|&partner| shared[partner as usize] = 0);
        }
        Ok(())
    }
}

/// The neighbour beyond which all the others lie, if there is one. Declarations such as `_ <: top` make many others.
pub(super) fn sole_cover(order: &Order, head: Head, way: Way) -> Option<Head> {
    let (mut neighbours, rank) = (order.neighbours(head, way), |&other: &Head| order.rank(other));
    let nearest =
        if way == Way::Up { neighbours.clone().min_by_key(rank) } else { neighbours.clone().max_by_key(rank) }?;
    let is_beyond =
        |other| if way == Way::Up { order.is_below(nearest, other) } else { order.is_below(other, nearest) };
    neighbours.all(is_beyond).then_some(nearest)
}

/// The heads with two unrelated parents or more. Of those with the same parents, two are as good as all.
fn forks(order: &Order) -> Vec<Head> {
    let mut seen: FxHashMap<Vec<Head>, u32> = FxHashMap::default();
    let heads = (0..order.len() as u32).map(Head).filter(|&head| order.neighbours(head, Way::Up).len() > 1);
    let heads = heads.filter(|&head| sole_cover(order, head, Way::Up).is_none());
    let among_first_two = |&head: &Head| {
        let mut parents: Vec<Head> = order.neighbours(head, Way::Up).collect();
        parents.sort_unstable();
        *seen.entry(parents).and_modify(|count| *count += 1).or_insert(1) <= 2
    };
    heads.filter(among_first_two).collect()
}

impl Gap {
    pub(super) fn under(order: &Order, upper_bounds: &[Range]) -> Gap {
        let mut above = order.extremes(upper_bounds, Way::Down);
        let mut below = order.extremes(&beyond_all(order, &above, Way::Down), Way::Up);
        above.sort_unstable();
        below.sort_unstable();
        Gap { below, above }
    }
}

/// The ranks that lie beyond all the given heads.
pub(super) fn beyond_all(order: &Order, heads: &[Head], way: Way) -> Vec<Range> {
    heads
        .iter()
        .fold(vec![(0, order.len() as u32)], |common, &head| ranges::intersection(&common, order.beyond(head, way)))
}
