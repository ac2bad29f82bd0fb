//! `subsolve simplify`.

use std::path::PathBuf;

use subsolve_source::{Diagnostic, closest};
use subsolve_text::Includes;

use crate::console::{self, Depth, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve simplify examples/twice.sub --keep f,x,result";

/// Print a smaller system that allows the same values for the variables that are kept
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The problem file; `-` is standard input
    file: PathBuf,
    /// The variables to keep, with commas between them [default: all whose names do not start with `_`]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    keep: Option<Vec<String>>,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    simplify(args).unwrap_or_else(|errors| console::refuse_all(&errors))
}

fn simplify(args: &Args) -> Result<Outcome, Vec<Diagnostic>> {
    let document = args.depth.read(&args.file, &Includes::default())?;
    console::refuse_all(document.warnings());
    let problems = document.problems()?;
    let wanted = args.keep.iter().flatten().map(|name| name.trim().trim_start_matches(['\'', '‘', '’']));
    let wanted: Vec<&str> = wanted.filter(|name| !name.is_empty()).collect();
    let names = || problems.iter().flat_map(|problem| problem.variables().map(|(name, _)| name));
    if let Some(missing) = wanted.iter().find(|&&wanted| names().all(|name| name != wanted)) {
        let hint = closest(missing, names()).map(|near| format!("; did you mean `'{near}`?")).unwrap_or_default();
        return Err(vec![Diagnostic::new(format!("{} has no variable `'{missing}`{hint}", document.source().name()))]);
    }
    let (mut text, mut worst) = (document.declarations(), Outcome::Good);
    for (index, problem) in problems.iter().enumerate() {
        let is_kept =
            |(name, _): &(&str, _)| if args.keep.is_some() { wanted.contains(name) } else { !name.starts_with('_') };
        let keep: Vec<_> = problem.variables().filter(is_kept).collect();
        let lines = console::waiting("problems", || subsolve_report::simplified(problem, &keep, &args.timeout.start()));
        text.push('\n');
        text += &lines.unwrap_or_else(|why| {
            worst = Outcome::Unknown;
            let statements =
                document.statements(index).iter().map(|span| document.source().text()[span.range()].trim_end());
            let head = format!(
                "problem {}\n# Left as it is: {}.\n",
                subsolve::quoted(&problem.name),
                args.timeout.reason(&why)
            );
            statements.fold(head, |all, statement| all + statement + "\n")
        });
    }
    console::print(&text);
    Ok(worst)
}
