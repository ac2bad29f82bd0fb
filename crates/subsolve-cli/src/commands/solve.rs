//! `subsolve solve`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use subsolve_report::{Report, Status};
use subsolve_source::Diagnostic;
use subsolve_text::{Document, Problem};

use crate::console::{self, Depth, Outcome, Timeout};
use crate::parallel;

/// Answers are written in batches, since a write for each costs as much as solving a small problem.
const BATCH_TIME: Duration = Duration::from_millis(50);

const AFTER_HELP: &str = "\
Examples:
  subsolve solve examples/animals.sub
  subsolve solve --json --recursive first.sub second.sub";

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
    /// Print each verdict alone
    #[arg(long)]
    no_solution: bool,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    let mut outcome = Outcome::Good;
    let mut problems = Vec::new();
    for file in parallel::map(&args.files, |path| load(path, args.depth)) {
        match file {
            Ok(read) => problems.extend(read),
            Err(errors) => outcome = console::refuse_all(&errors),
        }
    }
    let (colour, progress) = (console::colour(), console::progress(problems.len(), "problems"));
    let (mut batch, mut written) = (String::new(), Instant::now());
    let emit = |(status, text): (Status, String)| {
        outcome = outcome.max(status.into());
        progress.inc(1);
        if batch.is_empty() {
            batch = text
        } else {
            batch.push_str(&text)
        }
        if written.elapsed() > BATCH_TIME {
            progress.suspend(|| console::print(&std::mem::take(&mut batch)));
            written = Instant::now();
        }
    };
    parallel::stream(&problems, |problem| answer(problem, args, colour), emit);
    progress.finish_and_clear();
    console::print(&batch);
    // The process is about to end, and freeing a large problem takes a noticeable time.
    std::mem::forget(problems);
    outcome
}

/// Every problem of a file.
pub fn load(path: &Path, depth: Depth) -> Result<Vec<Problem>, Vec<Diagnostic>> {
    let mut document = Document::read(path)?;
    depth.recursive().into_iter().for_each(|recursive| document.set_recursive(recursive));
    let indices: Vec<usize> = (0..document.problem_names().len()).collect();
    Document::gather(parallel::map(&indices, |&index| document.problem(index)))
}

fn answer(problem: &Problem, args: &Args, colour: bool) -> (Status, String) {
    let (budget, word) = (args.timeout.start(), |why: &_| args.timeout.reason(why));
    let report =
        if args.no_solution { Report::verdict(problem, &budget, word) } else { Report::solve(problem, &budget, word) };
    let text = if args.json { report.json() } else { report.text(colour) };
    let file = if args.files.len() > 1 && !args.json { format!("{}: ", problem.source.name()) } else { String::new() };
    (report.status(), if file.is_empty() { text } else { file + &text })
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
