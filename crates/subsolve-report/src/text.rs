//! Answers for people.

use std::fmt::Write;

use subsolve::{Conflict, Solution};
use subsolve_source::{Diagnostic, Span};

use crate::outcome::{Finding, Report};

/// A longer story is shown by its two ends.
const MOST_STEPS: usize = 24;

impl Report<'_> {
    /// The verdict on one line, then the solution or the conflict. Every line ends with a line break.
    pub fn text(&self, colour: bool) -> String {
        let name: String = self.problem.name.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
        let mut out = format!("{name}: {}", self.status().word());
        match &self.finding {
            Finding::Verdict(_) => out.push('\n'),
            Finding::Unknown(reason) => _ = writeln!(out, " ({reason})"),
            Finding::Conflict(conflict) => _ = writeln!(out, "\n{}", self.diagnostic(conflict).render(colour)),
            Finding::Solution(solution) => {
                out.push('\n');
                self.write_solution(&mut out, solution);
            }
        }
        out
    }

    fn write_solution(&self, out: &mut String, solution: &Solution) {
        let names: Vec<_> = self.problem.variables().map(|(name, ty)| (format!("'{name}"), ty)).collect();
        for (name, text) in solution.equations(names.iter().map(|(name, ty)| (name.as_str(), *ty))) {
            _ = writeln!(out, "  {name} = {text}");
        }
    }

    fn diagnostic(&self, conflict: &Conflict<Span>) -> Diagnostic {
        let explanation = self.explain(conflict);
        let count = explanation.steps.len();
        let mut diagnostic = Diagnostic::new(explanation.message);
        for (at, step) in explanation.steps.into_iter().enumerate() {
            if at < MOST_STEPS / 2 || at + MOST_STEPS / 2 >= count {
                let message = if count > 1 { format!("({}) {}", at + 1, step.message) } else { step.message };
                diagnostic = diagnostic.label(&self.problem.source, *step.origin, message);
            }
        }
        if count > MOST_STEPS {
            diagnostic = diagnostic.note(format!("{} steps are left out; `--json` has them all", count - MOST_STEPS));
        }
        if !conflict.is_minimal() {
            diagnostic = diagnostic.note("shrinking ran out of steps, so some of these constraints may be needless");
        }
        diagnostic
    }
}
