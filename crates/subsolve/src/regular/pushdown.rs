//! Pushdown machines that can read their whole stack (Tiuryn and Wand, 1993, section 8).

use super::{Automaton, RegularSet, Side};
use crate::budget::{Budget, Unknown};
use crate::head::Head;
use crate::signature::Signature;

/// A nondeterministic machine with numbered states and a stack of 0s and 1s, whose transitions carry origins.
///
/// It *halts* if it can get from its first state to its last, with an empty stack at both ends.
///
/// ```
/// use subsolve::Budget;
/// use subsolve::regular::{Automaton, Pushdown};
///
/// let mut machine = Pushdown::new(0, 1);
/// machine.step((0, None), (0, Some(true)), "push a 1");
/// machine.step((1, Some(true)), (1, None), "pop a 1");
/// assert_eq!(machine.halts(&Budget::default()), Ok(false));
///
/// let two_ones = Automaton::new(0, [2], [(0, Some(true), 1), (1, Some(true), 2)]);
/// machine.query(0, two_ones, 1, "turn back at 11");
/// assert_eq!(machine.halts(&Budget::default()), Ok(true));
/// ```
#[derive(Clone, Debug)]
pub struct Pushdown<O = ()> {
    ends: [usize; 2],
    transitions: Vec<(Automaton, (Side, Side), O)>,
}

impl<O> Pushdown<O> {
    /// A machine without transitions.
    pub fn new(first: usize, last: usize) -> Pushdown<O> {
        Pushdown { ends: [first, last], transitions: Vec::new() }
    }

    /// Lets it go from a state, popping a letter if one is given, to a state, pushing a letter if one is given.
    pub fn step(&mut self, from: (usize, Option<bool>), to: (usize, Option<bool>), origin: O) {
        let any_rest = Automaton::new(0, [0], [(0, Some(false), 0), (0, Some(true), 0)]);
        let sides = [from, to].map(|(state, letter)| Side::Indexed(state, Vec::from_iter(letter)));
        self.transitions.push((any_rest, sides.into(), origin));
    }

    /// Lets it change its state if the automaton accepts the stack, read from the top.
    pub fn query(&mut self, from: usize, stacks: Automaton, to: usize, origin: O) {
        self.transitions.push((stacks, [from, to].map(|state| Side::Indexed(state, Vec::new())).into(), origin));
    }

    /// The paper's Theorem 7: if `low` is strictly below `high`, the set has no solution exactly if the machine halts.
    ///
    /// A variable is a state, and its index is the stack. The line that pins the two ends has no origin.
    pub fn into_regular(self, signature: &Signature, low: Head, high: Head) -> RegularSet<Option<O>> {
        let mut set = RegularSet::new(signature);
        let [first, last] = self.ends.map(|state| Side::Indexed(state, Vec::new()));
        set.add(Automaton::empty_word(), [(Side::Constant(high), first), (last, Side::Constant(low))], None);
        self.transitions.into_iter().for_each(|(stacks, pair, origin)| set.add(stacks, [pair], Some(origin)));
        set
    }

    /// Decides whether it halts, which is PSPACE-hard.
    pub fn halts(&self, budget: &Budget) -> Result<bool, Unknown> {
        let mut declared = Signature::builder();
        let [low, high] = ["low", "high"].map(|name| declared.constant(name));
        declared.order(low, high);
        let signature = declared.build().expect("two constants in a chain make an order");
        let transitions = self.transitions.iter().map(|(stacks, pair, _)| (stacks.clone(), pair.clone(), ()));
        let plain = Pushdown { ends: self.ends, transitions: transitions.collect() };
        plain.into_regular(&signature, low, high).is_satisfiable(budget).map(|satisfiable| !satisfiable)
    }
}
