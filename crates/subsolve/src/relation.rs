//! A set of pairs of types, with a value for each, that grows and shrinks like a stack.
//!
//! A pair is kept in a list at its upper type. Short lists are searched, and only the pairs of long ones are hashed.
//! So work on new nodes touches no large table, and costs the same in a large system as in a small one.

use rustc_hash::FxHashSet;

use crate::graph::NONE;
use crate::terms::Type;

/// A list of this length or less is searched.
const SHORT: u32 = 8;

#[derive(Clone, Debug)]
pub(crate) struct Relation<T> {
    entries: Vec<Entry<T>>,
    /// Two for each node: the pairs in which it is the upper type, and those in which it is below a constant.
    lists: Vec<List>,
    hashed: FxHashSet<(Type, Type)>,
}

#[derive(Clone, Copy, Debug)]
struct Entry<T> {
    ends: (Type, Type),
    value: T,
    older: u32,
}

#[derive(Clone, Copy, Debug)]
struct List {
    newest: u32,
    length: u32,
}

impl<T> Default for Relation<T> {
    fn default() -> Self {
        Relation { entries: Vec::new(), lists: Vec::new(), hashed: FxHashSet::default() }
    }
}

/// The list that holds a pair. Those of two constants share the first.
#[inline]
fn list_of((low, high): (Type, Type)) -> usize {
    high.slot().map(|slot| 2 * slot + 1).or(low.slot().map(|slot| 2 * slot + 2)).unwrap_or(0)
}

impl<T: Copy> Relation<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn ends(&self, pair: u32) -> (Type, Type) {
        self.entries[pair as usize].ends
    }

    #[inline]
    pub fn value(&self, pair: u32) -> T {
        self.entries[pair as usize].value
    }

    /// The number and the lower type of each pair whose upper type is this node, newest first.
    #[inline]
    pub fn below(&self, node: Type) -> impl Iterator<Item = (u32, Type)> {
        members(&self.entries, self.list(list_of((node, node)))).map(|(pair, ends)| (pair, ends.0))
    }

    #[inline]
    pub fn count_below(&self, node: Type) -> u32 {
        self.list(list_of((node, node))).length
    }

    #[inline]
    fn list(&self, at: usize) -> List {
        self.lists.get(at).copied().unwrap_or(List { newest: NONE, length: 0 })
    }

    /// Adds a pair as number [`len`](Relation::len). False if it is there already.
    #[inline]
    pub fn insert(&mut self, low: Type, high: Type, value: T) -> bool {
        let (ends, at) = ((low, high), list_of((low, high)));
        let list = self.list(at);
        let known = if list.length > SHORT {
            !self.hashed.insert(ends)
        } else {
            members(&self.entries, list).any(|(_, other)| other == ends)
        };
        if known {
            return false;
        }
        if list.length == SHORT {
            self.hashed.extend(members(&self.entries, list).map(|(_, other)| other).chain([ends]));
        }
        if at >= self.lists.len() {
            self.lists.resize(at + 1, List { newest: NONE, length: 0 });
        }
        self.lists[at] = List { newest: self.entries.len() as u32, length: list.length + 1 };
        self.entries.push(Entry { ends, value, older: list.newest });
        true
    }

    /// Takes away the newest pair, unless only `len` are left. Gives its lower type and its value.
    pub fn pop_beyond(&mut self, len: usize) -> Option<(Type, T)> {
        let Entry { ends, value, older } = (self.entries.len() > len).then(|| self.entries.pop())??;
        let list = &mut self.lists[list_of(ends)];
        *list = List { newest: older, length: list.length - 1 };
        if list.length >= SHORT {
            self.hashed.remove(&ends);
        }
        if list.length == SHORT {
            members(&self.entries, *list).for_each(|(_, other)| _ = self.hashed.remove(&other));
        }
        Some((ends.0, value))
    }
}

#[inline]
fn members<T>(entries: &[Entry<T>], list: List) -> impl Iterator<Item = (u32, (Type, Type))> {
    let mut next = list.newest;
    std::iter::from_fn(move || {
        let entry = entries.get(next as usize)?;
        Some((std::mem::replace(&mut next, entry.older), entry.ends))
    })
}
