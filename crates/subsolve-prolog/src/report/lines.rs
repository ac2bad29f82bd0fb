//! A report for a terminal, an editor's list of errors, or GitHub Actions.

use subsolve_source::Severity;

use super::json::Range;
use crate::rules::severity_name;
use crate::{Checked, Report};

/// So many of a report's places are drawn.
const MOST_LABELS: usize = 12;

impl Report {
    /// Drawn with its source lines. Like the other forms, it has no final line break.
    pub fn render(&self, colour: bool) -> String {
        let mut diagnostic = self.diagnostic.clone();
        let hidden = diagnostic.labels.drain(MOST_LABELS.min(diagnostic.labels.len())..).count();
        diagnostic.notes.extend((hidden > 0).then(|| format!("{hidden} more places are not shown")));
        diagnostic.message += &format!(" [{}]", self.rule);
        diagnostic.render(colour)
    }

    /// `file:line:column: severity: message [rule]`.
    pub fn to_concise(&self) -> String {
        let (source, severity) = (&self.blamed().source, severity_name(self.severity()));
        let (at, message) = (source.position(self.blamed().span.start), &self.diagnostic.message);
        on_one_line(&format!("{}:{}:{}: {severity}: {message} [{}]", source.name(), at.line, at.column, self.rule))
    }

    /// A workflow command, which GitHub shows as an annotation.
    pub fn to_github(&self) -> String {
        let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
        let source = &self.blamed().source;
        let file = data(source.name().trim_start_matches("./")).replace(':', "%3A").replace(',', "%2C");
        let level = if self.severity() == Severity::Note { "notice" } else { severity_name(self.severity()) };
        let Range { line, column, end_line, end_column } = Range::of(source, self.blamed().span);
        // GitHub takes columns only within one line.
        let columns = if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
        let message = data(&self.diagnostic.message);
        format!("::{level} file={file},line={line},endLine={end_line}{columns},title={}::{message}", self.rule)
    }
}

impl Checked {
    /// The file's name, for output that is read line by line.
    pub fn printable_name(&self) -> String {
        // GitHub obeys a line that starts with `::`, or that has `##[` anywhere.
        on_one_line(self.source.name()).replace("::", ":\\:").replace("##[", "#\\#[")
    }
}

fn on_one_line(text: &str) -> String {
    let is_plain = |c: char| !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}');
    text.chars().map(|c| if is_plain(c) { c.to_string() } else { c.escape_default().to_string() }).collect()
}
