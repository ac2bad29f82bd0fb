//! The `subsolve` command.

mod commands;
mod console;
mod parallel;
mod stop;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::console::Outcome;

/// Small problems spend a fifth of their time in the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const AFTER_HELP: &str = "\
Examples:
  subsolve solve examples/animals.sub
  echo \"type nat <: int
  nat <: 'a <: int\" | subsolve solve -

Exit codes:
  0  everything is satisfiable or well typed
  1  something is not
  2  bad input or usage
  3  something is unknown";

/// Solves subtype inequalities over any partial order of type constructors
#[derive(Parser)]
#[command(name = "subsolve", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Solve(commands::solve::Args),
    Order(commands::order::Args),
    Check(commands::check::Args),
    Simplify(commands::simplify::Args),
    Entails(commands::entails::Args),
    Prolog(commands::prolog::Args),
    Infer(commands::infer::Args),
    Reduce(commands::reduce::Args),
    Lsp(commands::lsp::Args),
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = stop::guarded(|| parallel::in_pool(cli.threads, || run(cli.command)));
    // All output is flushed. The allocator's exit hook would only hand memory back, with a system call for each piece.
    // Debug builds keep the hooks, which tools for coverage need.
    if !cfg!(debug_assertions) {
        signal_hook::low_level::exit(outcome.exit_code().into());
    }
    outcome.exit_code().into()
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Solve(args) => commands::solve::run(&args),
        Command::Order(args) => commands::order::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Simplify(args) => commands::simplify::run(&args),
        Command::Entails(args) => commands::entails::run(&args),
        Command::Prolog(args) => commands::prolog::run(&args),
        Command::Infer(args) => commands::infer::run(&args),
        Command::Reduce(args) => commands::reduce::run(&args),
        Command::Lsp(args) => commands::lsp::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "subsolve", &mut script);
            console::print(&String::from_utf8_lossy(&script));
            Outcome::Good
        }
    }
}
