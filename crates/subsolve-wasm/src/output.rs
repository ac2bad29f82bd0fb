//! What a command prints, in parts that a page can show. `js/src/commands.ts` describes the fields.

use serde::Serialize;
use subsolve_source::{Diagnostic, Label, Severity, Source};

use crate::input::Input;

pub type Refusable<T> = Result<T, Vec<Diagnostic>>;

#[derive(Default, Serialize)]
pub struct Output {
    pub status: Status,
    pub text: String,
    pub parts: Vec<Part>,
}

/// A later one wins over an earlier one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Good,
    Conflict,
    Unknown,
    Refused,
}

#[derive(Default, Serialize)]
pub struct Part {
    pub status: Status,
    pub headline: String,
    pub body: String,
    pub reports: Vec<Report>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dot: Option<String>,
}

#[derive(Serialize)]
pub struct Report {
    severity: &'static str,
    message: String,
    notes: Vec<String>,
    steps: Vec<Step>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Step {
    message: String,
    line: u32,
    column: usize,
    end_line: u32,
    end_column: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
}

impl Output {
    pub fn json(output: Refusable<Output>, input: &Input) -> Result<String, String> {
        let output = output.unwrap_or_else(|errors| {
            let part = Part::new(Status::Refused, "refused", &errors, &input.source());
            Output::default().with(crate::refusal(errors) + "\n", part)
        });
        serde_json::to_string(&output).map_err(|error| error.to_string())
    }

    /// Starts with what the command would print on standard error.
    pub fn warning(warnings: &[Diagnostic], source: &Source) -> Output {
        let parts = (!warnings.is_empty()).then(|| Part::new(Status::Good, "warnings", warnings, source));
        Output { parts: parts.into_iter().collect(), ..Output::default() }
    }

    pub fn with(mut self, text: String, part: Part) -> Output {
        self.status = self.status.max(part.status);
        self.text += &text;
        self.parts.push(part);
        self
    }
}

impl Part {
    pub fn new(status: Status, headline: &str, reports: &[Diagnostic], source: &Source) -> Part {
        let report = |diagnostic: &Diagnostic| Report {
            severity: match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Note => "note",
            },
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            steps: diagnostic.labels.iter().map(|label| step(label, source)).collect(),
        };
        Part { status, headline: headline.to_owned(), reports: reports.iter().map(report).collect(), ..Part::default() }
    }
}

fn step(Label { source, span, message, .. }: &Label, own: &Source) -> Step {
    let column = |offset: u32| {
        let before = source.text().get(..offset as usize).unwrap_or(source.text());
        before.rsplit('\n').next().unwrap_or_default().encode_utf16().count() + 1
    };
    Step {
        message: message.clone(),
        line: source.line(span.start),
        column: column(span.start),
        end_line: source.line(span.end),
        end_column: column(span.end),
        file: (source.name() != own.name()).then(|| source.name().to_owned()),
    }
}
