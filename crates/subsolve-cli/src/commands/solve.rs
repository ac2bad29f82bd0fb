//! `subsolve solve`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use subsolve::{Budget, Preference};
use subsolve_report::{Options, Report, Status};
use subsolve_source::Diagnostic;
use subsolve_text::Problem;

use crate::console::{self, Depth, Outcome, Timeout};
use crate::parallel;

/// Answers are written in batches, since a write for each costs as much as solving a small problem.
const BATCH_TIME: Duration = Duration::from_millis(50);
const BATCH_BYTES: usize = 1 << 16;
/// For this long, each problem is solved as soon as it is read, while it is in the cache, and its memory is used again.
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

/// A problem that has been read.
enum Task {
    Answered(Status, String),
    Open(Box<Problem>),
}

pub fn run(args: &Args) -> Outcome {
    let (mut outcome, colour, early) = (Outcome::Good, console::colour(), args.timeout.at_most(EAGER_TIME).start());
    let last_start = args.timeout.at_most(LAST_EAGER_START).start();
    let task = |problem| try_early(problem, args, colour, (!last_start.is_cancelled()).then_some(&early));
    let files = parallel::map(&args.files, |path| load(path, args, task));
    let mut problems: Vec<&Task> = Vec::new();
    for (path, file) in args.files.iter().zip(&files) {
        match file {
            Ok(read) if read.is_empty() => console::warn(&format!("{} has no constraints", path.display())),
            Ok(read) => problems.extend(read),
            Err(errors) => outcome = console::refuse_all(errors),
        }
    }
    let progress = console::progress(problems.len(), "problems");
    let (mut batch, mut written) = (String::new(), Instant::now());
    let emit = |(status, text): (Status, Cow<str>)| {
        outcome = outcome.max(status.into());
        progress.inc(1);
        if batch.is_empty() {
            batch = text.into_owned()
        } else {
            batch.push_str(&text)
        }
        if batch.len() > BATCH_BYTES || written.elapsed() > BATCH_TIME {
            progress.suspend(|| console::print(&std::mem::take(&mut batch)));
            written = Instant::now();
        }
    };
    parallel::stream(&problems, |task| finish(task, args, colour), emit);
    progress.finish_and_clear();
    console::print(&batch);
    // The process is about to end, and freeing a large problem takes a noticeable time.
    std::mem::forget(files);
    outcome
}

fn load(path: &Path, args: &Args, task: impl Fn(Problem) -> Task + Sync) -> Result<Vec<Task>, Vec<Diagnostic>> {
    let document = args.depth.read(path)?;
    let indices: Vec<usize> = (0..document.problem_names().len()).collect();
    // Errors are costly to word, and only the first are shown. After any, the file is read again in order.
    let failed = OnceLock::new();
    let read = |&index: &usize| match failed.get() {
        None => document.problem(index).inspect_err(|_| _ = failed.set(())).ok().map(&task),
        Some(()) => None,
    };
    let all: Option<Vec<Task>> = parallel::map(&indices, read).into_iter().collect();
    all.map_or_else(|| Ok(document.problems()?.into_iter().map(&task).collect()), Ok)
}

fn try_early(mut problem: Problem, args: &Args, colour: bool, budget: Option<&Budget>) -> Task {
    if args.least || args.greatest {
        let preference = if args.least { Preference::Low } else { Preference::High };
        let variables: Vec<_> = problem.variables().map(|(_, variable)| variable).collect();
        variables.into_iter().for_each(|variable| problem.solver.prefer(variable, preference));
    }
    if let Some(budget) = budget {
        let (status, text) = answer(&problem, args, colour, budget);
        // An answer that was cut short may be worse than the real one.
        if !budget.is_cancelled() {
            return Task::Answered(status, text);
        }
    }
    Task::Open(Box::new(problem))
}

fn finish<'a>(task: &'a Task, args: &Args, colour: bool) -> (Status, Cow<'a, str>) {
    match task {
        Task::Answered(status, text) => (*status, text.into()),
        Task::Open(problem) => {
            let (status, text) = answer(problem, args, colour, &args.timeout.start());
            (status, text.into())
        }
    }
}

fn answer(problem: &Problem, args: &Args, colour: bool, budget: &Budget) -> (Status, String) {
    let mut options = Options::default();
    options.verdict_only = args.no_solution;
    options.best_solutions = args.all.then_some(args.limit as usize);
    options.all_conflicts = args.conflicts;
    let report = Report::new(problem, &options, budget, |why| args.timeout.reason(why));
    let text = match args {
        Args { json: true, .. } => report.json(),
        Args { dot: true, .. } => report.dot(),
        Args { files, .. } if files.len() > 1 => format!("{}: {}", problem.source.name(), report.text(colour)),
        _ => report.text(colour),
    };
    (report.status(), text)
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
