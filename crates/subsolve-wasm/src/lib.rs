//! The WebAssembly half of the JavaScript package, whose other half is in `js/`.
//!
//! This library is what both modules have; each is a binary. Data crosses as JSON, and a refusal is thrown as a string.
#![allow(missing_docs, reason = "the TypeScript half documents all of it")]

mod builder;
mod commands;
pub mod input;
pub mod output;

use serde::de::DeserializeOwned;
use subsolve_bindings::{Result, Verdict};
use subsolve_source::Diagnostic;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::{Input, Options};

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

fn rendered(errors: &[Diagnostic]) -> Vec<String> {
    errors.iter().map(|error| error.render(false)).collect()
}

pub fn refusal(errors: Vec<Diagnostic>) -> String {
    rendered(&errors).join("\n")
}

/// A constructor's name as problem files write it.
#[wasm_bindgen]
pub fn quoted(name: &str) -> String {
    subsolve::quoted(name).into_owned()
}

/// The warnings of a problem file, and each problem's name and verdict.
#[wasm_bindgen]
pub fn solve(input: &Input, options: &str) -> Result<String> {
    let options: Options = parse(options)?;
    let document = input.document(&options).map_err(refusal)?;
    let answer = |index| document.problem(index).ok().map(|problem| (Verdict::of(&problem, &options), problem.name));
    let answers: Option<Vec<_>> = (0..document.problem_names().len()).map(answer).collect();
    let answers = answers.ok_or_else(|| refusal(document.problems().err().unwrap_or_default()))?;
    serde_json::to_string(&(rendered(document.warnings()), answers)).map_err(|error| error.to_string())
}

/// What `solve` or `order` prints, whole and in parts.
#[wasm_bindgen(js_name = runOnProblems)]
pub fn run_on_problems(command: &str, input: &Input, options: &str) -> Result<String> {
    let run = if command == "order" { commands::order } else { commands::solve };
    output::Output::json(run(input, &parse(options)?), input)
}
