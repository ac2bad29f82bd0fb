//! `subsolve order`.

use std::path::PathBuf;

use subsolve_report::OrderReport;
use subsolve_text::Document;

use crate::console::{self, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve order examples/animals.sub
  subsolve order --dot examples/animals.sub | dot -Tsvg > animals.svg";

/// Say what kind of order a file declares, and what solving over it costs
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A problem file; `-` is standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    /// Draw the Hasse diagram for Graphviz, with the offending types in red
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    // A bracket left open in a constraint would hide the declarations after it, so the problems are read too.
    let document = match Document::read(&args.file).and_then(|document| document.problems().map(|_| document)) {
        Ok(document) => document,
        Err(errors) => return console::refuse_all(&errors),
    };
    console::refuse_all(document.warnings());
    let report = console::waiting("orders", || OrderReport::new(document.signature(), &args.timeout.start()));
    let (text, outcome) = match report {
        Ok(report) if args.json => (report.json(), Outcome::Good),
        Ok(report) if args.dot => (report.dot(), Outcome::Good),
        Ok(report) => (report.text(), Outcome::Good),
        Err(why) if args.json => (
            format!("{}\n", serde_json::json!({"kind": "unknown", "reason": args.timeout.reason(&why)})),
            Outcome::Unknown,
        ),
        Err(why) => (format!("kind: unknown ({})\n", args.timeout.reason(&why)), Outcome::Unknown),
    };
    console::print(&text);
    outcome
}
