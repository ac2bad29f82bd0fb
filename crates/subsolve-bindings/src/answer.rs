//! An answer as plain data.

use std::collections::HashMap;

use serde::Serialize;
use subsolve::regular::RegularAnswer;
use subsolve::{Answer, Head, Node, Signature, Solution, Type, Unknown};
use subsolve_source::Span;
use subsolve_text::Problem;

use crate::Clock;
use crate::layer::{Layer, layer};

/// Each variable's constant, and the two next states.
type State = (Vec<(String, String)>, [usize; 2]);

/// The answer to one problem. What does not apply to its status is empty.
#[derive(Default, Serialize)]
pub struct Verdict {
    /// `sat`, `unsat` or `unknown`.
    pub status: &'static str,
    /// The reason for an unknown answer or a solution that is left out, or the story of a conflict.
    pub message: String,
    /// The types of the solution.
    pub layers: Vec<Layer>,
    /// Each variable's layer.
    pub solution: Vec<(String, usize)>,
    /// The solution of a regular set.
    pub automaton: Vec<State>,
    /// The number of each origin, with its part in the conflict.
    pub steps: Vec<(usize, String)>,
    /// Whether the conflict needs every step.
    pub minimal: bool,
}

impl Verdict {
    /// Solves a problem of a file. The origins are lines.
    pub fn of(problem: &Problem, clock: &impl Clock) -> Verdict {
        let named: Vec<_> = problem.variables().collect();
        let line = |span: &Span| problem.source.line(span.start) as usize;
        match &problem.regular {
            Some(set) => Verdict::regular(set.solve(&clock.budget()), problem.solver.signature(), &named, line, clock),
            None => Verdict::new(problem.solver.solve(&clock.budget()), &named, line, clock),
        }
    }

    pub(crate) fn new<O>(
        answer: Answer<O>,
        named: &[(&str, Type)],
        number: impl Fn(&O) -> usize,
        clock: &impl Clock,
    ) -> Verdict {
        match answer {
            Answer::Sat(solution) => Verdict::solved(&solution, named),
            Answer::Unsat(conflict) => {
                let names: HashMap<Type, &str> = named.iter().map(|&(name, ty)| (ty, name)).collect();
                let story = conflict.explain(|ty| names.get(&ty).map(|name| format!("'{name}")));
                let steps = story.steps.into_iter().map(|step| (number(step.origin), step.message)).collect();
                Verdict::refuted(story.message, steps, conflict.is_minimal())
            }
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

    fn solved(solved: &Solution, named: &[(&str, Type)]) -> Verdict {
        let mut nodes = Numbering::default();
        let solution = named.iter().filter_map(|&(name, ty)| Some((name.into(), nodes.of(solved.get(ty)?)))).collect();
        let mut layers = Vec::new();
        while let Some(&node) = nodes.in_order.get(layers.len()) {
            layers.push(layer(solved.view(node).map(|part| nodes.of(part)), solved.signature()));
        }
        let message = solved.omitted().unwrap_or_default().to_owned();
        Verdict { status: "sat", message, layers, solution, ..Verdict::default() }
    }
}

#[derive(Default)]
struct Numbering {
    in_order: Vec<Node>,
    numbers: HashMap<Node, usize>,
}

impl Numbering {
    fn of(&mut self, node: Node) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.in_order.push(node);
            self.in_order.len() - 1
        })
    }
}
