//! Reading a problem file that has errors: the faulty statements are blanked, and the rest is read again.

use std::path::Path;

use rustc_hash::FxHashSet;
use subsolve_source::{Diagnostic, Source, Span};
use subsolve_text::{Document, Problem, Role, Statement, statements};

use crate::analysis::line_at;
use crate::job::Job;

/// Each reading finds some twenty errors.
const MOST_READINGS: usize = 6;

/// A file less its faulty statements. All else keeps its place.
pub struct Repaired {
    pub statements: Vec<Statement>,
    pub problems: Vec<Problem>,
    /// Errors and warnings.
    pub reports: Vec<Diagnostic>,
    pub blanked: Vec<Span>,
    /// The types of the declarations that were blanked.
    pub doubtful: FxHashSet<String>,
}

impl Repaired {
    pub fn read(source: &Source, open: impl Fn(&Path) -> Option<Source>, job: &Job) -> Repaired {
        let (reports, blanked, doubtful, problems) = Default::default();
        let mut repaired = Repaired { statements: statements(source).collect(), problems, reports, blanked, doubtful };
        let mut rest = source.clone();
        for _ in 0..MOST_READINGS {
            let read = Document::parse_with(&rest, Some(Path::new(source.name())), &open);
            let errors = match read.and_then(|document| Ok((document.problems()?, document))) {
                Ok((problems, document)) => {
                    repaired.reports.extend_from_slice(document.warnings());
                    return Repaired { problems, ..repaired };
                }
                Err(errors) => errors,
            };
            let faulty: Option<Vec<Span>> = errors.iter().map(|error| repaired.faulty_text(error, source)).collect();
            let is_news = |error: &Diagnostic| {
                let blamed = error.labels.first().and_then(|label| label.source.text().get(label.span.range()));
                blamed.is_none_or(|text| !repaired.doubtful.contains(text.trim_matches('"')))
            };
            repaired.reports.extend(errors.into_iter().filter(is_news).collect::<Vec<_>>());
            let Some(faulty) = faulty.filter(|_| !job.is_cancelled()) else { break };
            rest = repaired.blank(&rest, faulty);
        }
        repaired
    }

    /// `None` if nothing can be read without it, as with an `include`.
    fn faulty_text(&self, error: &Diagnostic, source: &Source) -> Option<Span> {
        let blamed = error.labels.first().filter(|label| label.source.name() == source.name())?.span;
        let at = self.statements.partition_point(|statement| statement.span.start <= blamed.start).checked_sub(1)?;
        let (text, span) = (source.text(), self.statements[at].span);
        match text[span.range()].split(|c: char| !c.is_alphanumeric()).next() {
            Some("include") => None,
            // Its constraints must not join the problem before it.
            Some("problem") => {
                let next =
                    self.statements[at + 1..].iter().find(|it| it.names.iter().any(|name| name.role == Role::Problem));
                Some(Span { end: next.map_or(text.len() as u32, |next| next.span.start), ..span })
            }
            // An open bracket swallows the statements after it, so the layout tells where this one ends.
            _ => {
                let first = line_at(text, span.start);
                let indent = |line: &str| line.len() - line.trim_start().len();
                let goes_on = |line: &&str| {
                    indent(line) > indent(&text[first.range()]) || line.trim_start().starts_with([')', ']', '}'])
                };
                let more = text[first.end as usize..span.end as usize].split('\n').skip(1).take_while(goes_on);
                Some(Span { end: first.end + more.map(|line| line.len() as u32 + 1).sum::<u32>(), ..span })
            }
        }
    }

    fn blank(&mut self, source: &Source, faulty: Vec<Span>) -> Source {
        let mut text = source.text().to_owned();
        for &span in &faulty {
            let blank: String = text[span.range()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
            text.replace_range(span.range(), &blank);
            let names = self.statements.iter().flat_map(|statement| &statement.names);
            let lost = names.filter(|name| name.role == Role::Declaration && span.to(name.span) == span);
            self.doubtful.extend(lost.map(|name| name.text.clone()));
        }
        let rest = Source::new(source.name(), text);
        self.blanked.extend(faulty);
        self.statements = statements(&rest).collect();
        rest
    }
}
