//! `subsolve solve`.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;
use subsolve::{Budget, Preference};
use subsolve_report::{Options, Report, Status};
use subsolve_source::{Diagnostic, Severity};
use subsolve_text::{Document, Includes, Problem};

use crate::console::{self, Depth, Outcome, Said, Timeout};
use crate::parallel::{self, InOrder};

/// For this long, a file's problems are solved as soon as each is read, while it is in the cache, and its memory is reused.
/// That ends early, since a file's errors should not wait for its answers.
const EAGER_TIME: Duration = Duration::from_millis(100);
/// None is begun later than this, since one that is cut off is solved twice.
const LAST_EAGER_START: Duration = Duration::from_millis(80);

const AFTER_HELP: &str = "\
Examples:
  subsolve solve examples/animals.sub
  subsolve solve --json --recursive first.sub second.sub
  subsolve solve --all examples/ambiguous.sub
  subsolve solve --dot examples/conflicts.sub | dot -Tpdf > conflicts.pdf";

/// Decide each problem; print a solution, or why there is none
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Problem files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object a line, one for each problem
    #[arg(long)]
    json: bool,
    /// Draw each solution, or the flow of each conflict, for Graphviz
    #[arg(long, conflicts_with_all = ["json", "all"])]
    dot: bool,
    /// Print each verdict alone
    #[arg(long, conflicts_with_all = ["all", "conflicts"])]
    no_solution: bool,
    /// Find the least solution, or say that there is none
    #[arg(long, conflicts_with = "greatest")]
    least: bool,
    /// Find the greatest solution, or say that there is none
    #[arg(long)]
    greatest: bool,
    /// List the solutions that no other betters, part by part
    #[arg(long)]
    all: bool,
    /// With --all, list at most this many solutions of each part
    #[arg(long, value_name = "N", default_value_t = 20, requires = "all", value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    /// Report every independent conflict, not just one
    #[arg(long)]
    conflicts: bool,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

/// One problem that has been read, or some that have been answered.
enum Task {
    Answered(Said),
    Open(Box<Problem>),
}

impl Args {
    fn preference(&self) -> Option<Preference> {
        (self.least || self.greatest).then_some(if self.least { Preference::Low } else { Preference::High })
    }
}

pub fn run(args: &Args) -> Outcome {
    let (mut outcome, colour, includes) = (Outcome::Good, console::colour(), Includes::default());
    let progress = console::progress(0, "problems");
    let output = InOrder::new(|said: Said| outcome = outcome.max(progress.suspend(|| said.say())));
    parallel::each(args.files.iter(), |file, path| {
        let loaded =
            args.depth.read(path, &includes).and_then(|document| Ok((load(&document, path, args, colour)?, document)));
        let (tasks, document) = match loaded {
            Ok(loaded) => loaded,
            Err(errors) => return output.put(file, Said::remarks(errors)),
        };
        // Freeing a large problem takes a noticeable time, which is wasted when the process is about to end.
        let (count, is_last) = (tasks.len(), file + 1 == args.files.len());
        progress.inc_length(count as u64 - 1);
        parallel::each(tasks.into_iter(), |piece, task| match task {
            Task::Answered(said) => {
                output.put_piece(file, piece, count, said);
                progress.inc((piece > 0).into());
            }
            Task::Open(problem) => {
                output.put_piece(file, piece, count, answer(&problem, args, colour, &args.timeout.start()));
                progress.inc(1);
                std::mem::forget((is_last && piece + 1 == count).then_some(problem));
            }
        });
        std::mem::forget(is_last.then_some(document));
    });
    progress.finish_and_clear();
    std::mem::forget(includes);
    outcome
}

/// Reads a file's problems. The first task has its warnings, and the answers that are ready, to be written at once.
fn load(document: &Document, path: &Path, args: &Args, colour: bool) -> Result<Vec<Task>, Vec<Diagnostic>> {
    let [early, last_start] = [EAGER_TIME, LAST_EAGER_START].map(|time| args.timeout.at_most(time).start());
    let count = document.problem_names().len();
    let task = |problem| try_early(problem, args, colour, (count > 1 && !last_start.is_cancelled()).then_some(&early));
    // Errors are costly to word, and only the first are shown. After any, the file is read again in order.
    let failed = OnceLock::new();
    let read = |index| document.problem(index).inspect_err(|_| _ = failed.set(())).ok();
    let tasks: Vec<Option<Task>> =
        (0..count).into_par_iter().map(|index| failed.get().map_or_else(|| read(index), |()| None).map(task)).collect();
    if failed.get().is_some() {
        document.problems()?;
    }
    let mut ready = Said::remarks(document.warnings().to_vec());
    let empty = || Diagnostic::new(format!("{} has no constraints", path.display())).severity(Severity::Warning);
    ready.remarks.extend((count == 0).then(empty));
    let mut tasks = tasks.into_iter().flatten().peekable();
    while let Some(Task::Answered(said)) = tasks.next_if(|task| matches!(task, Task::Answered(_))) {
        ready.outcome = ready.outcome.max(said.outcome);
        ready.results += &said.results;
    }
    Ok(std::iter::once(Task::Answered(ready)).chain(tasks).collect())
}

fn try_early(mut problem: Problem, args: &Args, colour: bool, budget: Option<&Budget>) -> Task {
    if let Some(preference) = args.preference() {
        let variables: Vec<_> = problem.variables().map(|(_, variable)| variable).collect();
        variables.into_iter().for_each(|variable| problem.solver.prefer(variable, preference));
    }
    if let Some(budget) = budget {
        let said = answer(&problem, args, colour, budget);
        // An answer that was cut short may be worse than the real one.
        if !budget.is_cancelled() {
            return Task::Answered(said);
        }
    }
    Task::Open(Box::new(problem))
}

fn answer(problem: &Problem, args: &Args, colour: bool, budget: &Budget) -> Said {
    let mut options = Options::default();
    options.verdict_only = args.no_solution;
    options.best_solutions = args.all.then_some(args.limit as usize);
    options.all_conflicts = args.conflicts;
    options.preference = args.preference();
    let report = Report::new(problem, &options, budget, |why| args.timeout.reason(why));
    let text = match args {
        Args { json: true, .. } => report.json(),
        Args { dot: true, .. } => report.dot(),
        Args { files, .. } if files.len() > 1 => format!("{}: {}", problem.source.name(), report.text(colour)),
        _ => report.text(colour),
    };
    Said::results(report.status().into(), text)
}

impl From<Status> for Outcome {
    fn from(status: Status) -> Outcome {
        match status {
            Status::Sat => Outcome::Good,
            Status::Unsat => Outcome::Conflict,
            Status::Unknown => Outcome::Unknown,
        }
    }
}
