//! Any bytes as an ML program: there is an error that can be drawn, or a verdict that agrees with its errors.
#![no_main]

use subsolve::{Budget, Unknown};
use subsolve_ml::{Draft, Lets, Options, Status, infer};
use subsolve_source::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    options.lets = [Lets::Constrained, Lets::Plain, Lets::Mono][bytes.len() % 3];
    options.recursive = bytes.len().is_multiple_of(2);
    options.coercions = bytes.len().is_multiple_of(5);
    let (source, budget) = (Source::decode("fuzz.ml", bytes.to_vec()), Budget::steps(200_000));
    Draft::check(&source, &budget).reports.iter().for_each(|report| assert!(!report.render(false).is_empty()));
    Draft::type_at(&source, bytes.len() as u32 / 2, &budget);
    match infer(&source, &options, &budget) {
        Err(error) => assert!(!error.render(false).is_empty()),
        Ok(inferred) => {
            match &inferred.status {
                Status::Unknown(why) => assert!(!matches!(why, Unknown::Rejected | Unknown::Misuse(_)), "{why}"),
                status => assert_eq!(*status == Status::Typable, inferred.errors.is_empty()),
            }
            inferred.text(false, Unknown::to_string);
            serde_json::from_str::<serde_json::Value>(&inferred.json(Unknown::to_string)).unwrap();
        }
    }
});
