//! `subsolve check`.

use std::path::PathBuf;

use subsolve::Preference;
use subsolve_report::{Checked, check_saved};
use subsolve_source::{Diagnostic, Source};
use subsolve_text::Includes;

use crate::console::{self, Depth, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve solve --json examples/animals.sub > answers.json
  subsolve check examples/animals.sub answers.json";

/// Check saved answers: that each problem has one, and that all it claims is true
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The problem file
    file: PathBuf,
    /// What `solve --json` printed for it; `-` is standard input
    answers: PathBuf,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    check(args).unwrap_or_else(|errors| console::refuse_all(&errors))
}

fn check(args: &Args) -> Result<Outcome, Vec<Diagnostic>> {
    let document = args.depth.read(&args.file, &Includes::default())?;
    console::refuse_all(document.warnings());
    let answers = Source::read(&args.answers).map_err(|error| vec![error])?;
    let (mut text, mut worst) = (String::new(), Outcome::Good);
    for (name, checked) in console::waiting("files", || check_saved(&document, &answers, || args.timeout.start()))? {
        let (words, outcome) = match checked {
            Checked::SolutionHolds => ("the solution holds".to_owned(), Outcome::Good),
            Checked::SolutionHoldsFor(all) => {
                let flag = if all == Preference::Low { "--least" } else { "--greatest" };
                (format!("the solution holds, as an answer of `{flag}`"), Outcome::Good)
            }
            Checked::Undecided(what) => (format!("unknown ({what})"), Outcome::Unknown),
            Checked::CoreHolds => ("the core has no solution".to_owned(), Outcome::Good),
            Checked::Wrong(why) => (format!("wrong: {why}"), Outcome::Conflict),
            Checked::Unknown(why) => (format!("unknown ({})", args.timeout.reason(&why)), Outcome::Unknown),
            _ => ("unknown (the answer has no solution and no core to check)".to_owned(), Outcome::Unknown),
        };
        text += &format!("{name}: {words}").replace(char::is_control, "\u{fffd}");
        text.push('\n');
        worst = worst.max(outcome);
    }
    console::print(&text);
    Ok(worst)
}
