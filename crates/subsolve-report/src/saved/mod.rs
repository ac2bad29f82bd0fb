//! Checking answers that `solve --json` wrote, or that another tool wrote in its form.

mod best;
mod cores;
mod form;
mod solution;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use subsolve::{Budget, Preference, Unknown};
use subsolve_source::{Diagnostic, Source};
use subsolve_text::{Document, Problem};

use self::best::Judge;
use self::form::{Claim, Direction, Node, Saved, Status, Values};

/// What became of one saved answer. It holds only if all that it claims does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checked {
    /// The solution satisfies every constraint, and is as good as it is said to be.
    SolutionHolds,
    /// The same, if every variable has this preference. Neither the answer nor the problem names one.
    SolutionHoldsFor(Preference),
    /// Each core has no solution, and is minimal if it is said to be.
    CoreHolds,
    /// The answer is wrong, repeated or missing, for this reason.
    Wrong(String),
    /// The answer is `unknown`, or a verdict alone.
    NothingToCheck,
    /// A claim was neither confirmed nor refuted; the text says which.
    Undecided(String),
    /// The check was not finished.
    Unknown(Unknown),
}

impl From<Unknown> for Checked {
    fn from(why: Unknown) -> Checked {
        Checked::Unknown(why)
    }
}

/// A step of a check, which may end it.
type Checking<T = ()> = Result<T, Checked>;

fn wrong<T>(why: impl Into<String>) -> Checking<T> {
    Err(Checked::Wrong(why.into()))
}

/// Holds each answer against the problem that it names. Gives the answers' names, each with the outcome, and then
/// those of the problems that have no answer.
///
/// `budget` is called once for each answer.
pub fn check_saved(
    document: &Document,
    answers: &Source,
    budget: impl Fn() -> Budget,
) -> Result<Vec<(String, Checked)>, Vec<Diagnostic>> {
    let problems = document.problems()?;
    // Problems may share a name, and are then answered in order.
    let mut unanswered: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
    problems
        .iter()
        .enumerate()
        .for_each(|(index, problem)| unanswered.entry(&problem.name).or_default().push_back(index));
    if let Some(error) = answers.misencoded((0..answers.text().len()).into()) {
        return Err(vec![error]);
    }
    let mut stream = serde_json::Deserializer::from_str(answers.text()).into_iter::<Saved>();
    let mut results = Vec::new();
    loop {
        let start = answers.text().len() - answers.text()[stream.byte_offset()..].trim_start().len();
        let refuse = |message: String| vec![Diagnostic::new(message).label(answers, (start..start).into(), "")];
        let saved = match stream.next() {
            None if results.is_empty() && !problems.is_empty() => {
                return Err(refuse("there is no answer here".to_owned()));
            }
            None => break,
            Some(read) => read.map_err(|error| refuse(format!("this is no answer of `solve --json`: {error}")))?,
        };
        let left = unanswered.get_mut(&*saved.problem);
        let left =
            left.ok_or_else(|| refuse(format!("{} has no problem `{}`", document.source().name(), saved.problem)))?;
        let outcome = match left.pop_front() {
            Some(index) => check(document, index, &problems[index], &saved, &budget()),
            None => wrong("the problem has been answered already"),
        };
        results.push((saved.problem, outcome.unwrap_or_else(|fault| fault)));
    }
    let mut missing: Vec<usize> = unanswered.into_values().flatten().collect();
    missing.sort_unstable();
    let no_answer =
        |index: usize| (problems[index].name.clone(), Checked::Wrong("the problem has no answer".to_owned()));
    results.extend(missing.into_iter().map(no_answer));
    Ok(results)
}

fn check(document: &Document, index: usize, problem: &Problem, saved: &Saved, budget: &Budget) -> Checking<Checked> {
    let of_types =
        saved.types.is_some() || saved.solution.is_some() || saved.optimality.is_some() || saved.parts.is_some();
    let of_cores = saved.core.is_some() || saved.minimal || !saved.more_conflicts.is_empty();
    match (saved, &problem.regular, [of_types, saved.automaton.is_some(), of_cores]) {
        (_, _, [false, false, false]) => Ok(Checked::NothingToCheck),
        (Saved { status: Status::Sat, types: Some(types), solution: Some(values), .. }, None, [_, false, false]) => {
            check_solution(problem, (types, values), saved, budget)
        }
        (Saved { status: Status::Sat, automaton: Some(states), .. }, Some(set), [false, _, false]) => {
            solution::check_automaton(problem, set, states, budget).map(|()| Checked::SolutionHolds)
        }
        (Saved { status: Status::Unsat, core: Some(core), .. }, _, [false, false, _]) => {
            cores::check_cores(document, index, core, saved, budget).map(|()| Checked::CoreHolds)
        }
        _ => wrong("the answer does not have the form that its status and this problem need"),
    }
}

fn check_solution(problem: &Problem, graph: (&[Node], &Values), saved: &Saved, budget: &Budget) -> Checking<Checked> {
    let held = solution::check_types(problem, &[graph], budget)?;
    let claim = saved.optimality.unwrap_or_default();
    if claim == Claim::Unproven && saved.parts.is_none() {
        return Ok(Checked::SolutionHolds);
    }
    let check_for = |all: Option<Preference>| {
        let judge = Judge::new(problem, all, budget);
        judge.check_optimality(&held, claim)?;
        saved.parts.as_ref().map_or(Ok(()), |parts| judge.check_parts(graph, parts))
    };
    let all = saved.preference.map(|direction| match direction {
        Direction::Least => Preference::Low,
        Direction::Greatest => Preference::High,
    });
    if all.is_some() || saved.optimality.is_none() || !problem.preferences.is_empty() {
        return check_for(all).map(|()| Checked::SolutionHolds);
    }
    // An optimality needs some preference, so it is that of `--least` or of `--greatest`.
    let holds_for = |all| check_for(Some(all)).map(|()| Checked::SolutionHoldsFor(all));
    holds_for(Preference::Low).or_else(|low| {
        holds_for(Preference::High).map_err(|high| if matches!(high, Checked::Wrong(_)) { low } else { high })
    })
}
