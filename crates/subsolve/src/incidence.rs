//! Which constraints share variables. The index grows with its system, and shrinks with it on rollback.

use rustc_hash::FxHashSet;

use crate::graph::NONE;
use crate::handle::Id;
use crate::system::System;
use crate::terms::Terms;

#[derive(Clone, Debug, Default)]
pub(crate) struct Incidence {
    /// For each node, its newest use, or `GROUND`.
    newest: Vec<u32>,
    uses: Vec<Use>,
    constraints: usize,
    /// Its size before each time that it grew.
    marks: Vec<Mark>,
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

#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    nodes: usize,
    uses: usize,
    constraints: usize,
}

impl Incidence {
    pub fn of(terms: &Terms, pairs: &[(Id, Id)]) -> Incidence {
        let mut index = Incidence::default();
        index.catch_up(terms, pairs);
        index
    }

    pub fn catch_up(&mut self, terms: &Terms, pairs: &[(Id, Id)]) {
        self.extend(terms, terms.len(), pairs);
    }

    fn extend(&mut self, terms: &Terms, nodes: usize, pairs: &[(Id, Id)]) {
        let mark = Mark { nodes: self.newest.len(), uses: self.uses.len(), constraints: self.constraints };
        self.marks.extend((mark.nodes < nodes || mark.constraints < pairs.len()).then_some(mark));
        for ty in (self.newest.len()..nodes).map(Id::at) {
            let before = self.uses.len();
            terms.args(ty).iter().for_each(|arg| self.link(arg.ty, User::Term(ty.index() as u32)));
            self.newest.push(if terms.is_variable(ty) || self.uses.len() > before { NONE } else { GROUND });
        }
        for (index, &(low, high)) in pairs.iter().enumerate().skip(self.constraints) {
            [low, high].into_iter().for_each(|side| self.link(side, User::Constraint(index as u32)));
        }
        self.constraints = pairs.len();
    }

    fn link(&mut self, ty: Id, user: User) {
        if let Some(slot) = self.open_slot(ty) {
            let older = std::mem::replace(&mut self.newest[slot], self.uses.len() as u32);
            self.uses.push(Use { node: slot as u32, user, older });
        }
    }

    fn open_slot(&self, ty: Id) -> Option<usize> {
        ty.slot().filter(|&slot| self.newest[slot] != GROUND)
    }

    /// Forgets all but this many nodes and constraints, which are still as they were.
    pub fn truncate(&mut self, terms: &Terms, pairs: &[(Id, Id)], (nodes, constraints): (usize, usize)) {
        let wanted = (nodes.min(self.newest.len()), constraints.min(self.constraints));
        while (self.newest.len() > nodes || self.constraints > constraints)
            && let Some(mark) = self.marks.pop()
        {
            self.uses.drain(mark.uses..).rev().for_each(|undone| self.newest[undone.node as usize] = undone.older);
            self.newest.truncate(mark.nodes);
            self.constraints = mark.constraints;
        }
        self.extend(terms, wanted.0, &pairs[..wanted.1]);
    }

    /// The terms and constraints that mention a node directly, newest first.
    pub fn users(&self, ty: Id) -> impl Iterator<Item = User> {
        let first = self.open_slot(ty).map(|slot| self.newest[slot]);
        let at = |index: u32| self.uses.get(index as usize);
        std::iter::successors(first.and_then(at), move |link| at(link.older)).map(|link| link.user)
    }

    /// Starts a walk over constraints that are tied together.
    pub fn walk<'a>(&'a self, terms: &'a Terms, pairs: &'a [(Id, Id)]) -> Walk<'a> {
        Walk { index: self, terms, pairs, seen: FxHashSet::default(), queue: std::collections::VecDeque::new() }
    }
}

/// Yields the constraints that are tied to its seeds, nearest first, and each only once.
pub(crate) struct Walk<'a> {
    index: &'a Incidence,
    terms: &'a Terms,
    pairs: &'a [(Id, Id)],
    seen: FxHashSet<User>,
    queue: std::collections::VecDeque<User>,
}

impl Walk<'_> {
    pub fn seed(&mut self, user: User) {
        if self.seen.insert(user) {
            self.queue.push_back(user);
        }
    }

    pub fn seed_type(&mut self, ty: Id) {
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
                    let ty = Id::at(slot as usize);
                    self.index.users(ty).for_each(|user| self.seed(user));
                    self.terms.args(ty).iter().for_each(|arg| self.seed_type(arg.ty));
                }
            }
        }
    }
}

/// The lists of constraints that share no variable with one another.
pub(crate) fn independent_parts(system: &System) -> Vec<Vec<u32>> {
    let incidence = Incidence::of(&system.terms, &system.pairs);
    let mut walk = incidence.walk(&system.terms, &system.pairs);
    let part_of = |constraint| {
        walk.seed(User::Constraint(constraint));
        let mut part: Vec<u32> = walk.by_ref().collect();
        part.sort_unstable();
        (!part.is_empty()).then_some(part)
    };
    (0..system.pairs.len() as u32).filter_map(part_of).collect()
}
