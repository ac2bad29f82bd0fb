//! The comments that silence reports: `% subsolve: ignore`, `ignore(rule, ...)` and `ignore-file(rule, ...)`.

use rustc_hash::FxHashSet;
use subsolve_source::Diagnostic;

use crate::project::File;
use crate::{Report, Rule};

/// Each entry is a line and a rule, where `None` stands for all.
#[derive(Default)]
pub struct Ignored(FxHashSet<(Option<u32>, Option<Rule>)>);

impl Ignored {
    /// A comment silences its own line, or the next one if it stands alone.
    pub fn read(file: &File, reports: &mut Vec<Report>) -> Ignored {
        let (text, mut ignored) = (file.source.text(), Ignored::default());
        for &span in &file.pragmas {
            let Some((_, command)) = text[span.range()].split_once("subsolve:") else { continue };
            let Some(rest) = command.trim_start().strip_prefix("ignore") else { continue };
            let stands_alone =
                text[..span.start as usize].chars().rev().take_while(|&c| c != '\n').all(char::is_whitespace);
            let (line, rest) = match rest.strip_prefix("-file") {
                Some(rest) => (None, rest),
                None => (Some(file.source.line(span.start) + u32::from(stands_alone)), rest),
            };
            let names = rule_names(rest);
            if names.is_empty() {
                ignored.0.insert((line, None));
            }
            for name in names {
                match name.parse() {
                    Ok(rule) => _ = ignored.0.insert((line, Some(rule))),
                    Err(message) => reports
                        .push(Report::new(Rule::UnknownRule, Diagnostic::new(message).label(&file.source, span, ""))),
                }
            }
        }
        ignored
    }

    pub fn covers(&self, report: &Report) -> bool {
        let line = report.blamed().source.line(report.blamed().span.start);
        [Some(line), None]
            .into_iter()
            .any(|line| [Some(report.rule), None].into_iter().any(|rule| self.0.contains(&(line, rule))))
    }
}

/// The names in brackets right after the word, or else the rules that follow it. Anything else is prose.
fn rule_names(rest: &str) -> Vec<&str> {
    fn words(list: &str) -> impl Iterator<Item = &str> {
        list.split([',', ' ', '\t', '(', ')', '[', ']', ':', '=']).filter(|word| !word.is_empty())
    }
    match rest.strip_prefix(['(', '[']) {
        Some(list) => words(list.split([')', ']']).next().unwrap_or(list)).collect(),
        None => words(rest).take_while(|word| word.parse::<Rule>().is_ok()).collect(),
    }
}
