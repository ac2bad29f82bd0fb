//! `subsolve reduce`.

use std::path::PathBuf;

use subsolve::Unknown;
use subsolve_reduce::{Options, Target, reduce};
use subsolve_source::{Diagnostic, Source};

use super::infer::LetKind;
use crate::console::{self, Depth, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve reduce examples/reduce/pigeons.cnf --to sub | subsolve solve -
  subsolve reduce examples/reduce/copy.qdimacs --to regular
  subsolve reduce examples/reduce/crown.sub --problem between --to ml | subsolve infer -
  subsolve reduce examples/ml/twice.ml --to semi";

/// Turn a formula, a problem or a program into another with the same verdict
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A .cnf, .qdimacs, .sub or .ml file; `-` is standard input
    file: PathBuf,
    /// What to print
    #[arg(long, value_name = "KIND")]
    to: TargetKind,
    /// Take this problem of the file
    #[arg(long, value_name = "NAME")]
    problem: Option<String>,
    /// Encode a formula over the N-crown [default: 3]
    #[arg(long, value_name = "N")]
    crown: Option<usize>,
    /// Encode a formula with constants only as lower bounds
    #[arg(long)]
    lower_bounds: bool,
    /// Encode a formula as a regular set over two unrelated constants
    #[arg(long)]
    discrete: bool,
    /// What a program's `let` makes of a value's type [default: constrained, or plain for `semi`]
    #[arg(long = "let", value_name = "KIND")]
    lets: Option<LetKind>,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TargetKind {
    /// Subtype inequalities, from a formula or a program
    Sub,
    /// A regular constraint set, from a formula or a structural problem
    Regular,
    /// A program, from a problem
    Ml,
    /// Acyclic `instance` constraints, from a program
    Semi,
}

pub fn run(args: &Args) -> Outcome {
    let source = match Source::read(&args.file) {
        Ok(source) => source,
        Err(error) => return console::refuse(&error),
    };
    let (mut options, budget) = (Options::default(), args.timeout.start());
    (options.problem, options.crown) = (args.problem.clone(), args.crown);
    (options.lower_bounds, options.discrete) = (args.lower_bounds, args.discrete);
    (options.lets, options.recursive) = (args.lets.map(Into::into), args.depth.recursive());
    let target = match args.to {
        TargetKind::Sub => Target::Sub,
        TargetKind::Regular => Target::Regular,
        TargetKind::Ml => Target::Ml,
        TargetKind::Semi => Target::Semi,
    };
    match reduce(&source, Some(&args.file), target, &options, &budget) {
        Ok(reduced) => {
            console::refuse_all(&reduced.warnings);
            console::print(&reduced.text);
            Outcome::Good
        }
        Err(_) if budget.is_cancelled() => {
            let reason = args.timeout.reason(&Unknown::Cancelled);
            console::refuse(&Diagnostic::new(format!("cannot reduce {}: {reason}", source.name())));
            Outcome::Unknown
        }
        Err(errors) => console::refuse_all(&errors),
    }
}
