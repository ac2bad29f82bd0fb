//! Checking answers that `solve --json` wrote, or that another tool wrote in its form.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use subsolve::regular::{RegularSet, RegularSolution, SolutionState};
use subsolve::{Budget, Head, Rejection, Unknown, View};
use subsolve_source::{Diagnostic, Source, Span};
use subsolve_text::{Document, Problem};

/// What became of one saved answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checked {
    /// The solution satisfies every constraint.
    SolutionHolds,
    /// The core has no solution.
    CoreHolds,
    /// The answer is wrong, for this reason.
    Wrong(String),
    /// The answer is `unknown`, or a verdict alone.
    NothingToCheck,
    /// The check was not finished.
    Unknown(Unknown),
}

#[derive(Deserialize)]
struct Saved {
    problem: String,
    status: Status,
    types: Option<Vec<Node>>,
    solution: Option<BTreeMap<String, usize>>,
    automaton: Option<Vec<State>>,
    core: Option<Vec<u32>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Sat,
    Unsat,
    Unknown,
}

#[derive(Deserialize)]
struct Node {
    head: Option<String>,
    free: Option<String>,
    #[serde(default)]
    args: Vec<usize>,
    #[serde(default)]
    fields: BTreeMap<String, usize>,
}

#[derive(Deserialize)]
struct State {
    values: BTreeMap<String, String>,
    next: [usize; 2],
}

/// Holds each answer against the problem that it names. Gives the problems' names, each with the outcome.
///
/// `budget` is called once for each answer.
pub fn check_saved(
    document: &Document,
    answers: &Source,
    budget: impl Fn() -> Budget,
) -> Result<Vec<(String, Checked)>, Vec<Diagnostic>> {
    let problems = document.problems()?;
    // Problems may share a name, and are then answered in order.
    let mut by_name: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    problems
        .iter()
        .enumerate()
        .rev()
        .for_each(|(index, problem)| by_name.entry(&problem.name).or_default().push(index));
    let mut stream = serde_json::Deserializer::from_str(answers.text()).into_iter::<Saved>();
    let mut results = Vec::new();
    loop {
        let start = answers.text().len() - answers.text()[stream.byte_offset()..].trim_start().len();
        let refuse = |message: String| vec![Diagnostic::new(message).label(answers, (start..start).into(), "")];
        let saved = match stream.next() {
            None if results.is_empty() && !problems.is_empty() => {
                return Err(refuse("there is no answer here".to_owned()));
            }
            None => return Ok(results),
            Some(read) => read.map_err(|error| refuse(format!("this is no answer of `solve --json`: {error}")))?,
        };
        let index = by_name
            .get_mut(&*saved.problem)
            .and_then(|left| if left.len() > 1 { left.pop() } else { left.first().copied() });
        let index =
            index.ok_or_else(|| refuse(format!("{} has no problem `{}`", document.source().name(), saved.problem)))?;
        let problem = &problems[index];
        let outcome = match (&saved, &problem.regular) {
            (Saved { status: Status::Sat, automaton: Some(states), .. }, Some(set)) => {
                check_automaton(problem, set, states, &budget())
            }
            (Saved { status: Status::Sat, types: Some(types), solution: Some(values), .. }, None) => {
                check_types(problem, types, values, &budget())
            }
            (Saved { status: Status::Sat, types: None, solution: None, automaton: None, .. }, _) => {
                Ok(Checked::NothingToCheck)
            }
            (Saved { status: Status::Sat, .. }, _) => {
                Err("the solution does not have the form that this problem needs".to_owned())
            }
            (Saved { status: Status::Unsat, core: Some(lines), .. }, _) => {
                let lines: FxHashSet<u32> = lines.iter().copied().collect();
                check_core(
                    &document.problem_with(index, |statement| lines.contains(&problem.source.line(statement.start)))?,
                    &budget(),
                )
            }
            _ => Ok(Checked::NothingToCheck),
        };
        results.push((saved.problem, outcome.unwrap_or_else(Checked::Wrong)));
    }
}

fn head_named(problem: &Problem, name: &str) -> Result<Head, String> {
    problem.solver.signature().find(name).ok_or_else(|| format!("the type `{name}` is not declared"))
}

fn broken(problem: &Problem, constraint: Span) -> String {
    format!("the constraint on line {} does not hold", problem.source.line(constraint.start))
}

fn check_types(
    problem: &Problem,
    types: &[Node],
    values: &BTreeMap<String, usize>,
    budget: &Budget,
) -> Result<Checked, String> {
    // Free nodes of one name are one type.
    let mut first_free = FxHashMap::default();
    let same: Vec<usize> = (0..)
        .zip(types)
        .map(|(at, node)| node.free.as_ref().map_or(at, |name| *first_free.entry(name).or_insert(at)))
        .collect();
    let number = |node: &usize| same.get(*node).copied().unwrap_or(*node);
    let mut nodes = Vec::new();
    for node in types {
        let fields = || node.fields.iter().map(|(name, node)| (name.as_str(), number(node))).collect();
        let args = node.args.iter().map(number).collect();
        nodes.push(match (node.head.as_deref().map(|name| head_named(problem, name)).transpose()?, &node.free) {
            (None, Some(_)) => View::Variable,
            (Some(Head::RECORD), None) => View::Record(fields()),
            (Some(Head::VARIANT), None) => View::Variant(fields()),
            (Some(Head::TUPLE), None) => View::Tuple(args),
            (Some(head), None) => View::Apply(head, args),
            _ => return Err("a node must have either `head` or `free`".to_owned()),
        });
    }
    let value =
        |(name, ty)| values.get(name).map(|node| (ty, number(node))).ok_or_else(|| format!("`'{name}` has no value"));
    match problem.solver.verify(&nodes, &problem.variables().map(value).collect::<Result<Vec<_>, _>>()?, budget) {
        Ok(_) => Ok(Checked::SolutionHolds),
        Err(Rejection::Unknown(why)) => Ok(Checked::Unknown(why)),
        Err(Rejection::Violates(constraint)) => Err(broken(problem, constraint)),
        Err(other) => Err(other.to_string()),
    }
}

fn check_automaton(
    problem: &Problem,
    set: &RegularSet<Span>,
    states: &[State],
    budget: &Budget,
) -> Result<Checked, String> {
    let state = |state: &State| {
        let value =
            |(name, _)| head_named(problem, state.values.get(name).ok_or_else(|| format!("`'{name}` has no value"))?);
        Ok(SolutionState { values: problem.variables().map(value).collect::<Result<_, String>>()?, next: state.next })
    };
    let states = states.iter().map(state).collect::<Result<_, String>>()?;
    let solution = RegularSolution::from_states(states).ok_or("the automaton leads to a state that does not exist")?;
    match set.violation(&solution, budget) {
        Ok(None) => Ok(Checked::SolutionHolds),
        Ok(Some(&line)) => Err(broken(problem, line)),
        Err(why) => Ok(Checked::Unknown(why)),
    }
}

fn check_core(core: &Problem, budget: &Budget) -> Result<Checked, String> {
    match core.regular.as_ref().map_or_else(|| core.solver.is_satisfiable(budget), |set| set.is_satisfiable(budget)) {
        Ok(true) => Err("the core has a solution".to_owned()),
        Ok(false) => Ok(Checked::CoreHolds),
        Err(why) => Ok(Checked::Unknown(why)),
    }
}
