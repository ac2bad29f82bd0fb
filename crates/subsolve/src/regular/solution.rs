//! The solution of a regular set, and its checker, which shares no logic with the game.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Line, Side};
use crate::budget::{Meter, Metered};
use crate::head::Head;
use crate::signature::Signature;

/// An automaton that gives each indexed variable its constant. It starts in state 0 and reads an index from its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegularSolution {
    pub(super) states: Vec<SolutionState>,
}

/// A state of a [`RegularSolution`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SolutionState {
    /// For each variable, its constant at the indices that lead here.
    pub values: Vec<Head>,
    /// The next state for the letter 0, and for 1.
    pub next: [usize; 2],
}

impl RegularSolution {
    /// `None` if there is no state, or one leads to a state that does not exist.
    pub fn from_states(states: Vec<SolutionState>) -> Option<RegularSolution> {
        let closed = states.iter().flat_map(|state| state.next).all(|next| next < states.len());
        (closed && !states.is_empty()).then_some(RegularSolution { states })
    }

    /// The states, the start first.
    pub fn states(&self) -> &[SolutionState] {
        &self.states
    }

    /// The constant of a variable at an index.
    pub fn value(&self, variable: usize, index: &[bool]) -> Option<Head> {
        self.value_from(0, variable, index)
    }

    fn value_from(&self, state: usize, variable: usize, word: &[bool]) -> Option<Head> {
        let last = word.iter().rev().fold(state, |state, &letter| self.states[state].next[usize::from(letter)]);
        self.states[last].values.get(variable).copied()
    }

    /// The first line that does not hold. Runs each line's automaton backwards beside this one.
    pub(super) fn first_broken<'a>(
        &self,
        signature: &Signature,
        lines: impl Iterator<Item = &'a Line>,
        meter: &Meter,
    ) -> Metered<Option<usize>> {
        for (index, line) in lines.enumerate() {
            let mut todo: Vec<(usize, u32)> = line.words.accepting.iter().map(|&last| (0, last)).collect();
            let mut seen = FxHashSet::default();
            while let Some((state, word_state)) = todo.pop() {
                meter.tick(1)?;
                if !seen.insert((state, word_state)) {
                    continue;
                }
                let value = |side: &Side| match side {
                    Side::Constant(head) => Some(*head),
                    Side::Indexed(variable, word) => {
                        self.value_from(state, *variable, word).filter(|&head| signature.is_constant(head))
                    }
                };
                let ordered = |(low, high): &(Side, Side)| {
                    value(low).zip(value(high)).is_some_and(|(a, b)| signature.is_below(a, b))
                };
                if word_state == 0 && !line.pairs.iter().all(ordered) {
                    return Ok(Some(index));
                }
                for &(letter, earlier) in &line.words.incoming[word_state as usize] {
                    todo.push((letter.map_or(state, |letter| self.states[state].next[usize::from(letter)]), earlier));
                }
            }
        }
        Ok(None)
    }

    /// Merges the states that no word tells apart.
    pub(super) fn minimised(self, meter: &Meter) -> Metered<RegularSolution> {
        let (mut classes, mut count) = (vec![0; self.states.len()], 0);
        loop {
            meter.tick(self.states.len() * (4 + self.states[0].values.len() / 8))?;
            let (mut numbers, mut states) = (FxHashMap::default(), Vec::new());
            let number = |state: &'_ SolutionState| {
                let next = state.next.map(|next| classes[next]);
                *numbers.entry((state.values.clone(), next)).or_insert_with(|| {
                    states.push(SolutionState { values: state.values.clone(), next });
                    states.len() - 1
                })
            };
            let refined: Vec<usize> = self.states.iter().map(number).collect();
            // Classes are numbered by their first states, so an unchanged count means unchanged numbers.
            if std::mem::replace(&mut count, states.len()) == count {
                return Ok(RegularSolution { states });
            }
            classes = refined;
        }
    }
}
