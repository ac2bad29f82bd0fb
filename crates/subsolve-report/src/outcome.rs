//! Solving one problem of a file, and keeping what its report needs.

use subsolve::{Answer, Budget, Conflict, Explanation, Solution, Unknown};
use subsolve_source::Span;
use subsolve_text::Problem;

/// The verdict on a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has a solution.
    Sat,
    /// It has none.
    Unsat,
    /// There is no verdict.
    Unknown,
}

impl Status {
    /// `sat`, `unsat` or `unknown`.
    pub fn word(self) -> &'static str {
        match self {
            Status::Sat => "sat",
            Status::Unsat => "unsat",
            Status::Unknown => "unknown",
        }
    }
}

pub(crate) enum Finding {
    Verdict(bool),
    Solution(Solution),
    Conflict(Conflict<Span>),
    Unknown(String),
}

/// What was found for one problem, ready to be written in any form.
pub struct Report<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) finding: Finding,
}

impl<'a> Report<'a> {
    /// Solves a problem. `word` gives the reason for an unknown answer, since only the caller knows why it cancels.
    pub fn solve(problem: &'a Problem, budget: &Budget, word: impl Fn(&Unknown) -> String) -> Report<'a> {
        let finding = match problem.solver.solve(budget) {
            Answer::Sat(solution) => Finding::Solution(solution),
            Answer::Unsat(conflict) => Finding::Conflict(conflict),
            Answer::Unknown(why) => Finding::Unknown(word(&why)),
        };
        Report { problem, finding }
    }

    /// Finds the verdict alone.
    pub fn verdict(problem: &'a Problem, budget: &Budget, word: impl Fn(&Unknown) -> String) -> Report<'a> {
        let finding =
            problem.solver.is_satisfiable(budget).map_or_else(|why| Finding::Unknown(word(&why)), Finding::Verdict);
        Report { problem, finding }
    }

    /// The verdict.
    pub fn status(&self) -> Status {
        match self.finding {
            Finding::Verdict(true) | Finding::Solution(_) => Status::Sat,
            Finding::Verdict(false) | Finding::Conflict(_) => Status::Unsat,
            Finding::Unknown(_) => Status::Unknown,
        }
    }

    pub(crate) fn explain<'c>(&self, conflict: &'c Conflict<Span>) -> Explanation<'c, Span> {
        conflict.explain(|ty| self.problem.variable_name(ty).map(|name| format!("'{name}")))
    }
}
