//! The commands on a problem file.

use subsolve::Preference;
use subsolve_bindings::Clock;
use subsolve_report::{OrderReport, Report};

use crate::input::{Choice, Input, Options};
use crate::output::{Output, Part, Refusable, Status};

/// As many as `solve --all` lists.
const MOST_SOLUTIONS: usize = 20;

pub fn solve(input: &Input, options: &Options) -> Refusable<Output> {
    let (document, mut wanted) = (input.document(options)?, subsolve_report::Options::default());
    wanted.all_conflicts = options.conflicts;
    match options.choose {
        Some(Choice::Least) => wanted.preference = Some(Preference::Low),
        Some(Choice::Greatest) => wanted.preference = Some(Preference::High),
        Some(Choice::All) => wanted.best_solutions = Some(MOST_SOLUTIONS),
        None => {}
    }
    let mut output = Output::warning(document.warnings(), document.source());
    for mut problem in document.problems()? {
        if let Some(preference) = wanted.preference {
            let variables: Vec<_> = problem.variables().map(|(_, variable)| variable).collect();
            variables.into_iter().for_each(|variable| problem.solver.prefer(variable, preference));
        }
        let report = Report::new(&problem, &wanted, &options.budget(), |why| options.reason(why));
        let text = report.text(false);
        let (headline, rest) = text.split_once('\n').unwrap_or_default();
        let (status, body) = match report.status() {
            subsolve_report::Status::Sat => (Status::Good, rest.to_owned()),
            subsolve_report::Status::Unsat => (Status::Conflict, String::new()),
            subsolve_report::Status::Unknown => (Status::Unknown, String::new()),
        };
        let dot = (status != Status::Unknown).then(|| report.dot());
        let part = Part { body, dot, ..Part::new(status, headline, &report.conflicts(), document.source()) };
        output = output.with(text, part);
    }
    Ok(output)
}

pub fn order(input: &Input, options: &Options) -> Refusable<Output> {
    let document = input.document(options)?;
    document.problems()?;
    let (status, text, dot) = match OrderReport::new(document.signature(), &options.budget()) {
        Ok(report) => (Status::Good, report.text(), Some(report.dot())),
        Err(why) => (Status::Unknown, format!("kind: unknown ({})\n", options.reason(&why)), None),
    };
    let (headline, body) = text.split_once('\n').unwrap_or_default();
    let part = Part { status, headline: headline.to_owned(), body: body.to_owned(), dot, reports: Vec::new() };
    Ok(Output::warning(document.warnings(), document.source()).with(text, part))
}
