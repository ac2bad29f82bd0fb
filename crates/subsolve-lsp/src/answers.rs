//! An analysis as the protocol's messages.

use gen_lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, Contents, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, DocumentSymbol, Hover, InlayHint, InlayHintKind, InlayHintParams, Location, MarkupContent,
    MarkupKind, Range, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use lsp_server::{ErrorCode, Request};
use serde_json::{Value, from_value, json};
use subsolve::Budget;
use subsolve_source::{Severity, Span};

use crate::analysis::{Analysis, Finding, Fix, Symbol};
use crate::places::Places;

/// In characters. The whole text is in the hint's tooltip.
const LONGEST_HINT: usize = 80;
const LONGEST_HOVER: usize = 4000;

/// A request about one file.
pub enum Question {
    Hover(gen_lsp_types::Position),
    Definition(gen_lsp_types::Position),
    Hints(Range),
    Outline,
    Fixes(Range),
}

pub fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": gen_lsp_types::TextDocumentSyncKind::Full, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "inlayHintProvider": true,
        "documentSymbolProvider": true,
        "codeActionProvider": {"codeActionKinds": [CodeActionKind::QuickFix]},
    })
}

impl Question {
    pub fn read(Request { method, params, .. }: Request) -> Result<(Uri, Question), (ErrorCode, String)> {
        let at = |question: fn(_) -> Question| {
            move |it: TextDocumentPositionParams| (it.text_document, question(it.position))
        };
        let read: serde_json::Result<(TextDocumentIdentifier, _)> = match &*method {
            "textDocument/hover" => from_value(params).map(at(Question::Hover)),
            "textDocument/definition" => from_value(params).map(at(Question::Definition)),
            "textDocument/inlayHint" => {
                from_value(params).map(|it: InlayHintParams| (it.text_document, Question::Hints(it.range)))
            }
            "textDocument/codeAction" => {
                from_value(params).map(|it: CodeActionParams| (it.text_document, Question::Fixes(it.range)))
            }
            "textDocument/documentSymbol" => {
                from_value(params["textDocument"].clone()).map(|file| (file, Question::Outline))
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("{method} is not supported"))),
        };
        read.map(|(file, question)| (file.uri, question)).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
    }

    /// `language` names the syntax of what a hover shows.
    pub fn answer(self, uri: &Uri, analysis: &Analysis, language: &str, budget: &Budget) -> Value {
        let mut places = Places::new(uri, &analysis.source);
        let span_of = |range: Range| Span { start: places.offset(range.start), end: places.offset(range.end) };
        match self {
            Question::Hover(at) => {
                let found = analysis.names.hover(places.offset(at), budget);
                json!(
                    found.map(|(span, code)| Hover {
                        contents: fenced(&code, language),
                        range: Some(places.range(span))
                    })
                )
            }
            Question::Definition(at) => {
                let found = analysis.names.definition(places.offset(at), budget);
                json!(found.and_then(|(source, span)| places.location(&source, span)))
            }
            Question::Hints(range) => {
                let Span { start, end } = span_of(range);
                let shown = analysis.hints.iter().filter(|(offset, _)| (start..=end).contains(offset));
                shown.map(|(offset, text)| json!(hint(places.position(*offset), text))).collect()
            }
            Question::Outline => json!(symbols(&analysis.symbols, &places)),
            Question::Fixes(range) => {
                let Span { start, end } = span_of(range);
                let near = analysis.findings.iter().filter(|it| it.span.start <= end && start <= it.span.end);
                let fixes = near.flat_map(|finding| finding.fixes.iter().map(move |fix| (finding, fix)));
                fixes.map(|(finding, fix)| json!(action(finding, fix, &mut places))).collect()
            }
        }
    }
}

pub fn diagnostics(uri: &Uri, analysis: &Analysis) -> Vec<Diagnostic> {
    let mut places = Places::new(uri, &analysis.source);
    analysis.findings.iter().map(|finding| diagnostic(finding, &mut places)).collect()
}

fn diagnostic(Finding { diagnostic, span, rule, .. }: &Finding, places: &mut Places) -> Diagnostic {
    let here = Location::new(places.uri.clone(), places.range(*span));
    let steps = diagnostic.labels.iter().enumerate().filter_map(|(index, label)| {
        let location = places.location(&label.source, label.span).unwrap_or_else(|| here.clone());
        let message = if label.message.is_empty() { &diagnostic.message } else { &label.message };
        let says_more = index > 0 || location != here || !label.message.is_empty();
        says_more.then(|| DiagnosticRelatedInformation { location, message: message.clone() })
    });
    let lines: Vec<&str> = [&diagnostic.message].into_iter().chain(&diagnostic.notes).map(String::as_str).collect();
    Diagnostic {
        related_information: Some(steps.collect()),
        range: here.range,
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
            Severity::Note => DiagnosticSeverity::Information,
        }),
        code: rule.map(|rule| rule.to_owned().into()),
        source: Some("subsolve".to_owned()),
        message: lines.join("\n").into(),
        code_description: None,
        tags: None,
        data: None,
    }
}

fn action(finding: &Finding, fix: &Fix, places: &mut Places) -> CodeAction {
    let edits = fix.edits.iter().map(|(span, text)| TextEdit::new(places.range(*span), text.clone())).collect();
    CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QuickFix),
        diagnostics: Some(vec![diagnostic(finding, places)]),
        edit: Some(WorkspaceEdit { changes: Some([(places.uri.clone(), edits)].into()), ..WorkspaceEdit::default() }),
        ..CodeAction::default()
    }
}

fn hint(position: gen_lsp_types::Position, text: &str) -> InlayHint {
    let label = shortened(text, LONGEST_HINT).replace(char::is_control, " ");
    InlayHint {
        position,
        tooltip: (label != text).then(|| shortened(text, LONGEST_HOVER).into()),
        label: label.into(),
        kind: Some(InlayHintKind::Type),
        padding_left: Some(true),
        padding_right: None,
        text_edits: None,
        data: None,
    }
}

#[allow(deprecated, reason = "the structure has the field")]
fn symbols(all: &[Symbol], places: &Places) -> Vec<DocumentSymbol> {
    let symbol = |Symbol { name, kind, span, extent, members }: &Symbol| DocumentSymbol {
        name: name.clone(),
        kind: *kind,
        range: places.range(extent.to(*span)),
        selection_range: places.range(*span),
        children: Some(symbols(members, places)),
        detail: None,
        tags: None,
        deprecated: None,
    };
    all.iter().map(symbol).collect()
}

/// The fence is longer than any in the code, so that a name cannot end it.
fn fenced(code: &str, language: &str) -> Contents {
    let code = shortened(code, LONGEST_HOVER);
    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    MarkupContent { kind: MarkupKind::Markdown, value: format!("{fence}{language}\n{code}\n{fence}") }.into()
}

fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}
