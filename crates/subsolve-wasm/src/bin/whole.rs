//! The module that also has ML, Prolog and the reductions.

use serde_json::json;
use subsolve::Unknown;
use subsolve_bindings::{Clock, Result};
use subsolve_ml::{Inference, Term};
use subsolve_source::{Diagnostic, Source};
use subsolve_wasm::input::{Input, Options, Target};
use subsolve_wasm::output::{Output, Part, Refusable, Status};
use subsolve_wasm::{parse, refusal};
use wasm_bindgen::prelude::wasm_bindgen;

fn main() {}

/// What `subsolve infer` prints, with `--json` and without.
#[wasm_bindgen]
pub fn infer(input: &Input, options: &str) -> Result<String> {
    let options: Options = parse(options)?;
    let (inferred, reason) = (inference(input, &options).map_err(refusal)?, |why: &_| options.reason(why));
    Ok(format!("[{},{}]", inferred.json(reason), json!(inferred.text(false, reason))))
}

/// What any other command prints, whole and in parts.
#[wasm_bindgen]
pub fn run(command: &str, input: &Input, options: &str) -> Result<String> {
    let options: Options = parse(options)?;
    let output = match command {
        "infer" => infer_program(input, &options),
        "prolog" => Ok(prolog(&input.source(), &options)),
        "reduce" => reduce(&input.source(), &options),
        _ => return Err(format!("there is no command `{command}`")),
    };
    Output::json(output, input)
}

fn inference(input: &Input, options: &Options) -> Refusable<Inference> {
    let (program, mut wanted) = (input.source(), subsolve_ml::Options::default());
    (wanted.lets, wanted.force_lets) = (options.lets().unwrap_or_default(), options.lets.is_some());
    (wanted.recursive, wanted.force_recursive) = (options.recursive == Some(true), options.recursive.is_some());
    wanted.coercions = options.coercions;
    let inferred = match options.term.as_ref().map(Term::new) {
        None => subsolve_ml::infer(&program, &wanted, &options.budget()),
        Some(mut term) => {
            term.program = Some(program).filter(|program| !program.text().is_empty());
            subsolve_ml::infer_term(&term, &wanted, &options.budget())
        }
    };
    inferred.map_err(|error| vec![error])
}

fn infer_program(input: &Input, options: &Options) -> Refusable<Output> {
    let (mut inferred, reason) = (inference(input, options)?, |why: &_| options.reason(why));
    let (status, headline) = match inferred.status {
        subsolve_ml::Status::Typable => (Status::Good, "typable"),
        subsolve_ml::Status::Untypable if inferred.stopped.is_none() => (Status::Conflict, "untypable"),
        _ => (Status::Unknown, "unknown"),
    };
    let text = inferred.text(false, reason);
    let reports: Vec<Diagnostic> = inferred.errors.drain(..).chain(inferred.warnings.drain(..)).collect();
    let part = Part { body: inferred.text(false, reason), ..Part::new(status, headline, &reports, &inferred.source) };
    Ok(Output::default().with(text, part))
}

fn prolog(source: &Source, options: &Options) -> Output {
    let mut wanted = subsolve_prolog::Options::default();
    wanted.strict = options.strict;
    let files = subsolve_prolog::check(std::slice::from_ref(source), &wanted);
    let (file, summary) = (&files[0], subsolve_prolog::summary(&files, false));
    let status = match file.unknown {
        Some(_) => Status::Unknown,
        None if file.is_faulty() => Status::Conflict,
        None => Status::Good,
    };
    let skipped = file.skipped.iter().map(|why| format!("{}: skipped: {why}\n", file.printable_name()));
    let unknown = file.unknown.iter().map(|why| format!("{}: unknown: {why}\n", file.printable_name()));
    let remarks: String = skipped.chain(unknown).collect();
    let drawn: String = file.reports.iter().map(|report| report.render(false) + "\n\n").collect();
    let (reductions, headline) = summary.split_at(summary.trim_end().rfind('\n').map_or(0, |at| at + 1));
    let reports: Vec<Diagnostic> = file.reports.iter().map(|report| report.diagnostic.clone()).collect();
    let body = [&remarks, reductions, &file.declarations()].concat();
    let part = Part { body, ..Part::new(status, headline.trim_end(), &reports, source) };
    Output::default().with(drawn + &remarks + &summary, part)
}

fn reduce(source: &Source, options: &Options) -> Refusable<Output> {
    let (mut wanted, budget) = (subsolve_reduce::Options::default(), options.budget());
    (wanted.problem, wanted.lets, wanted.recursive) = (options.problem.clone(), options.lets(), options.recursive);
    let target = match options.to.ok_or_else(|| vec![Diagnostic::new("`reduce` needs the option `to`")])? {
        Target::Sub => subsolve_reduce::Target::Sub,
        Target::Regular => subsolve_reduce::Target::Regular,
        Target::Ml => subsolve_reduce::Target::Ml,
        Target::Semi => subsolve_reduce::Target::Semi,
    };
    match subsolve_reduce::reduce(source, None, target, &wanted, &budget) {
        Ok(reduced) => {
            let part = Part { body: reduced.text.clone(), ..Part::new(Status::Good, "reduced", &[], source) };
            Ok(Output::warning(&reduced.warnings, source).with(reduced.text, part))
        }
        Err(_) if budget.is_cancelled() => {
            let headline = format!("unknown ({})", options.reason(&Unknown::Cancelled));
            Ok(Output::default().with(String::new(), Part::new(Status::Unknown, &headline, &[], source)))
        }
        Err(errors) => Err(errors),
    }
}
