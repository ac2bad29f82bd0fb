//! Finite automata over the letters 0 and 1.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A nondeterministic automaton over 0 and 1, which are `false` and `true`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    /// States are numbered without gaps, and the start is zero.
    pub(super) accepting: Vec<u32>,
    /// For each state, the transitions that lead *to* it, since indices are read from their ends.
    pub(super) incoming: Vec<Vec<(Option<bool>, u32)>>,
}

impl Automaton {
    /// States are any numbers. A transition is a state, a letter or `None` for no letter, and the next state.
    pub fn new(
        start: u32,
        accepting: impl IntoIterator<Item = u32>,
        transitions: impl IntoIterator<Item = (u32, Option<bool>, u32)>,
    ) -> Automaton {
        let mut states: IndexSet<u32, FxBuildHasher> = IndexSet::from_iter([start]);
        let mut number = |state| states.insert_full(state).0 as u32;
        let transitions: Vec<_> =
            transitions.into_iter().map(|(from, letter, to)| (number(from), letter, number(to))).collect();
        let accepting = accepting.into_iter().map(number).collect();
        let mut incoming = vec![Vec::new(); states.len()];
        transitions.into_iter().for_each(|(from, letter, to)| incoming[to as usize].push((letter, from)));
        Automaton { accepting, incoming }
    }

    /// Accepts the empty word alone, so that a line is one plain inequality.
    pub fn empty_word() -> Automaton {
        Automaton::new(0, [0], [])
    }

    /// The transitions. States are numbered afresh as the transitions first named them, and the start is zero.
    pub fn transitions(&self) -> impl Iterator<Item = (u32, Option<bool>, u32)> {
        (0..).zip(&self.incoming).flat_map(|(to, steps)| steps.iter().map(move |&(letter, from)| (from, letter, to)))
    }

    /// The accepting states, numbered as in [`Automaton::transitions`].
    pub fn accepting(&self) -> &[u32] {
        &self.accepting
    }

    /// The states from which the empty word is accepted.
    pub(super) fn last_states(&self) -> Vec<u32> {
        self.closed(self.accepting.clone())
    }

    /// The states from which `letter` leads into `states`.
    pub(super) fn before(&self, states: &[u32], letter: bool) -> Vec<u32> {
        let steps = states.iter().flat_map(|&state| &self.incoming[state as usize]);
        self.closed(steps.filter(|step| step.0 == Some(letter)).map(|step| step.1).collect())
    }

    fn closed(&self, mut todo: Vec<u32>) -> Vec<u32> {
        let mut found = std::collections::BTreeSet::new();
        while let Some(state) = todo.pop() {
            if found.insert(state) {
                todo.extend(self.incoming[state as usize].iter().filter(|step| step.0.is_none()).map(|step| step.1));
            }
        }
        found.into_iter().collect()
    }
}
