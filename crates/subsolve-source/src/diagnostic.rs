//! Messages that point into source text, drawn as rustc draws them.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Source, Span};

/// Longer lines are named by their place and not drawn: drawing costs their length for each label.
const LONGEST_DRAWN_LINES: usize = 20_000;
/// A message that quotes a huge name is drawn by this many characters of each end.
const LONGEST_END: usize = 1000;

/// How much a message weighs, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Accepted, but perhaps not what was meant.
    Warning,
    /// Wrong.
    Error,
}

/// A message with the places that it is about. The first label is the one to blame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// An error, unless [`severity`](Diagnostic::severity()) says otherwise.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The places, in the order of the story.
    pub labels: Vec<Label>,
    /// Further lines: hints and reasons.
    pub notes: Vec<String>,
    /// What was most likely meant at a place of the first label's file. An editor can offer to write it.
    pub replacement: Option<Box<(Span, String)>>,
    /// The system refused memory, so the input may be good.
    pub is_out_of_memory: bool,
}

/// One place of a [`Diagnostic`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The file.
    pub source: Source,
    /// The place in it.
    pub span: Span,
    /// What happens there; may be empty.
    pub message: String,
}

impl Diagnostic {
    /// A message with no place yet.
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            replacement: None,
            is_out_of_memory: false,
        }
    }

    /// Makes it a warning or a note.
    #[must_use]
    pub fn severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    /// Adds a place.
    #[must_use]
    pub fn label(mut self, source: &Source, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { source: source.clone(), span, message: message.into() });
        self
    }

    /// Adds a line below the source.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds a [`replacement`](Diagnostic::replacement), if there is one.
    #[must_use]
    pub fn replacing(self, span: Span, text: Option<impl Into<String>>) -> Diagnostic {
        Diagnostic { replacement: text.map(|text| Box::new((span, text.into()))), ..self }
    }

    /// Draws the message and its source lines, with terminal colours if asked. There is no final line break.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        let mut files: Vec<&Source> = Vec::new();
        for label in &self.labels {
            if !files.iter().any(|file| file.same_as(&label.source)) {
                files.push(&label.source);
            }
        }
        for file in files {
            group = self.draw_file(group, file);
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    fn draw_file<'a>(&'a self, group: Group<'a>, file: &'a Source) -> Group<'a> {
        let labels = || self.labels.iter().enumerate().filter(|(_, label)| label.source.same_as(file));
        let lines_of = |label: &Label| (file.line(label.span.start), file.line(label.span.end.max(label.span.start)));
        let too_long = |label: &Label| {
            let (first, last) = lines_of(label);
            file.lines(first, last).len() > LONGEST_DRAWN_LINES
        };
        if labels().any(|(_, label)| too_long(label)) {
            return group.elements(labels().map(|(_, label)| Level::NOTE.message(printable(&label.to_string()))));
        }
        let first = labels().map(|(_, label)| lines_of(label).0).min().unwrap_or(1);
        let last = labels().map(|(_, label)| lines_of(label).1).max().unwrap_or(1);
        let shown = file.lines(first, last);
        let annotations = labels().map(|(index, label)| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let start = file.boundary(label.span.start) - shown.start;
            let end = file.boundary(label.span.end.max(label.span.start)) - shown.start;
            kind.span(start..end).label((!label.message.is_empty()).then(|| printable(&label.message)))
        });
        let snippet = Snippet::source(&file.text()[shown.clone()]).line_start(first as usize).path(file.name());
        group.element(snippet.annotations(annotations))
    }
}

/// A message may quote the input, which must neither flood a terminal nor command it.
fn printable(message: &str) -> String {
    let mut chars = message.chars().map(|c| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c });
    let start: String = chars.by_ref().take(LONGEST_END).collect();
    let end: Vec<char> = chars.by_ref().rev().take(LONGEST_END).collect();
    let gap = if chars.next().is_some() { " ... " } else { "" };
    start + gap + &String::from_iter(end.into_iter().rev())
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = self.source.position(self.span.start);
        write!(f, "{}:{}:{}", self.source.name(), at.line, at.column)?;
        if self.message.is_empty() { Ok(()) } else { write!(f, ": {}", self.message) }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// The known name that `name` most likely misspells, if one is near enough.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let slips_allowed = (name.chars().count() / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|candidate| name.len() <= 200 && candidate.len().abs_diff(name.len()) <= 2 * slips_allowed)
        .map(|candidate| (strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase()), candidate))
        .filter(|&(slips, _)| slips <= slips_allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
