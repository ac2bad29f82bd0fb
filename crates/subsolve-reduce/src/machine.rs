//! From a formula to a regular set, by way of a pushdown machine (Tiuryn and Wand, 1993, Theorems 6 and 7).
//!
//! The machine keeps the values of the variables on its stack, innermost on top, and halts if the formula is false.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use subsolve::Signature;
use subsolve::regular::{Automaton, Pushdown, Side};
use subsolve_source::Diagnostic;

use crate::formula::{Formula, Literal, Quantifier};
use crate::output::{Output, Words};

/// Each clause's pattern has a letter for each variable, and is held as an automaton before it is written.
const MOST_LETTERS: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    /// About to give a value to the variable at this place, counted from 1.
    Down(usize),
    /// With values for so many variables, the rest of the formula has this truth value.
    Up(usize, bool),
    /// So many clauses have been found to hold.
    Tested(usize),
}

/// A transition's origin is its comment.
struct Builder {
    machine: Pushdown<String>,
    states: IndexSet<State, FxBuildHasher>,
    places: FxHashMap<u64, usize>,
}

/// For a `discrete` order the machine is deterministic, so that reading its moves backwards adds no way to halt.
pub(crate) fn encode(formula: &Formula, discrete: bool) -> Result<String, Diagnostic> {
    let patterns = if discrete { formula.clauses.iter().map(Vec::len).sum() } else { 0 } + formula.clauses.len();
    if patterns.saturating_mul(formula.prefix.len()) > MOST_LETTERS {
        return Err(Diagnostic::new(format!("the clauses would take more than the limit of {MOST_LETTERS} letters")));
    }
    let mut builder = Builder {
        machine: Pushdown::new(0, 1),
        states: IndexSet::from_iter([State::Down(1), State::Up(0, false)]),
        places: formula.prefix.iter().map(|&(_, variable)| variable).zip(0..).collect(),
    };
    for (place, &(quantifier, variable)) in (1..).zip(&formula.prefix) {
        builder.quantifier(place, quantifier, variable, discrete);
    }
    builder.clauses(&formula.clauses, discrete);
    builder.write(discrete)
}

impl Builder {
    fn number(&mut self, state: State) -> usize {
        self.states.insert_full(state).0
    }

    fn quantifier(&mut self, place: usize, quantifier: Quantifier, variable: u64, deterministic: bool) {
        let comment = format!("{} {variable}", if quantifier == Quantifier::All { "all" } else { "exists" });
        let mut step = |from, popped, to, pushed| {
            let (from, to) = (self.number(from), self.number(to));
            self.machine.step((from, popped), (to, pushed), comment.clone());
        };
        step(State::Down(place), None, State::Down(place + 1), Some(false));
        if quantifier == Quantifier::All && !deterministic {
            step(State::Down(place), None, State::Down(place + 1), Some(true));
        }
        for truth in [false, true].into_iter().filter(|&truth| deterministic || !truth) {
            let (inner, outer) = (State::Up(place, truth), State::Up(place - 1, truth));
            if truth == (quantifier == Quantifier::Exists) {
                step(inner, Some(false), outer, None);
            } else {
                step(inner, Some(false), State::Down(place + 1), Some(true));
            }
            step(inner, Some(true), outer, None);
        }
    }

    fn clauses(&mut self, clauses: &[Vec<Literal>], deterministic: bool) {
        let count = self.places.len();
        let testing = |tested| match tested {
            _ if deterministic && tested == clauses.len() && tested > 0 => State::Up(count, true),
            _ if deterministic && tested > 0 => State::Tested(tested),
            _ => State::Down(count + 1),
        };
        for (tested, clause) in clauses.iter().enumerate() {
            let comment = clause.iter().fold("clause".to_owned(), |text, literal| text + &format!(" {literal}"));
            self.query(testing(tested), clause, false, State::Up(count, false), &comment);
            for literal in clause.chunks(1).filter(|_| deterministic) {
                self.query(testing(tested), literal, true, testing(tested + 1), &comment);
            }
        }
    }

    /// A move for the stacks at which all these literals have the truth value, if there are such stacks.
    fn query(&mut self, from: State, literals: &[Literal], truth: bool, to: State, comment: &str) {
        let mut pattern = vec![None; self.places.len()];
        for literal in literals {
            let value = literal.is_positive == truth;
            if pattern[self.places[&literal.variable]].replace(value) == Some(!value) {
                return;
            }
        }
        let transitions = (0..).zip(pattern.iter().rev()).flat_map(|(at, &value)| {
            [false, true]
                .into_iter()
                .filter(move |&letter| value != Some(!letter))
                .map(move |letter| (at, Some(letter), at + 1))
        });
        let (from, to) = (self.number(from), self.number(to));
        self.machine.query(from, Automaton::new(0, [pattern.len() as u32], transitions), to, comment.to_owned());
    }

    fn write(self, discrete: bool) -> Result<String, Diagnostic> {
        let mut declared = Signature::builder();
        let [low, high] = ["lo", "hi"].map(|name| declared.constant(name));
        let signature = declared.build().map_err(|error| Diagnostic::new(error.to_string()))?;
        let mut out = Output::default();
        writeln!(out, "# Tiuryn and Wand's pushdown machine, which halts if the formula is false: sat if it is true.")?;
        writeln!(
            out,
            "# A variable is a state, and its index is the stack. 'downI is about to choose the I-th value;"
        )?;
        writeln!(out, "# 'upI has found the formula false for the I values on the stack.")?;
        writeln!(out, "type lo{} hi\n\nproblem main", if discrete { "," } else { " <:" })?;
        let (set, mut previous) = (self.machine.into_regular(&signature, low, high), "");
        for (automaton, pairs, comment) in set.lines() {
            let (comment, words) = (comment.as_deref().unwrap_or("it starts, and must not halt"), Words::of(automaton));
            if std::mem::replace(&mut previous, comment) != comment {
                writeln!(out, "# {comment}")?;
            }
            let side = |side: &Side| match side {
                Side::Constant(head) => signature.name(*head).to_owned(),
                Side::Indexed(state, word) => words.indexed(&self.states[*state].name(), word),
            };
            for (low, high) in pairs {
                writeln!(out, "{}{} <: {}", words.opening(), side(low), side(high))?;
            }
        }
        Ok(out.text)
    }
}

impl State {
    fn name(self) -> String {
        match self {
            State::Down(place) => format!("down{place}"),
            State::Up(place, false) => format!("up{place}"),
            State::Up(place, true) => format!("holds{place}"),
            State::Tested(count) => format!("tested{count}"),
        }
    }
}
