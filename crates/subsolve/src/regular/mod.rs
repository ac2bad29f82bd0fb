//! Regular constraint sets (Tiuryn and Wand, 1993): infinitely many flat inequalities, described by automata.
//!
//! A variable `x` stands for one unknown constant `x[w]` for each word `w` of 0s and 1s. A line with the automaton
//! `A` and the sides `x[v]` and `y[w]` asks for `x[v p] <: y[w p]`, for each word `p` that `A` accepts.
//!
//! ```
//! use subsolve::regular::{Automaton, RegularAnswer, RegularSet, Side};
//! use subsolve::{Budget, Signature};
//!
//! let mut declared = Signature::builder();
//! let [lo, hi] = ["lo", "hi"].map(|name| declared.constant(name));
//! declared.order(lo, hi);
//! let mut set = RegularSet::new(&declared.build()?);
//! let x = |word: &[bool]| Side::Indexed(0, word.to_vec());
//! set.add(Automaton::empty_word(), [(Side::Constant(hi), x(&[]))], "hi <: x[]");
//! let ones = Automaton::new(0, [0], [(0, Some(true), 0)]);
//! set.add(ones, [(x(&[]), x(&[true]))], "x[p] <: x[1 p] for p in 1*");
//! let RegularAnswer::Sat(solution) = set.solve(&Budget::default()) else { panic!() };
//! assert_eq!(solution.value(0, &[true, true, true]), Some(hi));
//! # Ok::<(), subsolve::SignatureError>(())
//! ```

mod automaton;
mod board;
mod pushdown;
mod solution;

pub use self::automaton::Automaton;
pub use self::pushdown::Pushdown;
pub use self::solution::{RegularSolution, SolutionState};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::head::Head;
use crate::shrink::{Core, SHRINKING_STEPS};
use crate::signature::Signature;

/// One side of an inequality.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// A constructor without arguments.
    Constant(Head),
    /// A variable, by its number, and the word that stands before `p` in its index. `true` is the letter 1.
    Indexed(usize, Vec<bool>),
}

#[derive(Clone, Debug)]
struct Line {
    words: Automaton,
    pairs: Vec<(Side, Side)>,
}

/// A regular constraint set whose lines carry origins. Its variables are numbered from zero.
#[derive(Clone, Debug)]
pub struct RegularSet<O = ()> {
    signature: Signature,
    lines: Vec<Line>,
    origins: Vec<O>,
}

/// What [`RegularSet::solve`] finds.
#[derive(Clone, Debug)]
pub enum RegularAnswer<O> {
    /// A solution that has been checked against every line.
    Sat(RegularSolution),
    /// There is no solution.
    Unsat {
        /// The origins of some lines that have none.
        core: Vec<O>,
        /// Whether they have one without any one of them. False only if shrinking ran out of steps.
        minimal: bool,
    },
    /// There is no verdict.
    Unknown(Unknown),
}

impl<O> RegularSet<O> {
    /// An empty set over the constants of a signature.
    pub fn new(signature: &Signature) -> RegularSet<O> {
        RegularSet { signature: signature.clone(), lines: Vec::new(), origins: Vec::new() }
    }

    /// Asks that each pair be ordered, for each word `p` that the automaton accepts.
    pub fn add(&mut self, words: Automaton, pairs: impl IntoIterator<Item = (Side, Side)>, origin: O) {
        self.lines.push(Line { words, pairs: pairs.into_iter().collect() });
        self.origins.push(origin);
    }

    /// The lines, as they were added.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (&Automaton, &[(Side, Side)], &O)> {
        self.lines.iter().zip(&self.origins).map(|(line, origin)| (&line.words, &line.pairs[..], origin))
    }

    /// The verdict of [`solve`](RegularSet::solve), without the cost of a core.
    pub fn is_satisfiable(&self, budget: &Budget) -> Result<bool, Unknown> {
        Ok(self.decide(&self.lines.iter().collect::<Vec<_>>(), &Meter::new(budget))?.is_some())
    }

    /// The origin of a line that a solution from outside breaks, if there is one.
    pub fn violation(&self, solution: &RegularSolution, budget: &Budget) -> Result<Option<&O>, Unknown> {
        let broken = solution.first_broken(&self.signature, self.lines.iter(), &Meter::new(budget))?;
        Ok(broken.map(|line| &self.origins[line]))
    }

    fn decide(&self, lines: &[&Line], meter: &Meter) -> Metered<Option<RegularSolution>> {
        let Some(solution) = board::solve(&self.signature, lines, meter)? else { return Ok(None) };
        let broken = solution.first_broken(&self.signature, lines.iter().copied(), meter)?;
        if broken.is_some() { Err(Unknown::Rejected) } else { Ok(Some(solution)) }
    }

    /// Decides the set. It is PSPACE-hard, and exponential at worst.
    pub fn solve(&self, budget: &Budget) -> RegularAnswer<O>
    where
        O: Clone,
    {
        let meter = Meter::new(budget);
        match self.decide(&self.lines.iter().collect::<Vec<_>>(), &meter) {
            Ok(Some(solution)) => RegularAnswer::Sat(solution),
            Err(why) => RegularAnswer::Unknown(why),
            Ok(None) => {
                let mut core = Core { constraints: (0..self.lines.len() as u32).collect(), minimal: true };
                let units = core.constraints.iter().map(|&line| vec![line]).collect();
                let refute = |rest: &[u32], meter: &Meter| {
                    let lines: Vec<&Line> = rest.iter().map(|&line| &self.lines[line as usize]).collect();
                    Ok(board::solve(&self.signature, &lines, meter)?.is_none().then(|| rest.to_vec()))
                };
                core.shrink(units, (&meter, SHRINKING_STEPS), refute);
                let origins = core.constraints.iter().map(|&line| self.origins[line as usize].clone());
                RegularAnswer::Unsat { core: origins.collect(), minimal: core.minimal }
            }
        }
    }
}
