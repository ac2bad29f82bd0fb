//! Tests the checker through its public API. A test is some Prolog, and what is said of it.

mod declarations;
mod editing;
mod limits;
mod lints;
mod modules;
mod programs;
mod projects;
mod reading;
mod rules;
mod typing;

use subsolve_prolog::{Checked, Options, Rule, check};
use subsolve_source::Source;

fn checked_with(text: &str, strict: bool) -> Checked {
    let mut options = Options::default();
    options.strict = strict;
    let mut files = check(&[Source::new("test.pl", text)], &options);
    assert_eq!(files.len(), 1, "the shipped declarations are faulty: {:?}", files[1].reports);
    files.remove(0)
}

fn checked(text: &str) -> Checked {
    checked_with(text, false)
}

fn messages(file: &Checked) -> Vec<&str> {
    assert_eq!(file.unknown, None);
    file.reports.iter().map(|report| report.diagnostic.message.as_str()).collect()
}

#[track_caller]
fn passes(text: &str) {
    assert_eq!(messages(&checked(text)), [""; 0], "in {text}");
}

/// There is just one report, and it says this.
#[track_caller]
fn reports(text: &str, part: &str) {
    let file = checked(text);
    assert!(matches!(messages(&file)[..], [only] if only.contains(part)), "{:#?} in {text}", messages(&file));
}

fn with_notes(text: &str) -> Checked {
    let mut options = Options::default();
    options.notes = true;
    check(&[Source::new("test.pl", text)], &options).remove(0)
}

/// The rules of all the reports, notes included.
#[track_caller]
fn breaks(text: &str, rules: &[Rule]) {
    let file = with_notes(text);
    let found: Vec<Rule> = file.reports.iter().map(|report| report.rule).collect();
    assert_eq!(found, rules, "{:#?} in {text}", messages(&file));
}

/// Only a note is made, and it says this.
#[track_caller]
fn notes(text: &str, part: &str) {
    passes(text);
    let file = with_notes(text);
    assert!(matches!(messages(&file)[..], [only] if only.contains(part)), "{:#?} in {text}", messages(&file));
}

/// The type of the first predicate.
#[track_caller]
fn infers(text: &str, ty: &str) {
    passes(text);
    assert_eq!(checked(text).predicates[0].ty, ty);
}
