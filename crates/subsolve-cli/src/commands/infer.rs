//! `subsolve infer`.

use std::path::PathBuf;

use subsolve_ml::{Inference, Lets, Options, Status, Term};
use subsolve_source::{Diagnostic, Source};

use crate::console::{self, Depth, Outcome, Said, Timeout};
use crate::parallel::{self, InOrder};

const AFTER_HELP: &str = "\
Examples:
  subsolve infer examples/ml/numbers.ml
  subsolve infer --let plain --coercions examples/ml/twice.ml
  subsolve infer -e 'type int <: float;; f (f x)'
  subsolve infer -e 'f x' --context 'f : int -> bool' --goal bool";

/// Infer the most general types of an ML program
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Programs; `-` is standard input
    #[arg(required_unless_present = "term", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Type a term, which may have free variables, after the definitions of each FILE
    #[arg(short = 'e', long = "term", value_name = "TERM", allow_hyphen_values = true)]
    term: Option<String>,
    /// Give a free variable of the term its type, as `x : T`
    #[arg(long, value_name = "ENTRY", requires = "term")]
    context: Vec<String>,
    /// Ask that the term have this type
    #[arg(long, value_name = "TYPE", requires = "term")]
    goal: Option<String>,
    /// What a `let` makes of a value's type [default: what the program declares, or constrained]
    #[arg(long = "let", value_name = "KIND")]
    lets: Option<LetKind>,
    /// List each place where subtyping is used
    #[arg(long)]
    coercions: bool,
    /// Print one JSON object a line, one for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

/// The values of `--let`.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LetKind {
    /// A scheme with subtype constraints
    Constrained,
    /// A scheme without constraints
    Plain,
    /// One type for all uses
    Mono,
}

pub fn run(args: &Args) -> Outcome {
    let inputs: Vec<Option<&PathBuf>> =
        if args.files.is_empty() { vec![None] } else { args.files.iter().map(Some).collect() };
    let (colour, progress) = (console::colour(), console::progress(inputs.len(), "files"));
    let render = |inferred: Inference| {
        let reason = |why: &_| args.timeout.reason(why);
        let text = match (args.json, inputs.len()) {
            (true, _) => inferred.json(reason),
            (false, 1) => inferred.text(colour, reason),
            (false, _) => format!("{}:\n{}", inferred.source.name(), inferred.text(colour, reason)),
        };
        let outcome = match inferred.status {
            _ if inferred.stopped.is_some() => Outcome::Unknown,
            Status::Typable => Outcome::Good,
            Status::Untypable => Outcome::Conflict,
            Status::Unknown(_) => Outcome::Unknown,
        };
        Said { outcome, results: text, remarks: inferred.warnings }
    };
    let mut worst = Outcome::Good;
    let output = InOrder::new(|said: Said| {
        progress.inc(1);
        worst = worst.max(progress.suspend(|| said.say()));
    });
    parallel::each(inputs.iter(), |file, &path| {
        output.put(file, infer(path, args).map_or_else(|error| Said::remarks(vec![error]), render));
    });
    progress.finish_and_clear();
    worst
}

fn infer(path: Option<&PathBuf>, args: &Args) -> Result<Inference, Diagnostic> {
    let program = path.map(|path| Source::read(path)).transpose()?;
    let (mut options, budget) = (Options::default(), args.timeout.start());
    (options.lets, options.force_lets) = (args.lets.map(Into::into).unwrap_or_default(), args.lets.is_some());
    (options.recursive, options.force_recursive) =
        (args.depth.recursive() == Some(true), args.depth.recursive().is_some());
    options.coercions = args.coercions;
    match (program, &args.term) {
        (Some(program), None) => subsolve_ml::infer(&program, &options, &budget),
        (program, text) => {
            let mut term = Term::new(text.clone().unwrap_or_default());
            (term.program, term.context, term.goal) = (program, args.context.clone(), args.goal.clone());
            subsolve_ml::infer_term(&term, &options, &budget)
        }
    }
}

impl From<LetKind> for Lets {
    fn from(kind: LetKind) -> Lets {
        match kind {
            LetKind::Constrained => Lets::Constrained,
            LetKind::Plain => Lets::Plain,
            LetKind::Mono => Lets::Mono,
        }
    }
}
