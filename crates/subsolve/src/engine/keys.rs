//! Variables with one key have the same bounds on their side, so one value is likely to suit them all. That merges
//! chains, shares types that double, and ties recursive knots.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::decisions::{MOST_GUESSES, Near};
use super::search::Search;
use crate::budget::{Meter, Metered};
use crate::closure::domains::head_of;
use crate::closure::facts::OPEN;
use crate::graph::NONE;
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::system::System;
use crate::unifier::{Labels, Unifier};

/// A term that was made for more bounds than this counts only as itself.
const LARGEST_BASE: usize = 32;
const LEVELS_IN_A_REPEAT: u32 = 64;

#[derive(Default)]
pub(super) struct Keys {
    /// Sets of terms, in which one that was made for a key counts as that key's set.
    bases: IndexSet<SmallVec<[Id; 4]>, FxBuildHasher>,
    made: IndexMap<Key, Made, FxBuildHasher>,
    /// If given: for each of the problem's terms, the one of its shape class that it counts as.
    classes: Vec<Id>,
}

impl Keys {
    /// Keys by which all variables of one shape try one value first. That keeps a solution small, and not least.
    pub fn by_shape(system: &System, meter: &Meter) -> Metered<Keys> {
        let (shapes, _) = Unifier::of(system, Labels::All, meter)?;
        let mut first = FxHashMap::default();
        let classes = system.terms.all().map(|ty| *first.entry(shapes.class(ty)).or_insert(ty)).collect();
        Ok(Keys { classes, ..Keys::default() })
    }

    pub fn are_by_shape(&self) -> bool {
        !self.classes.is_empty()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    base: u32,
    head: Head,
    side: Way,
    /// Where the base has none of the problem's own terms, which could join unrelated variables: the variable of the
    /// problem that this one is a part of.
    root: Id,
}

impl Key {
    /// Terms that the search has made are always new, so a descent through those alone shows only in its depth.
    pub fn hidden_repeats(self, depth: u32) -> u32 {
        if self.root == OPEN { 0 } else { depth / LEVELS_IN_A_REPEAT }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Made {
    term: Id,
    pub shallowest: u32,
}

impl Search<'_> {
    fn base_of(&self, term: Id) -> Option<&[Id]> {
        let (key, _) = self.keys.made.get_index(self.trail.nodes.get(term.0 as usize)?.cut as usize)?;
        Some(&self.keys.bases[key.base as usize][..]).filter(|base| base.len() <= LARGEST_BASE)
    }

    pub fn key(&mut self, variable: Id, (head, side): (Head, Way), near: &Near) -> (Key, Option<Made>) {
        let mut base = SmallVec::<[Id; 4]>::new();
        near.iter().for_each(|(term, _)| base.extend_from_slice(self.base_of(*term).unwrap_or(&[*term])));
        self.steps += base.len();
        if self.keys.are_by_shape() {
            // Summaries have no class, and would make every key new.
            let class = |ty: Id| self.keys.classes.get(ty.0 as usize).copied();
            base = base.into_iter().chain([self.trail.root(variable)]).find_map(class).into_iter().collect();
        }
        base.sort_unstable();
        base.dedup();
        let is_given = base.first().is_some_and(|term| (term.0 as usize) < self.system.terms.len());
        let root = if is_given { OPEN } else { self.trail.root(variable) };
        self.steps += if is_given { 0 } else { self.trail.depth(variable) as usize };
        let key = Key { base: self.keys.bases.insert_full(base).0 as u32, head, side, root };
        (key, self.keys.made.get(&key).copied())
    }

    /// Notes that the variable's new value was made for the key.
    pub fn remember(&mut self, key: Key, variable: Id) {
        let (term, depth) = (self.trail[variable].state, self.trail.depth(variable));
        if term.slot().is_some() && term != OPEN {
            let entry = self.keys.made.entry(key);
            self.core.trail[term].cut = entry.index() as u32;
            let made = entry.or_insert(Made { term, shallowest: depth });
            *made = Made { term, shallowest: made.shallowest.min(depth) };
        }
    }

    /// Guesses a bound that stands for all the others, or the term that was last made for the key.
    pub fn guess_alike(&mut self, variable: Id, (head, key): (Head, Key), near: &Near) -> bool {
        let size = self.keys.bases[key.base as usize].len();
        let is_alike = |&&(term, _): &&(Id, _)| {
            head_of(&self.terms, term) == Some(head) && self.base_of(term).map_or(1, <[Id]>::len) == size
        };
        let twin = self.keys.made.get(&key).map(|made| (made.term, [self.trail[made.term].born, NONE]));
        // An adopted summary outlives the decision that made it a value.
        let twin = twin.filter(|&(term, [born, _])| {
            size > 0 && self.trail.is_alive(born) && self.trail[self.trail[born].a].state == term
        });
        let twin = twin.map(|(term, [born, _])| (term, [self.trail[self.trail[born].a].value, NONE]));
        let most = if self.keys.are_by_shape() { 0 } else { MOST_GUESSES };
        let options: Near = near.iter().filter(is_alike).take(most).copied().chain(twin).collect();
        options.into_iter().any(|(term, why)| self.guess(variable, term, why))
    }

    /// The variables that this one is a part of, the innermost first.
    pub fn owners(&self, variable: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self.trail.owner(variable), |&owner| self.trail.owner(owner))
    }

    /// How many of the types that the variable is a part of were made for its key.
    pub fn repeats(&mut self, variable: Id, key: Key, made: Made) -> u32 {
        let key = self.keys.made.get_index_of(&key).map_or(NONE, |at| at as u32);
        let owners = self.owners(variable);
        let levels = (self.trail.depth(variable) - made.shallowest) as usize;
        let keys =
            owners.take(levels).filter_map(|owner| Some(self.trail.nodes.get(self.trail[owner].state.0 as usize)?.cut));
        let repeats = keys.filter(|&other| other == key).count();
        self.steps += levels;
        repeats as u32
    }
}
