//! Any bytes as a problem file: an error can be drawn, and an answer passes `subsolve check`.
#![no_main]

use subsolve::{Budget, Unknown};
use subsolve_report::{Checked, Options, OrderReport, Report, check_saved};
use subsolve_source::{Diagnostic, Source};
use subsolve_text::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(errors) = answer(bytes) {
        assert!(!errors.is_empty() && errors.iter().all(|error| !error.render(false).is_empty()));
    }
});

fn budget() -> Budget {
    Budget::steps(100_000)
}

fn reason(why: &Unknown) -> String {
    assert!(!matches!(why, Unknown::Rejected | Unknown::Misuse(_)), "{why}");
    why.to_string()
}

fn answer(bytes: &[u8]) -> Result<(), Vec<Diagnostic>> {
    let document = Document::parse(&Source::decode("fuzz.sub", bytes.to_vec()), Some("nowhere/fuzz.sub".as_ref()))?;
    if let Ok(order) = OrderReport::new(document.signature(), &budget()) {
        assert!([order.text(), order.json(), order.dot()].iter().all(|text| !text.is_empty()));
    }
    let mut options = Options::default();
    options.best_solutions = bytes.len().is_multiple_of(4).then_some(3);
    options.all_conflicts = bytes.len().is_multiple_of(3);
    let mut answers = String::new();
    for problem in document.problems()? {
        let report = Report::new(&problem, &options, &budget(), reason);
        assert!(!report.text(false).is_empty() && !report.dot().is_empty());
        answers += &report.json();
    }
    if !answers.is_empty() {
        let saved = check_saved(&document, &Source::new("answers", answers), budget).expect("answers can be read back");
        for (name, checked) in saved {
            assert!(!matches!(checked, Checked::Wrong(_)), "{name}: {checked:?}");
        }
    }
    Ok(())
}
