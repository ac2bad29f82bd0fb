//! The two names of a type: its place in an arena, and the stamped handle that callers hold.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::head::Head;

/// A node of an arena, or a constant, which is its head and takes no room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub u32);

const CONSTANT: u32 = 1 << 31;

impl From<Head> for Id {
    #[inline]
    fn from(constant: Head) -> Id {
        Id(constant.0 | CONSTANT)
    }
}

impl Id {
    pub const HOLE: Id = Id(Head::HOLE.0 | CONSTANT);

    #[inline]
    pub const fn at(index: usize) -> Id {
        Id(index as u32)
    }

    /// The place in the arena; a constant has none.
    #[inline]
    pub fn slot(self) -> Option<usize> {
        (self.0 & CONSTANT == 0).then_some(self.0 as usize)
    }

    /// The place in the arena of a type that is no constant.
    #[inline]
    pub fn index(self) -> usize {
        debug_assert!(self.slot().is_some());
        self.0 as usize
    }

    #[inline]
    pub fn constant(self) -> Option<Head> {
        (self.0 & CONSTANT != 0).then_some(Head(self.0 & !CONSTANT))
    }

    /// Looks the type up in a table by slot. A constant stays itself.
    #[inline]
    pub fn through(self, table: &[Id]) -> Id {
        self.slot().map_or(self, |slot| table[slot])
    }
}

/// A type of a [`Solver`](crate::Solver): a variable, a constant, or a constructor with arguments.
///
/// Two handles may stand for equal types: building `list(int)` twice gives two. A handle of another solver, or one from
/// a trial that was rolled back, is never taken for another type: using it is [`Misuse`](crate::Unknown::Misuse).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub(crate) id: Id,
    stamp: u32,
}

impl From<Head> for Type {
    #[inline]
    fn from(constant: Head) -> Type {
        Type { id: constant.into(), stamp: 0 }
    }
}

// Stamps depend on what other solvers have done, so they reach neither a table's order nor any text.
impl Hash for Type {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl std::fmt::Debug for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Type({})", self.id.0)
    }
}

/// The stamp of each node of a solver. A place that a rollback frees gets another.
#[derive(Clone, Debug)]
pub(crate) struct Stamps {
    /// Solutions share it.
    earlier: Option<Arc<Vec<u32>>>,
    /// That of all later nodes.
    present: u32,
}

pub(crate) fn unused_stamp() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Stamps {
    pub fn new() -> Stamps {
        Stamps { earlier: None, present: unused_stamp() }
    }

    #[inline]
    pub fn handle(&self, id: Id) -> Type {
        Type {
            id,
            stamp: id
                .slot()
                .map_or(0, |slot| *self.earlier.as_ref().and_then(|all| all.get(slot)).unwrap_or(&self.present)),
        }
    }

    #[inline]
    pub fn fits(&self, ty: Type) -> bool {
        self.handle(ty.id) == ty
    }

    /// Keeps the stamps of this many nodes, and gives all later ones a new one.
    pub fn renew_from(&mut self, nodes: usize) {
        Arc::make_mut(self.earlier.get_or_insert_default()).resize(nodes, self.present);
        self.present = unused_stamp();
    }
}
