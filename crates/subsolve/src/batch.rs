//! Helpers for loops over large systems, where a branch that is a toss-up costs more than the work that it spares.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::FxBuildHasher;

const BLOCK: usize = 256;
/// This many of the shortest steps take about as long as a read from memory.
pub(crate) const AHEAD: usize = 64;
/// A larger table no longer fits the processor's caches, and then costs more than it saves.
const MOST_SLOTS: usize = 1 << 13;

/// The numbers below `count`, in runs that are worked on together and between which limits are tested.
pub(crate) fn blocks(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BLOCK).map(move |first| first..count.min(first + BLOCK))
}

pub(crate) trait PushIf<T> {
    /// Writes the item, and counts it only if it is wanted.
    fn push_if(&mut self, is_wanted: bool, item: T);
}

impl<T: Copy> PushIf<T> for Vec<T> {
    #[inline(always)]
    fn push_if(&mut self, is_wanted: bool, item: T) {
        let len = self.len();
        self.push(item);
        self.truncate(len + usize::from(is_wanted));
    }
}

/// Results with their keys, one to a slot. A new one overwrites what is in its way.
pub(crate) struct Recent<K, V>(Box<[(K, V)]>);

impl<K: Copy + Eq + Hash, V: Copy> Recent<K, V> {
    /// For about this many look-ups. Each slot starts out with `known`, which must be a true result.
    pub fn new(look_ups: usize, known: (K, V)) -> Recent<K, V> {
        Recent(vec![known; MOST_SLOTS.min(look_ups / 8).next_power_of_two()].into())
    }

    #[inline(always)]
    pub fn get(&self, key: K) -> Option<V> {
        let (known, value) = self.0[self.slot(key)];
        (known == key).then_some(value)
    }

    /// Gives the value back.
    #[inline(always)]
    pub fn keep(&mut self, key: K, value: V) -> V {
        self.0[self.slot(key)] = (key, value);
        value
    }

    #[inline(always)]
    fn slot(&self, key: K) -> usize {
        FxBuildHasher.hash_one(key) as usize & (self.0.len() - 1)
    }
}
