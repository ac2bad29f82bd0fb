//! The results for each file, and the forms that they are written in.

mod baseline;
mod collect;
mod ignoring;
mod json;
mod lines;
mod references;
mod sarif;
mod summary;

pub use baseline::Baseline;
pub(crate) use collect::collect;
pub use references::Reference;
pub use sarif::sarif;
pub use summary::summary;

use serde::Serialize;
use subsolve::Unknown;
use subsolve_source::{Diagnostic, Label, Severity, Source, Span};

use crate::project::Place;
use crate::{Cause, Dialect, Kind, Rule};

/// What was found in one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The file, decoded as its `:- encoding` says.
    pub source: Source,
    /// What it was read as.
    pub dialect: Dialect,
    /// How many terms were read, directives too.
    pub clauses: usize,
    /// If they were asked for: those terms, each without operators.
    pub terms: Vec<String>,
    /// Those that it defines, in order.
    pub predicates: Vec<Predicate>,
    /// If they were asked for: its goals and heads whose predicate is known, in order of place.
    pub references: Vec<Reference>,
    /// In order of place, less those that a comment or a setting silences.
    pub reports: Vec<Report>,
    /// How many more a [`Baseline`] has taken out.
    pub baselined: usize,
    /// Where less was checked than elsewhere, in order of place.
    pub reductions: Vec<Reduction>,
    /// Why it was not checked at all.
    pub skipped: Option<String>,
    /// Why some of it could not be checked.
    pub unknown: Option<Unknown>,
}

/// A predicate with its type.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Predicate {
    /// Its name, unquoted.
    pub name: String,
    /// That of a grammar rule counts the two hidden arguments.
    pub arity: u32,
    /// A head with types as its arguments. Overloads are joined by ` ; `.
    #[serde(rename = "type")]
    pub ty: String,
    /// Whether `typeof` or a PlDoc comment gives it a type.
    pub declared: bool,
    /// Its first clause's head, or its declaration.
    #[serde(skip)]
    pub span: Span,
    #[serde(skip)]
    has_typeof: bool,
}

/// One fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The rule that found it.
    pub rule: Rule,
    /// The rule's group.
    pub kind: Kind,
    /// Its severity, message and places. The first label is the place to blame.
    pub diagnostic: Diagnostic,
    /// The likeliest way to mend it, if there is one.
    pub fix: Option<Fix>,
    /// The argument of a PlDoc comment that has a part in it.
    pub(crate) disputed: Option<(Place, usize)>,
    /// The name of the predicate that is not defined.
    pub(crate) missed: Option<String>,
}

/// A change to the file of a report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fix {
    /// What it does.
    pub title: String,
    /// They do not overlap.
    pub edits: Vec<Edit>,
}

/// Text to put in place of a span.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edit {
    /// What goes.
    pub span: Span,
    /// What comes.
    pub text: String,
}

/// A place that keeps something from being checked.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// What it is.
    pub cause: Cause,
    /// Where it is.
    pub span: Span,
}

impl Report {
    pub(crate) fn new(rule: Rule, diagnostic: Diagnostic) -> Report {
        Report { rule, kind: rule.kind(), diagnostic, fix: None, disputed: None, missed: None }
    }

    pub(crate) fn with_fix(
        self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = (Span, impl Into<String>)>,
    ) -> Report {
        let edits = edits.into_iter().map(|(span, text)| Edit { span, text: text.into() }).collect();
        Report { fix: Some(Fix { title: title.into(), edits }), ..self }
    }

    /// With the fix of writing another name where the place to blame starts, if it starts with this one.
    pub(crate) fn with_name(self, written: &str, meant: &str) -> Report {
        let Label { source, span, .. } = self.blamed();
        let name = Span { end: span.start + written.len() as u32, ..*span };
        match source.text()[span.range()].starts_with(written) {
            true => self.with_fix(format!("write `{meant}`"), [(name, meant)]),
            false => self,
        }
    }

    /// With the fix of putting two spans of its file in each other's places.
    pub(crate) fn with_swap(self, a: Span, b: Span) -> Report {
        let source = self.blamed().source.clone();
        self.with_fix("swap them", [(a, &source.text()[b.range()]), (b, &source.text()[a.range()])])
    }

    /// The place to blame.
    pub fn blamed(&self) -> &Label {
        &self.diagnostic.labels[0]
    }

    /// By the rule and the project's settings.
    pub fn severity(&self) -> Severity {
        self.diagnostic.severity
    }
}

impl Checked {
    pub(crate) fn new(source: &Source, dialect: Dialect) -> Checked {
        Checked {
            source: source.clone(),
            dialect,
            clauses: 0,
            terms: Vec::new(),
            predicates: Vec::new(),
            references: Vec::new(),
            reports: Vec::new(),
            baselined: 0,
            reductions: Vec::new(),
            skipped: None,
            unknown: None,
        }
    }

    /// The result for a file that the settings exclude.
    pub fn excluded(name: &str) -> Checked {
        let skipped = Some("subsolve.toml excludes it".to_owned());
        Checked { skipped, ..Checked::new(&Source::new(name, ""), Dialect::default()) }
    }

    /// Whether it has an error or a warning.
    pub fn is_faulty(&self) -> bool {
        self.reports.iter().any(|report| report.severity() > Severity::Note)
    }

    /// The types of the predicates that have no `typeof`, as declarations to paste into the file.
    pub fn declarations(&self) -> String {
        let inferred = self.predicates.iter().filter(|predicate| !predicate.has_typeof);
        inferred.map(|predicate| format!(":- typeof {} is pred.\n", predicate.ty)).collect()
    }
}
