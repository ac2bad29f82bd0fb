//! `subsolve entails`.

use std::path::PathBuf;

use subsolve::Entailment;
use subsolve_report::Implication;
use subsolve_source::{Diagnostic, closest};
use subsolve_text::{Includes, Problem};

use crate::console::{self, Depth, Outcome, Timeout};

const AFTER_HELP: &str = "\
Examples:
  subsolve entails examples/bounds.sub
  subsolve entails given.sub goal.sub";

/// Say whether every solution of one system extends to a solution of another
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A problem file, whose first problem is given and whose others are goals; `-` is standard input
    file: PathBuf,
    /// A file with the goals. If both files have several problems, they are paired by name
    goals: Option<PathBuf>,
    /// Take this problem as given
    #[arg(long, value_name = "NAME")]
    given: Option<String>,
    /// Take only this problem as a goal
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,
    /// Print one JSON object for each goal
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    depth: Depth,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    entails(args).unwrap_or_else(|errors| console::refuse_all(&errors))
}

fn entails(args: &Args) -> Result<Outcome, Vec<Diagnostic>> {
    let read = |path: &PathBuf| {
        let document = args.depth.read(path, &Includes::default())?;
        console::refuse_all(document.warnings());
        document.problems()
    };
    let (first, second) = (read(&args.file)?, args.goals.as_ref().map(read).transpose()?);
    let too_few = || vec![Diagnostic::new("`entails` needs two problems: one that is given, and a goal")];
    let given = args.given.as_ref().map(|name| named(&first, name)).transpose()?;
    let usual = given.or(first.first()).ok_or_else(too_few)?;
    let goals: Vec<&Problem> = match (second.as_ref().unwrap_or(&first), &args.goal) {
        (all, Some(name)) => vec![named(all, name)?],
        (all, None) => all.iter().filter(|&goal| !std::ptr::eq(goal, usual)).collect(),
    };
    let mut worst = goals.first().map(|_| Outcome::Good).ok_or_else(too_few)?;
    for goal in goals {
        let is_paired = given.is_none() && second.is_some() && first.len() > 1;
        let given = if is_paired { named(&first, &goal.name)? } else { usual };
        let found = console::waiting("problems", || Implication::new(given, goal, &args.timeout.start()))
            .map_err(|error| vec![error])?;
        let word = |why: &_| args.timeout.reason(why);
        console::print(&if args.json { found.json(word) } else { found.text(word) });
        worst = worst.max(match found.entailment {
            Entailment::Yes => Outcome::Good,
            Entailment::No(_) => Outcome::Conflict,
            Entailment::Unknown(_) => Outcome::Unknown,
        });
    }
    Ok(worst)
}

fn named<'a>(problems: &'a [Problem], name: &str) -> Result<&'a Problem, Vec<Diagnostic>> {
    problems.iter().find(|problem| problem.name == name).ok_or_else(|| {
        let near = closest(name, problems.iter().map(|problem| &*problem.name));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        vec![Diagnostic::new(format!("there is no problem `{name}`{hint}"))]
    })
}
