//! Which states some type fits: emptiness of the tree automaton whose states they are.
//!
//! A state is inhabited if it has a head all of whose forced arguments are. Finite types ask for the least such set of
//! states, and recursive types for the greatest.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::states::{State, States};
use crate::budget::Metered;
use crate::head::Label;

pub(crate) struct Inhabitants {
    recursive: bool,
    known: IndexMap<State, Entry, FxBuildHasher>,
}

#[derive(Default)]
struct Entry {
    /// For each shape that the state may have, its arguments' labels and entries.
    options: Vec<Vec<(Label, usize)>>,
    inhabited: bool,
    /// When it was found empty, with recursive types. Following earlier times leads to a state without a head.
    emptied_at: usize,
}

/// Why no type fits a state.
pub(crate) enum Emptiness {
    /// These labels lead to a state that has no head.
    NoHead(Vec<Label>, State),
    /// After the first labels, the second ones repeat for ever.
    Endless(Vec<Label>, Vec<Label>),
}

impl Inhabitants {
    pub fn new(recursive: bool) -> Inhabitants {
        Inhabitants { recursive, known: IndexMap::default() }
    }

    pub fn exist(&mut self, states: &mut States, state: State) -> Metered<bool> {
        let first_new = self.known.len();
        let root = self.enter(state);
        let mut next = first_new;
        while let Some((&state, _)) = self.known.get_index(next) {
            self.known[next].options = self.options(states, state)?;
            next += 1;
        }
        let (mut changed, mut time) = (true, first_new);
        while std::mem::take(&mut changed) {
            for at in (first_new..self.known.len()).rev() {
                let options = &self.known[at].options;
                states.meter.tick(1 + options.len())?;
                let inhabited = options.iter().any(|args| args.iter().all(|&(_, child)| self.known[child].inhabited));
                if std::mem::replace(&mut self.known[at].inhabited, inhabited) != inhabited {
                    (changed, time) = (true, time + 1);
                    self.known[at].emptied_at = time;
                }
            }
        }
        Ok(self.known[root].inhabited)
    }

    fn enter(&mut self, state: State) -> usize {
        let entry = self.known.entry(state);
        let index = entry.index();
        entry.or_insert(Entry { inhabited: self.recursive, ..Entry::default() });
        index
    }

    fn options(&mut self, states: &mut States, state: State) -> Metered<Vec<Vec<(Label, usize)>>> {
        let domain = states.domain(state)?;
        let (signature, mut options) = (states.signature, Vec::new());
        let (constants, others): (Vec<_>, Vec<_>) =
            states.sets.heads(domain).partition(|&head| signature.is_constant(head));
        states.meter.tick((constants.len() + others.len()) / 8)?;
        for head in constants.into_iter().chain(others) {
            if !states.admits(state, head)? {
                continue;
            } else if signature.is_constant(head) {
                return Ok(vec![Vec::new()]);
            }
            for shape in states.shapes(state, head)? {
                let child = |label| Ok((label, self.enter(states.child(state, head, label)?)));
                options.push(shape.labels.into_iter().map(child).collect::<Metered<_>>()?);
            }
        }
        Ok(options)
    }

    /// Follows one empty argument after another from a state that `exist` has found empty.
    pub fn emptiness(&self, state: State) -> Option<Emptiness> {
        let mut path: IndexMap<usize, Label, FxBuildHasher> = IndexMap::default();
        let mut at = self.known.get_index_of(&state)?;
        loop {
            let mut labels = path.values().copied();
            if let Some(start) = path.get_index_of(&at) {
                return Some(Emptiness::Endless(labels.by_ref().take(start).collect(), labels.collect()));
            }
            let (&state, entry) = self.known.get_index(at)?;
            let Some(args) = entry.options.first() else { return Some(Emptiness::NoHead(labels.collect(), state)) };
            let empty = args.iter().filter(|&&(_, child)| !self.known[child].inhabited);
            let &(label, child) = empty.min_by_key(|&&(_, child)| self.known[child].emptied_at)?;
            path.insert(at, label);
            at = child;
        }
    }
}
