//! Reducing text, and deciding the result.

use fastrand::Rng;
use subsolve::Budget;
use subsolve_ml::Status;
use subsolve_reduce::{Options, Target, reduce};
use subsolve_source::Source;
use subsolve_text::{Document, Problem};

/// `SUBSOLVE_ROUNDS` multiplies the count.
pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let rounds: u64 = std::env::var("SUBSOLVE_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    (0..count * rounds).map(Rng::with_seed)
}

pub fn reduced(text: &str, target: Target, options: &Options) -> String {
    let reduced = reduce(&Source::new("input", text), None, target, options, &Budget::default());
    reduced.unwrap_or_else(|errors| panic!("{}", errors[0])).text
}

pub fn refusal(name: &str, text: &str, target: Target, options: &Options) -> String {
    reduce(&Source::new(name, text), None, target, options, &Budget::default()).unwrap_err()[0].to_string()
}

pub fn read(text: &str) -> Problem {
    let problem = Document::parse(&Source::new("test.sub", text), None).and_then(|document| document.problem(0));
    problem.unwrap_or_else(|errors| panic!("{}", errors[0]))
}

pub fn is_satisfiable(text: &str) -> bool {
    let (problem, budget) = (read(text), Budget::default());
    problem
        .regular
        .map_or_else(|| problem.solver.is_satisfiable(&budget), |set| set.is_satisfiable(&budget))
        .expect(text)
}

pub fn is_typable(text: &str) -> bool {
    let options = subsolve_ml::Options::default();
    let status = subsolve_ml::infer(&Source::new("test.ml", text), &options, &Budget::default()).unwrap().status;
    assert!(!matches!(status, Status::Unknown(_)), "{status:?}: {text}");
    status == Status::Typable
}
