//! Inference through the public API: a program goes in, and its types or errors come out.

mod drafts;
mod errors;
mod language;
mod limits;
mod modules;
mod subtyping;
mod unions;
mod verdicts;

use subsolve::Budget;
use subsolve_ml::{Inference, Lets, Options, Status, infer};
use subsolve_source::Source;

fn options(lets: Lets, recursive: bool) -> Options {
    let mut options = Options::default();
    (options.lets, options.recursive) = (lets, recursive);
    options
}

fn inferred(text: &str, options: &Options) -> Inference {
    infer(&Source::new("test.ml", text), options, &Budget::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The type of the last definition, with its constraints.
#[track_caller]
fn last_type_with(text: &str, options: &Options) -> String {
    let inferred = inferred(text, options);
    assert_eq!(inferred.status, Status::Typable, "{}", inferred.text(false, ToString::to_string));
    inferred.bindings.last().unwrap().to_string().split_once(" : ").unwrap().1.to_owned()
}

/// Each case is a program after `start`, and the type of its last definition.
#[track_caller]
fn have_types(start: &str, cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        assert_eq!(last_type_with(&format!("{start}\n{text}"), &Options::default()), *wanted, "{text}");
    }
}

/// Each case is a program after `start`, and a part of its first error's message.
#[track_caller]
fn have_errors(start: &str, cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        let inferred = inferred(&format!("{start}\n{text}"), &Options::default());
        assert_eq!(inferred.status, Status::Untypable, "{text}");
        assert!(inferred.errors[0].message.contains(wanted), "{text}: {}", inferred.errors[0]);
    }
}

/// The program is bad input, and the message has these words and a place.
#[track_caller]
fn is_refused(text: &str, wanted: &str) {
    let error = infer(&Source::new("test.ml", text), &Options::default(), &Budget::default()).unwrap_err();
    assert!(error.message.contains(wanted) && !error.labels.is_empty(), "{text}: {error}");
}
