//! An answer as plain data.

use serde::Serialize;
use subsolve::regular::RegularAnswer;
use subsolve::{Answer, Conflict, Head, Optimality, Signature, Solution, Solver, Type, Unknown};
use subsolve_source::Span;
use subsolve_text::Problem;

use crate::Clock;
use crate::conflict::{Details, details};
use crate::layer::{Export, Layer};
use crate::names::Names;

/// Each variable's constant, and the two next states.
type State = (Vec<(String, String)>, [usize; 2]);

/// The answer to one problem. What does not apply to its status is empty.
#[derive(Default, Serialize)]
pub struct Verdict {
    /// `sat`, `unsat` or `unknown`.
    pub status: &'static str,
    /// The reason for an unknown answer or a solution that is left out, or the story of a conflict.
    pub message: String,
    /// The types of the solution, or of the conflict.
    pub layers: Vec<Layer>,
    /// Each variable's layer.
    pub solution: Vec<(String, usize)>,
    /// The solution of a regular set.
    pub automaton: Vec<State>,
    /// The number of each origin, with its part in the conflict.
    pub steps: Vec<(usize, String)>,
    /// Whether the conflict needs every step.
    pub minimal: bool,
    /// What is proved of a solution under preferences.
    pub optimality: Option<&'static str>,
    details: Option<Details>,
}

impl Verdict {
    /// Solves a problem of a file. The origins are lines.
    pub fn of(problem: &Problem, clock: &impl Clock) -> Verdict {
        let named: Vec<_> = problem.variables().collect();
        let line = |span: &Span| problem.source.line(span.start) as usize;
        match &problem.regular {
            Some(set) => Verdict::regular(set.solve(&clock.budget()), problem.solver.signature(), &named, line, clock),
            None => {
                let names = named.iter().copied().collect();
                Verdict::new(problem.solver.solve(&clock.budget()), (&problem.solver, &names), line, clock)
            }
        }
    }

    pub(crate) fn new<O>(
        answer: Answer<O>,
        (solver, names): (&Solver<O>, &Names),
        number: impl Fn(&O) -> usize,
        clock: &impl Clock,
    ) -> Verdict {
        match answer {
            Answer::Sat(solution) => Verdict::solved(&solution, names),
            Answer::Unsat(conflict) => Verdict::unsolved(&conflict, (solver, names), number),
            Answer::Unknown(why) => Verdict::unknown(&why, clock),
        }
    }

    fn regular<O>(
        answer: RegularAnswer<O>,
        signature: &Signature,
        named: &[(&str, Type)],
        number: impl Fn(&O) -> usize,
        clock: &impl Clock,
    ) -> Verdict {
        match answer {
            RegularAnswer::Sat(solution) => {
                let value = |(&(name, _), &head): (&(&str, Type), &Head)| (name.into(), signature.name(head).into());
                let states = solution.states().iter();
                let automaton = states.map(|it| (named.iter().zip(&it.values).map(value).collect(), it.next)).collect();
                Verdict { status: "sat", automaton, ..Verdict::default() }
            }
            RegularAnswer::Unsat { core, minimal } => {
                let steps = core.iter().map(|line| (number(line), "this line takes part".into())).collect();
                Verdict::refuted("no constants satisfy these lines together".into(), steps, minimal)
            }
            RegularAnswer::Unknown(why) => Verdict::unknown(&why, clock),
        }
    }

    fn refuted(message: String, steps: Vec<(usize, String)>, minimal: bool) -> Verdict {
        Verdict { status: "unsat", message, steps, minimal, ..Verdict::default() }
    }

    fn unknown(why: &Unknown, clock: &impl Clock) -> Verdict {
        Verdict { status: "unknown", message: clock.reason(why), ..Verdict::default() }
    }

    pub(crate) fn solved(solved: &Solution, names: &Names) -> Verdict {
        let mut export = Export::default();
        let value = |(name, ty): (&str, Type)| Some((name.into(), export.number(solved.type_ref(solved.get(ty)?))));
        let solution = names.iter().filter_map(value).collect();
        let optimality = solved.optimality().map(|optimality| match optimality {
            Optimality::Extreme => "extreme",
            Optimality::OneOfSeveral => "one of several",
            Optimality::Optimal => "optimal",
            _ => "unproven",
        });
        let (message, layers) = (solved.omitted().unwrap_or_default().to_owned(), export.layers(|_| None));
        Verdict { status: "sat", message, layers, solution, optimality, ..Verdict::default() }
    }

    pub(crate) fn unsolved<O>(
        conflict: &Conflict<O>,
        (solver, names): (&Solver<O>, &Names),
        number: impl Fn(&O) -> usize,
    ) -> Verdict {
        let story = conflict.explain(|ty| names.of(ty).map(|name| format!("'{name}")));
        let steps = story.steps.into_iter().map(|step| (number(step.origin), step.message)).collect();
        let mut export = Export::default();
        let details = Some(details(conflict, solver, &mut export));
        let layers = export.layers(|ty| names.of(ty).map(str::to_owned));
        Verdict { layers, details, ..Verdict::refuted(story.message, steps, conflict.is_minimal()) }
    }

    /// As the packages read it.
    pub fn json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
