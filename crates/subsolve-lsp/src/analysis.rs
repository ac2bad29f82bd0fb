//! What is known of one version of a file, in terms that all the languages share.

use gen_lsp_types::SymbolKind;
use subsolve::Budget;
use subsolve_source::{Diagnostic, Severity, Source, Span};

pub struct Analysis {
    pub source: Source,
    pub findings: Vec<Finding>,
    /// Text to show after an offset.
    pub hints: Vec<(u32, String)>,
    pub symbols: Vec<Symbol>,
    pub names: Box<dyn Names>,
}

/// Answers questions about a place. They may take work, so they are asked only when the editor does.
pub trait Names: Send + Sync {
    /// What stands at the offset, and code that describes it.
    fn hover(&self, _offset: u32, _budget: &Budget) -> Option<(Span, String)> {
        None
    }

    fn definition(&self, _offset: u32, _budget: &Budget) -> Option<(Source, Span)> {
        None
    }
}

impl Names for () {}

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// Where it is shown. That is its first label, unless that lies in another file.
    pub span: Span,
    pub rule: Option<&'static str>,
    /// The likeliest first.
    pub fixes: Vec<Fix>,
}

pub struct Fix {
    pub title: String,
    pub edits: Vec<(Span, String)>,
}

pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub span: Span,
    pub extent: Span,
    pub members: Vec<Symbol>,
}

impl Analysis {
    /// For a file of which nothing is known but these.
    pub fn of(source: &Source, findings: Vec<Finding>) -> Analysis {
        Analysis { source: source.clone(), findings, hints: Vec::new(), symbols: Vec::new(), names: Box::new(()) }
    }
}

impl Finding {
    /// A diagnostic that blames another file, or none, is shown at `otherwise`.
    pub fn new(diagnostic: Diagnostic, source: &Source, otherwise: Span) -> Finding {
        let own = diagnostic.labels.first().filter(|label| label.source.name() == source.name());
        let replacement = diagnostic.replacement.as_deref().filter(|_| own.is_some());
        let fix = |(span, text): &(Span, String)| Fix {
            title: format!("Write `{text}`"),
            edits: vec![(*span, text.clone())],
        };
        let (span, fixes) = (own.map_or(otherwise, |label| label.span), replacement.map(fix).into_iter().collect());
        Finding { diagnostic, span, rule: None, fixes }
    }

    /// Says that something has no verdict.
    pub fn unknown(reason: &str, span: Span) -> Finding {
        let diagnostic = Diagnostic::new(format!("unknown: {reason}")).severity(Severity::Warning);
        Finding { diagnostic, span, rule: None, fixes: Vec::new() }
    }
}

/// Whether a cursor at the offset is on the span, or just after it.
pub fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

/// The line that holds an offset, without its line break.
pub fn line_at(text: &str, offset: u32) -> Span {
    let (before, after) = text.split_at(offset as usize);
    (before.rfind('\n').map_or(0, |at| at + 1)..before.len() + after.find('\n').unwrap_or(after.len())).into()
}
