//! Any bytes as DIMACS or QDIMACS: there is an error that can be drawn, or reductions that agree on the verdict.
#![no_main]

use subsolve::Budget;
use subsolve_reduce::{Options, Target, reduce};
use subsolve_source::Source;
use subsolve_text::Document;

/// Larger reductions are made but not solved, which would leave the reader little of the time.
const LARGEST_SOLVED: usize = 20_000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::decode("fuzz.qdimacs", bytes.to_vec());
    let budget = Budget::steps(50_000);
    let verdicts = [Target::Sub, Target::Regular].map(|target| {
        let reduced = reduce(&source, None, target, &Options::default(), &budget)
            .inspect_err(|errors| assert!(!errors[0].render(false).is_empty()))
            .ok()
            .filter(|reduced| reduced.text.len() <= LARGEST_SOLVED)?;
        let problem = Document::parse(&Source::new("reduced.sub", reduced.text), None).unwrap().problem(0).unwrap();
        problem.regular.map_or_else(|| problem.solver.is_satisfiable(&budget), |set| set.is_satisfiable(&budget)).ok()
    });
    if let [Some(ordinary), Some(regular)] = verdicts {
        assert_eq!(ordinary, regular);
    }
});
