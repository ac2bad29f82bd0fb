//! Which constraints share variables. The index grows with its system, and shrinks with it on rollback.

use rustc_hash::FxHashSet;

use crate::graph::NONE;
use crate::terms::{Terms, Type};

#[derive(Clone, Debug, Default)]
pub(crate) struct Incidence {
    /// For each node, its newest use, or `GROUND`.
    newest: Vec<u32>,
    uses: Vec<Use>,
    constraints: usize,
}

/// A type without variables ties no constraints together, however many mention it.
const GROUND: u32 = NONE - 1;

#[derive(Clone, Copy, Debug)]
struct Use {
    node: u32,
    user: User,
    older: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum User {
    Term(u32),
    Constraint(u32),
}

/// The size of an index, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IncidenceMark {
    nodes: usize,
    uses: usize,
    constraints: usize,
}

impl Incidence {
    pub fn of(terms: &Terms, pairs: &[(Type, Type)]) -> Incidence {
        let mut index = Incidence::default();
        index.catch_up(terms, pairs);
        index
    }

    pub fn catch_up(&mut self, terms: &Terms, pairs: &[(Type, Type)]) {
        for ty in (self.newest.len()..terms.len()).map(Type::at) {
            let before = self.uses.len();
            terms.args(ty).iter().for_each(|arg| self.link(arg.ty, User::Term(ty.index() as u32)));
            self.newest.push(if terms.is_variable(ty) || self.uses.len() > before { NONE } else { GROUND });
        }
        for (index, &(low, high)) in pairs.iter().enumerate().skip(self.constraints) {
            [low, high].into_iter().for_each(|side| self.link(side, User::Constraint(index as u32)));
        }
        self.constraints = pairs.len();
    }

    fn link(&mut self, ty: Type, user: User) {
        if let Some(slot) = self.open_slot(ty) {
            let older = std::mem::replace(&mut self.newest[slot], self.uses.len() as u32);
            self.uses.push(Use { node: slot as u32, user, older });
        }
    }

    fn open_slot(&self, ty: Type) -> Option<usize> {
        ty.slot().filter(|&slot| self.newest[slot] != GROUND)
    }

    pub fn mark(&self) -> IncidenceMark {
        IncidenceMark { nodes: self.newest.len(), uses: self.uses.len(), constraints: self.constraints }
    }

    pub fn rollback(&mut self, mark: IncidenceMark) {
        for undone in self.uses.drain(mark.uses.min(self.uses.len())..).rev() {
            self.newest[undone.node as usize] = undone.older;
        }
        self.newest.truncate(mark.nodes);
        self.constraints = self.constraints.min(mark.constraints);
    }

    /// The terms and constraints that mention a node directly, newest first.
    pub fn users(&self, ty: Type) -> impl Iterator<Item = User> {
        let first = self.open_slot(ty).map(|slot| self.newest[slot]);
        let at = |index: u32| self.uses.get(index as usize);
        std::iter::successors(first.and_then(at), move |link| at(link.older)).map(|link| link.user)
    }

    /// Starts a walk over constraints that are tied together.
    pub fn walk<'a>(&'a self, terms: &'a Terms, pairs: &'a [(Type, Type)]) -> Walk<'a> {
        Walk { index: self, terms, pairs, seen: FxHashSet::default(), queue: std::collections::VecDeque::new() }
    }
}

/// Yields the constraints that are tied to its seeds, nearest first, and each only once.
pub(crate) struct Walk<'a> {
    index: &'a Incidence,
    terms: &'a Terms,
    pairs: &'a [(Type, Type)],
    seen: FxHashSet<User>,
    queue: std::collections::VecDeque<User>,
}

impl Walk<'_> {
    pub fn seed(&mut self, user: User) {
        if self.seen.insert(user) {
            self.queue.push_back(user);
        }
    }

    pub fn seed_type(&mut self, ty: Type) {
        if let Some(slot) = self.index.open_slot(ty) {
            self.seed(User::Term(slot as u32));
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        loop {
            match self.queue.pop_front()? {
                User::Constraint(index) => {
                    let (low, high) = self.pairs[index as usize];
                    self.seed_type(low);
                    self.seed_type(high);
                    return Some(index);
                }
                User::Term(slot) => {
                    let ty = Type::at(slot as usize);
                    self.index.users(ty).for_each(|user| self.seed(user));
                    self.terms.args(ty).iter().for_each(|arg| self.seed_type(arg.ty));
                }
            }
        }
    }
}
