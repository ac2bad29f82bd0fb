//! A file's results as one line of JSON.

use serde::Serialize;
use subsolve::Unknown;
use subsolve_source::{Source, Span};

use crate::rules::severity_name;
use crate::{Cause, Checked, Dialect, Kind, Predicate, Report, Rule};

#[derive(Serialize)]
struct Object<'a> {
    file: &'a str,
    clauses: usize,
    predicates: &'a [Predicate],
    errors: Vec<Error<'a>>,
    dialect: Dialect,
    reduced: Vec<Reduced>,
    baselined: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    skipped: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unknown: Option<String>,
}

#[derive(Serialize)]
struct Error<'a> {
    line: u32,
    column: u32,
    kind: Kind,
    rule: Rule,
    severity: &'static str,
    message: &'a str,
    steps: Vec<Step<'a>>,
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<Fix<'a>>,
}

#[derive(Serialize)]
struct Step<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(flatten)]
    range: Range,
    message: &'a str,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    range: Range,
    text: &'a str,
}

#[derive(Serialize)]
struct Reduced {
    line: u32,
    column: u32,
    cause: Cause,
    message: &'static str,
}

#[derive(Serialize)]
pub(super) struct Range {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl Range {
    pub(super) fn of(source: &Source, span: Span) -> Range {
        let (start, end) = (source.position(span.start), source.position(span.end));
        Range { line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }
}

impl Checked {
    /// One line of JSON, without its line break. `reason` words [`unknown`](Checked::unknown).
    pub fn to_json(&self, reason: impl Fn(&Unknown) -> String) -> String {
        let reduced = self.reductions.iter().map(|reduction| {
            let (at, cause) = (self.source.position(reduction.span.start), reduction.cause);
            Reduced { line: at.line, column: at.column, cause, message: cause.description() }
        });
        let object = Object {
            file: self.source.name(),
            clauses: self.clauses,
            predicates: &self.predicates,
            errors: self.reports.iter().map(|report| self.error(report)).collect(),
            dialect: self.dialect,
            reduced: reduced.collect(),
            baselined: self.baselined,
            skipped: self.skipped.as_deref(),
            unknown: self.unknown.as_ref().map(reason),
        };
        serde_json::to_string(&object).expect("these types have no map keys to refuse")
    }

    fn error<'a>(&self, report: &'a Report) -> Error<'a> {
        let Report { rule, kind, diagnostic, fix, .. } = report;
        let steps: Vec<Step> = (diagnostic.labels.iter())
            .map(|label| {
                let file = Some(label.source.name()).filter(|&name| name != self.source.name());
                Step { file, range: Range::of(&label.source, label.span), message: &label.message }
            })
            .collect();
        let fix = fix.as_ref().map(|fix| {
            let edits =
                fix.edits.iter().map(|edit| Edit { range: Range::of(&self.source, edit.span), text: &edit.text });
            Fix { title: &fix.title, edits: edits.collect() }
        });
        Error {
            line: steps[0].range.line,
            column: steps[0].range.column,
            kind: *kind,
            rule: *rule,
            severity: severity_name(diagnostic.severity),
            message: &diagnostic.message,
            steps,
            notes: &diagnostic.notes,
            fix,
        }
    }
}
