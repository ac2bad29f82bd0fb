//! Solving one problem of a file, and keeping what its report needs.

use subsolve::regular::{RegularAnswer, RegularSet, RegularSolution};
use subsolve::{Answer, Budget, Conflict, Position, Preference, Printer, Solution, SubNotation, Type, Unknown};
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

/// How much to find out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Find no solution to show, and no core.
    pub verdict_only: bool,
    /// List the best solutions of each independent part, up to this many.
    pub best_solutions: Option<usize>,
    /// Find independent conflicts, not just one.
    pub all_conflicts: bool,
    /// The preference that the caller has given to every variable, which a saved answer must name.
    pub preference: Option<Preference>,
}

pub(crate) enum Finding {
    Verdict(bool),
    /// A solution, and the best solutions of each part if they were asked for.
    Solved(Box<Solution>, Option<Vec<Part>>),
    /// Why a solution that exists is not given.
    Omitted(&'static str),
    SolvedRegular(RegularSolution),
    /// At least one conflict, and why the search for more was given up, if it was.
    Refuted(Vec<Core>, Option<String>),
    Unknown(String),
}

/// The best solutions of some variables, which are independent of all others.
pub(crate) struct Part {
    pub variables: Vec<Type>,
    pub solutions: Vec<Solution>,
    pub complete: bool,
}

/// A conflict in words.
pub(crate) struct Core {
    pub message: String,
    pub steps: Vec<(Span, String)>,
    pub minimal: bool,
    pub mismatch: Option<Mismatch>,
}

/// The two whole types of a clash, and the way to where they differ.
#[derive(serde::Serialize)]
pub(crate) struct Mismatch {
    found: String,
    wanted: String,
    path: Vec<Segment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestion: Option<String>,
}

#[derive(serde::Serialize)]
struct Segment {
    head: String,
    label: String,
    variance: char,
}

/// What was found for one problem, ready to be written in any form.
pub struct Report<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) finding: Finding,
    pub(crate) preference: Option<Preference>,
}

impl<'a> Report<'a> {
    /// Solves a problem. `word` gives the reason for an unknown answer, since only the caller knows why it cancels.
    pub fn new(
        problem: &'a Problem,
        options: &Options,
        budget: &Budget,
        word: impl Fn(&Unknown) -> String,
    ) -> Report<'a> {
        let finding = match &problem.regular {
            Some(set) if options.verdict_only => set.is_satisfiable(budget).map(Finding::Verdict),
            Some(set) => solve_regular(set, budget),
            None if options.verdict_only => problem.solver.is_satisfiable(budget).map(Finding::Verdict),
            None => solve(problem, options, budget, &word),
        };
        Report {
            problem,
            preference: options.preference,
            finding: finding.unwrap_or_else(|why| Finding::Unknown(word(&why))),
        }
    }

    /// The verdict.
    pub fn status(&self) -> Status {
        match self.finding {
            Finding::Verdict(true) | Finding::Omitted(_) | Finding::Solved(..) | Finding::SolvedRegular(_) => {
                Status::Sat
            }
            Finding::Verdict(false) | Finding::Refuted(..) => Status::Unsat,
            Finding::Unknown(_) => Status::Unknown,
        }
    }

    /// Those of the given variables that the file names, each with its name.
    pub(crate) fn named<'v>(&'v self, variables: &'v [Type]) -> impl Iterator<Item = (&'v str, Type)> + Clone {
        variables.iter().filter_map(|&ty| Some((self.problem.variable_name(ty)?, ty)))
    }
}

fn solve(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    word: &dyn Fn(&Unknown) -> String,
) -> Result<Finding, Unknown> {
    let core = |conflict: &Conflict<Span>| {
        let explanation = conflict.explain(|ty| problem.variable_name(ty).map(|name| format!("'{name}")));
        let steps = explanation.steps.into_iter().map(|step| (*step.origin, step.message)).collect();
        Core {
            message: explanation.message,
            steps,
            minimal: conflict.is_minimal(),
            mismatch: conflict.mismatch().map(|place| mismatch(problem, &place)),
        }
    };
    match problem.solver.solve(budget) {
        Answer::Sat(solution) if solution.omitted().is_some() => {
            Ok(Finding::Omitted(solution.omitted().unwrap_or_default()))
        }
        Answer::Sat(solution) => {
            let parts = options.best_solutions.map(|most| best_solutions(problem, most, budget)).transpose()?;
            Ok(Finding::Solved(Box::new(solution), parts))
        }
        Answer::Unsat(conflict) if options.all_conflicts => {
            let found = problem.solver.conflicts(budget);
            let stopped = found.as_ref().err().or(budget.is_cancelled().then_some(&Unknown::Cancelled)).map(word);
            let found = found.ok().filter(|all| !all.is_empty()).unwrap_or_else(|| vec![conflict]);
            Ok(Finding::Refuted(found.iter().map(core).collect(), stopped))
        }
        Answer::Unsat(conflict) => Ok(Finding::Refuted(vec![core(&conflict)], None)),
        Answer::Unknown(why) => Err(why),
    }
}

fn mismatch(problem: &Problem, place: &subsolve::Mismatch) -> Mismatch {
    let mut printer = Printer::new(SubNotation::default());
    let (mut todo, mut seen) = (vec![place.found, place.wanted], rustc_hash::FxHashSet::default());
    while let Some(ty) = todo.pop() {
        ty.handle()
            .and_then(|ty| problem.variable_name(ty))
            .into_iter()
            .for_each(|name| printer.name(ty, format!("'{name}")));
        todo.extend(ty.view().parts().into_iter().filter(|&part| seen.insert(part)));
    }
    let segment = |segment: &subsolve::Segment| Segment {
        head: place.found.signature().name(segment.head).to_owned(),
        variance: segment.variance.sign(),
        label: match segment.position {
            Position::Label(name) | Position::Field(name) => name.to_owned(),
            Position::Item(at) => (at + 1).to_string(),
        },
    };
    let [label, suggestion] = [place.label, place.suggestion].map(|name| name.map(str::to_owned));
    let (found, wanted) = (printer.print(place.found), printer.print(place.wanted));
    Mismatch { found, wanted, path: place.path.iter().map(segment).collect(), label, suggestion }
}

fn best_solutions(problem: &Problem, most: usize, budget: &Budget) -> Result<Vec<Part>, Unknown> {
    let listed = problem.solver.best_solutions(budget)?.into_iter().map(|mut alternatives| {
        // One more than is shown tells whether the list is complete.
        let mut solutions: Vec<Solution> =
            std::iter::from_fn(|| alternatives.next(budget).ok()?).take(most.saturating_add(1)).collect();
        let complete = alternatives.is_complete() && solutions.len() <= most;
        solutions.truncate(most);
        Part { variables: alternatives.variables().collect(), solutions, complete }
    });
    Ok(listed.collect())
}

fn solve_regular(set: &RegularSet<Span>, budget: &Budget) -> Result<Finding, Unknown> {
    match set.solve(budget) {
        RegularAnswer::Sat(solution) => Ok(Finding::SolvedRegular(solution)),
        RegularAnswer::Unsat { core, minimal } => {
            let message = "no choice of constants for the indexed variables satisfies these lines together".to_owned();
            let steps = core.into_iter().map(|line| (line, "this line takes part".to_owned())).collect();
            Ok(Finding::Refuted(vec![Core { message, steps, minimal, mismatch: None }], None))
        }
        RegularAnswer::Unknown(why) => Err(why),
    }
}
