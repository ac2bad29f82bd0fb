//! A problem file: its signature, and where its problems are.

use std::path::Path;

use subsolve::{Feature, Signature};
use subsolve_source::{Diagnostic, Source, Span};

use crate::MOST_ERRORS;
use crate::cursor::{Cursor, Parsed};
use crate::declarations::{Declarations, Declared, Open};
use crate::includes::Includes;
use crate::problem::Problem;
use crate::statements::{Keyword, keyword, split};
use crate::token::Token;

/// In bytes. Room that is set aside and not used costs nothing, and growing a list costs a copy.
const USUAL_STATEMENT: usize = 16;

/// A file whose declarations have been read. Its problems are read one by one, on any thread.
#[derive(Debug)]
pub struct Document {
    source: Source,
    signature: Signature,
    recursive: bool,
    features: Vec<Feature>,
    /// The refusal of the first recursive alias, for when types are finite.
    recursive_alias: Option<Diagnostic>,
    /// The statements that are neither declarations nor `problem` lines.
    statements: Vec<Span>,
    /// Each problem's name, and the index of its first statement.
    problems: Vec<(String, usize)>,
    warnings: Vec<Diagnostic>,
}

impl Document {
    /// Reads a file, or standard input if the path is `-`.
    pub fn read(path: &Path) -> Result<Document, Vec<Diagnostic>> {
        Document::parse(&Source::read(path).map_err(|error| vec![error])?, Some(path))
    }

    /// Reads text. Includes are found beside `path`, or without one in the working directory.
    pub fn parse(source: &Source, path: Option<&Path>) -> Result<Document, Vec<Diagnostic>> {
        Document::parse_among(source, path, None, &|_| None)
    }

    /// Reads text as [`parse`](Document::parse) does, and shares what it includes with the other files of a run.
    pub fn parse_sharing(
        source: &Source,
        path: Option<&Path>,
        includes: &Includes,
    ) -> Result<Document, Vec<Diagnostic>> {
        Document::parse_among(source, path, Some(includes), &|_| None)
    }

    /// Reads text as [`parse`](Document::parse) does. `open` is asked for each included file before the disk is, so it
    /// can give text that is not saved. Its paths have no `.`, and `..` only at their start.
    pub fn parse_with(
        source: &Source,
        path: Option<&Path>,
        open: impl Fn(&Path) -> Option<Source>,
    ) -> Result<Document, Vec<Diagnostic>> {
        Document::parse_among(source, path, None, &open)
    }

    fn parse_among(
        source: &Source,
        path: Option<&Path>,
        includes: Option<&Includes>,
        open: Open,
    ) -> Result<Document, Vec<Diagnostic>> {
        let (mut statements, mut problems, mut declarations, mut errors) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        // It is only a hint, so a size that cannot be had is no error.
        _ = statements.try_reserve(source.text().len() / USUAL_STATEMENT);
        for statement in split(source.text()) {
            match keyword(source, statement) {
                None => {
                    if problems.is_empty() {
                        problems.push(("main".to_owned(), 0));
                    }
                    statements.push(statement);
                }
                Some(Keyword::Problem) => match problem_name(&mut Cursor::new(source, statement)) {
                    Ok(name) => problems.push((name, statements.len())),
                    Err(error) => errors.extend((errors.len() < MOST_ERRORS).then_some(*error)),
                },
                Some(keyword) => declarations.push((keyword, statement)),
            }
        }
        let shared = includes.and_then(|includes| includes.declare(source, path, &declarations));
        match shared.map_or_else(|| Declarations::new(source, path).opening(open).declare(&declarations), Ok) {
            Ok(declared) if errors.is_empty() => {
                let (source, recursive) = (source.clone(), declared.is_recursive());
                let Declared { signature, warnings, features, recursive_alias, .. } = declared;
                Ok(Document { source, signature, recursive, features, recursive_alias, statements, problems, warnings })
            }
            declared => Err(declared.err().into_iter().flatten().chain(errors).take(MOST_ERRORS).collect()),
        }
    }

    /// What was accepted, and may not be what was meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The file's text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// What the file and its includes declare.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Whether the problems are over recursive types.
    pub fn is_recursive(&self) -> bool {
        self.recursive
    }

    /// What a variable's value may hold, by the file's `types` statements.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// Why no problem can be read, if the declarations need recursive types and do not have them.
    pub fn refusal(&self) -> Option<&Diagnostic> {
        self.recursive_alias.as_ref().filter(|_| !self.recursive)
    }

    /// Overrides the file's `types` statement.
    pub fn set_recursive(&mut self, recursive: bool) {
        self.recursive = recursive;
    }

    /// The file's declarations as text, to start another file with. Its `types` line is the one that is in force.
    pub fn declarations(&self) -> String {
        let is_kept = |&statement: &Span| match keyword(&self.source, statement) {
            None | Some(Keyword::Problem) => false,
            Some(Keyword::Types) => {
                let mut cursor = Cursor::new(&self.source, statement);
                !(cursor.take_word("types") && matches!(cursor.text(), "finite" | "recursive"))
            }
            Some(_) => true,
        };
        let kind = format!("types {}\n", if self.recursive { "recursive" } else { "finite" });
        split(self.source.text())
            .filter(is_kept)
            .fold(kind, |all, span| all + self.source.text()[span.range()].trim_end() + "\n")
    }

    /// The problems' names, in order.
    pub fn problem_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.problems.iter().map(|(name, _)| name.as_str())
    }

    /// Reads the problem at this index among [`problem_names`](Document::problem_names).
    pub fn problem(&self, index: usize) -> Result<Problem, Vec<Diagnostic>> {
        self.read_problem(index, None)
    }

    /// Reads a problem with only those of its constraints that `keep` accepts, such as the lines of a core.
    pub fn problem_with(&self, index: usize, keep: impl Fn(Span) -> bool) -> Result<Problem, Vec<Diagnostic>> {
        self.read_problem(index, Some(&keep))
    }

    fn read_problem(&self, index: usize, keep: Option<&dyn Fn(Span) -> bool>) -> Result<Problem, Vec<Diagnostic>> {
        self.refusal().map_or(Ok(()), |refusal| Err(vec![refusal.clone()]))?;
        let missing = || vec![Diagnostic::new(format!("{} has no problem number {}", self.source.name(), index + 1))];
        Problem::read(self, &self.problems.get(index).ok_or_else(missing)?.0, self.statements(index), keep)
    }

    /// The statements of the problem at this index, in order.
    pub fn statements(&self, index: usize) -> &[Span] {
        let start = |index: usize| self.problems.get(index).map_or(self.statements.len(), |problem| problem.1);
        &self.statements[start(index)..start(index.saturating_add(1))]
    }

    /// Reads every problem. Fails with the first errors of them all.
    pub fn problems(&self) -> Result<Vec<Problem>, Vec<Diagnostic>> {
        self.refusal().map_or(Ok(()), |refusal| Err(vec![refusal.clone()]))?;
        let (mut problems, mut errors) = (Vec::new(), Vec::new());
        for index in 0..self.problems.len() {
            match self.problem(index) {
                Ok(problem) => problems.push(problem),
                Err(more) => errors.extend(more),
            }
            if errors.len() >= MOST_ERRORS {
                break;
            }
        }
        errors.truncate(MOST_ERRORS);
        if errors.is_empty() { Ok(problems) } else { Err(errors) }
    }
}

pub(crate) fn problem_name(cursor: &mut Cursor) -> Parsed<String> {
    cursor.advance();
    let name = match cursor.token {
        Token::Name | Token::Digits | Token::Stray if cursor.text().starts_with(is_in_problem_name) => {
            let start = cursor.span().start;
            let name = cursor.take_while(is_in_problem_name).to_owned();
            cursor.source.misencoded(cursor.since(start)).map_or(Ok(name), Err)?
        }
        _ => cursor.name("the problem's name")?.0.into_owned(),
    };
    cursor.expect(Token::End, "the end of the statement (a name with spaces needs double quotes)")?;
    Ok(name)
}

fn is_in_problem_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '$' | '-') || !(c.is_ascii() || c.is_whitespace() || c.is_control())
}
