//! What every command shares: output, colour, progress, time limits and exit codes.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use subsolve::{Budget, Unknown};
use subsolve_source::{Diagnostic, Severity, Source};
use subsolve_text::{Document, Includes};

/// A shorter run shows no progress.
const LONG_RUN: Duration = Duration::from_millis(500);

/// Whether the reader of the results has gone, as `head` does. What is still undecided then stays unknown.
static IS_UNREAD: AtomicBool = AtomicBool::new(false);

/// How a run ended. A later variant wins over an earlier one, so combine them with `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Good,
    Conflict,
    Unknown,
    BadInput,
}

impl Outcome {
    pub fn exit_code(self) -> u8 {
        match self {
            Outcome::Good => 0,
            Outcome::Conflict => 1,
            Outcome::BadInput => 2,
            Outcome::Unknown => 3,
        }
    }
}

/// The `--timeout` option.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Timeout {
    /// Give up on a problem, or on a program file, after this long
    #[arg(id = "timeout", long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    limit: Duration,
}

impl Timeout {
    /// A budget whose clock starts now.
    pub fn start(self) -> Budget {
        let deadline = Instant::now().checked_add(self.limit);
        Budget::unlimited().cancel_when(move || {
            IS_UNREAD.load(Ordering::Relaxed) || deadline.is_some_and(|deadline| Instant::now() >= deadline)
        })
    }

    pub fn at_most(self, limit: Duration) -> Timeout {
        Timeout { limit: self.limit.min(limit) }
    }

    pub fn limit(self) -> Duration {
        self.limit
    }

    /// Words an unknown answer. The only cancelling that anyone reads of is the clock's.
    pub fn reason(self, why: &Unknown) -> String {
        match why {
            Unknown::Cancelled => format!("timeout after {} s", self.limit.as_secs_f64()),
            other => other.to_string(),
        }
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

/// The `--finite` and `--recursive` options.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Depth {
    /// Allow only finite types, whatever the file says
    #[arg(long, conflicts_with = "recursive")]
    finite: bool,
    /// Allow recursive types, whatever the file says
    #[arg(long)]
    recursive: bool,
}

impl Depth {
    /// Whether types are recursive, if the command line says.
    pub fn recursive(self) -> Option<bool> {
        (self.finite || self.recursive).then_some(self.recursive)
    }

    /// Reads a problem file, and overrides what it says.
    pub fn read(self, path: &Path, includes: &Includes) -> Result<Document, Vec<Diagnostic>> {
        let mut document =
            Document::parse_sharing(&Source::read(path).map_err(|error| vec![error])?, Some(path), includes)?;
        document.set_recursive(self.recursive().unwrap_or(document.is_recursive()));
        Ok(document)
    }
}

/// Whether results may be coloured.
pub fn colour() -> bool {
    wants_colour(&std::io::stdout())
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    stream.is_terminal() && set("NO_COLOR").is_none() && set("TERM").is_none_or(|term| term != "dumb")
}

/// Writes results. If the reader has gone, the run winds down quietly.
pub fn print(text: &str) {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => IS_UNREAD.store(true, Ordering::Relaxed),
        Err(error) => {
            let outcome = refuse(&Diagnostic::new(format!("cannot write the results: {error}")));
            std::process::exit(outcome.exit_code().into())
        }
    }
}

/// Reports on standard error input that is refused, or that is accepted and may not be what was meant.
pub fn refuse(error: &Diagnostic) -> Outcome {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{}", error.render(wants_colour(&std::io::stderr())));
    match error.severity {
        Severity::Error if error.is_out_of_memory => Outcome::Unknown,
        Severity::Error => Outcome::BadInput,
        _ => Outcome::Good,
    }
}

/// Reports each of a file's errors or warnings.
pub fn refuse_all(errors: &[Diagnostic]) -> Outcome {
    errors.iter().map(refuse).max().unwrap_or(Outcome::Good)
}

/// What is to be said of a file or a problem.
pub struct Said {
    pub outcome: Outcome,
    /// For standard output.
    pub results: String,
    /// For standard error.
    pub remarks: Vec<Diagnostic>,
}

impl Said {
    pub fn results(outcome: Outcome, results: String) -> Said {
        Said { outcome, results, remarks: Vec::new() }
    }

    pub fn remarks(remarks: Vec<Diagnostic>) -> Said {
        Said { outcome: Outcome::Good, results: String::new(), remarks }
    }

    pub fn say(self) -> Outcome {
        let outcome = refuse_all(&self.remarks);
        print(&self.results);
        outcome.max(self.outcome)
    }
}

/// A bar on standard error that counts `unit`s. It is drawn only on a terminal, once the run has proved long, and is
/// erased when dropped.
pub fn progress(total: usize, unit: &'static str) -> ProgressBar {
    let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden()).with_message(unit);
    if std::io::stderr().is_terminal() {
        let style = ProgressStyle::with_template("{spinner} {pos}/{len} {msg} {wide_bar} {elapsed}");
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let later = bar.downgrade();
        // Without a thread to spare, there is no bar.
        _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(LONG_RUN);
            let running = || later.upgrade().filter(|bar| !bar.is_finished());
            running().inspect(|bar| bar.set_draw_target(ProgressDrawTarget::stderr()));
            while running().inspect(ProgressBar::tick).is_some() {
                std::thread::sleep(Duration::from_millis(200));
            }
        });
    }
    bar
}

/// Does one piece of work, with a sign of life if it takes long.
pub fn waiting<T>(unit: &'static str, work: impl FnOnce() -> T) -> T {
    let bar = progress(1, unit);
    let result = work();
    bar.finish_and_clear();
    result
}
