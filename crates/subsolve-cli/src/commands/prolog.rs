//! `subsolve prolog`.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Once;

use rayon::prelude::*;
use subsolve_prolog::{Checked, Options, check, find_files};
use subsolve_source::Source;

use crate::console::{self, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve prolog src/
  subsolve prolog --types lists.pl
  subsolve prolog --strict examples/prolog/declared

A comment `% subsolve: ignore` silences the reports on its line, or on the next if it stands alone.";

/// Type check Prolog source, with or without declarations
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Files and folders, checked as one program; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,
    /// Print the inferred types, as declarations
    #[arg(long, conflicts_with = "json")]
    types: bool,
    /// Give each variable one type throughout its clause, and report conditions that cannot hold
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    let paths: Vec<_> = args.paths.iter().flat_map(|path| find_files(path)).collect();
    let read: Vec<_> = paths.into_par_iter().map(|path| Source::read(&path?)).collect();
    let (mut sources, mut outcome) = (Vec::new(), Outcome::Good);
    for source in read {
        match source {
            Ok(source) => sources.push(source),
            Err(error) => outcome = console::refuse(&error),
        }
    }

    let (bar, length) = (console::progress(0, "predicates"), Once::new());
    let progress = |done: usize, total: usize| {
        // Setting the length takes a lock, which the threads would fight over.
        length.call_once(|| bar.set_length(total as u64));
        bar.set_position(done as u64);
    };
    let mut options = Options::default();
    options.strict = args.strict;
    options.timeout = Some(args.timeout.limit());
    options.progress = Some(&progress);
    let files = check(&sources, &options);
    bar.finish_and_clear();

    for file in &files {
        console::print(&if args.json { file.to_json(|why| args.timeout.reason(why)) + "\n" } else { text(args, file) });
        outcome = outcome.max(match file {
            Checked { unknown: Some(_), .. } => Outcome::Unknown,
            _ if file.reports.is_empty() => Outcome::Good,
            _ => Outcome::Conflict,
        });
    }
    if !args.json && !args.types && !files.is_empty() {
        let reports = files.iter().map(|file| file.reports.len()).sum();
        let clauses = files.iter().map(|file| file.clauses).sum();
        let [reports, clauses, files] = [(reports, "report"), (clauses, "clause"), (files.len(), "file")].map(counted);
        console::print(&format!("{reports} on {clauses} in {files}\n"));
    }
    outcome
}

fn counted((count, noun): (usize, &str)) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn text(args: &Args, file: &Checked) -> String {
    let mut out = String::new();
    for report in &file.reports {
        out += &report.diagnostic.render(console::colour());
        out += "\n\n";
    }
    if let Some(why) = &file.unknown {
        _ = writeln!(out, "{}: unknown: {}\n", file.source.name(), args.timeout.reason(why));
    }
    if args.types {
        // As comments, the reports do not stop the output from being pasted into a file.
        out = out.lines().map(|line| format!("% {line}").trim_end().to_owned() + "\n").collect();
        _ = write!(out, "% {}\n{}", file.source.name(), file.declarations());
    }
    out
}
