//! The results of a run as a log in SARIF 2.1.0.

use std::path::Path;

use serde_json::{Value, json};
use subsolve::Unknown;
use subsolve_source::{Source, Span};

use super::json::Range;
use crate::rules::severity_name;
use crate::{Checked, Report, Rule};

/// One JSON document for all the files. `reason` words [`unknown`](Checked::unknown).
pub fn sarif(files: &[Checked], reason: impl Fn(&Unknown) -> String) -> String {
    let rule = |rule: &Rule| {
        json!({
            "id": rule.id(),
            "shortDescription": {"text": rule.summary()},
            "fullDescription": {"text": rule.details()},
            "help": {"text": rule.explanation()},
            "defaultConfiguration": {"level": severity_name(rule.severity())},
        })
    };
    let mut notifications = Vec::new();
    for file in files {
        let notify = |level: &str, text: &str, span: Span| json!({"level": level, "message": message(text), "locations": [{"physicalLocation": location(&file.source, span)}]});
        notifications.extend(file.unknown.iter().map(|why| notify("error", &reason(why), Span::default())));
        notifications
            .extend(file.skipped.iter().map(|why| notify("note", &format!("skipped: {why}"), Span::default())));
        notifications.extend(file.reductions.iter().map(|it| notify("note", it.cause.description(), it.span)));
    }
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "subsolve",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.iter().map(rule).collect::<Vec<_>>(),
            }},
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": files.iter().all(|file| file.unknown.is_none()),
                "toolExecutionNotifications": notifications,
            }],
            "results": files.iter().flat_map(|file| &file.reports).map(result).collect::<Vec<_>>(),
        }],
    });
    format!("{log:#}")
}

fn result(report: &Report) -> Value {
    let (blamed, diagnostic) = (report.blamed(), &report.diagnostic);
    let related = diagnostic.labels.iter().enumerate().skip(1).map(|(id, label)| {
        json!({"id": id, "message": message(&label.message), "physicalLocation": location(&label.source, label.span)})
    });
    let fixes = report.fix.iter().map(|fix| {
        let edits = fix.edits.iter();
        let replacements = edits.map(|it| json!({"deletedRegion": region(&blamed.source, it.span), "insertedContent": {"text": it.text}}));
        json!({
            "description": message(&fix.title),
            "artifactChanges": [{"artifactLocation": artifact(&blamed.source), "replacements": replacements.collect::<Vec<_>>()}],
        })
    });
    json!({
        "ruleId": report.rule.id(),
        "ruleIndex": report.rule as usize,
        "level": severity_name(report.severity()),
        "message": message(&diagnostic.message),
        "locations": [{"physicalLocation": location(&blamed.source, blamed.span)}],
        "relatedLocations": related.collect::<Vec<_>>(),
        "fixes": fixes.collect::<Vec<_>>(),
    })
}

/// In SARIF's messages, `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "]\u{200b}(")})
}

fn location(source: &Source, span: Span) -> Value {
    json!({"artifactLocation": artifact(source), "region": region(source, span)})
}

fn region(source: &Source, span: Span) -> Value {
    let Range { line, column, end_line, end_column } = Range::of(source, span);
    json!({"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column})
}

fn artifact(source: &Source) -> Value {
    let name = source.name().replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = name.trim_start_matches("./").bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    let path: String = escaped.collect();
    let is_absolute = Path::new(source.name()).is_absolute();
    json!({"uri": if is_absolute { format!("file:///{}", path.trim_start_matches('/')) } else { path }})
}
