//! Answers as JSON, one object for each problem.

use serde::Serialize;
use subsolve::regular::RegularSolution;
use subsolve::{Optimality, Preference, Solution, Type};

use crate::graph::{Graph, Object};
use crate::report::{self, Finding, Report};

#[derive(Serialize)]
struct Line<'a> {
    problem: &'a str,
    status: &'static str,
    #[serde(flatten)]
    detail: Option<Detail<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Detail<'a> {
    Solved {
        #[serde(flatten)]
        first: Solved<'a>,
        #[serde(skip_serializing_if = "Option::is_none")]
        preference: Option<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        parts: Option<Vec<Part<'a>>>,
    },
    Omitted {
        solution_omitted: &'a str,
    },
    Automaton {
        automaton: Vec<State<'a>>,
    },
    Refuted {
        #[serde(flatten)]
        first: Option<Core<'a>>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        more_conflicts: Vec<Core<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
    },
    Unknown {
        reason: &'a str,
    },
}

#[derive(Serialize)]
struct Solved<'a> {
    #[serde(flatten)]
    graph: Graph<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    optimality: Option<&'static str>,
}

#[derive(Serialize)]
struct Part<'a> {
    variables: Vec<&'a str>,
    solutions: Vec<Solved<'a>>,
    complete: bool,
}

#[derive(Serialize)]
struct State<'a> {
    values: Object<'a, &'a str>,
    next: [usize; 2],
}

#[derive(Serialize)]
struct Core<'a> {
    core: Vec<u32>,
    minimal: bool,
    explanation: Explanation<'a>,
}

#[derive(Serialize)]
struct Explanation<'a> {
    message: &'a str,
    steps: Vec<Step<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<&'a report::Mismatch>,
}

#[derive(Serialize)]
struct Step<'a> {
    line: u32,
    column: u32,
    message: &'a str,
}

impl Report<'_> {
    /// One JSON object, and a line break.
    pub fn json(&self) -> String {
        let detail = match &self.finding {
            Finding::Verdict(_) => None,
            Finding::Solved(solution, parts) => {
                let parts = parts.as_ref().map(|parts| parts.iter().map(|part| self.part(part)).collect());
                let preference = self.preference.map(|all| if all == Preference::Low { "least" } else { "greatest" });
                Some(Detail::Solved { first: solved(solution, self.problem.variables()), preference, parts })
            }
            Finding::Omitted(reason) => Some(Detail::Omitted { solution_omitted: reason }),
            Finding::SolvedRegular(solution) => Some(Detail::Automaton { automaton: self.automaton(solution) }),
            Finding::Refuted(cores, stopped) => {
                let mut cores = cores.iter().map(|core| self.core(core));
                Some(Detail::Refuted {
                    first: cores.next(),
                    more_conflicts: cores.collect(),
                    reason: stopped.as_deref(),
                })
            }
            Finding::Unknown(reason) => Some(Detail::Unknown { reason }),
        };
        let line = Line { problem: &self.problem.name, status: self.status().word(), detail };
        serde_json::to_string(&line).expect("all keys are strings") + "\n"
    }

    fn part<'a>(&'a self, part: &'a report::Part) -> Part<'a> {
        let named = self.named(&part.variables);
        let solutions = part.solutions.iter().map(|solution| solved(solution, named.clone())).collect();
        Part { variables: named.map(|(name, _)| name).collect(), solutions, complete: part.complete }
    }

    fn automaton(&self, solution: &RegularSolution) -> Vec<State<'_>> {
        let state = |state: &subsolve::regular::SolutionState| {
            let constants = state.values.iter().map(|&head| self.problem.solver.signature().name(head));
            State {
                values: Object(self.problem.variables().map(|(name, _)| name).zip(constants).collect()),
                next: state.next,
            }
        };
        solution.states().iter().map(state).collect()
    }

    fn core<'a>(&self, core: &'a report::Core) -> Core<'a> {
        let step = |(span, message): &'a (subsolve_source::Span, String)| {
            let at = self.problem.source.position(span.start);
            Step { line: at.line, column: at.column, message }
        };
        let steps: Vec<Step> = core.steps.iter().map(step).collect();
        let mut lines: Vec<u32> = steps.iter().map(|step| step.line).collect();
        lines.sort_unstable();
        Core {
            core: lines,
            minimal: core.minimal,
            explanation: Explanation { message: &core.message, steps, mismatch: core.mismatch.as_ref() },
        }
    }
}

fn solved<'a>(solution: &'a Solution, variables: impl Iterator<Item = (&'a str, Type)>) -> Solved<'a> {
    let optimality = solution.optimality().map(|optimality| match optimality {
        Optimality::Extreme => "extreme",
        Optimality::OneOfSeveral => "one-of-several",
        Optimality::Optimal => "optimal",
        _ => "unproven",
    });
    Solved { graph: Graph::new(solution, variables), optimality }
}
