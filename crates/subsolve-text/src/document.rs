//! A problem file: its signature, and where its problems are.

use std::path::Path;

use subsolve::Signature;
use subsolve_source::{Diagnostic, Source, Span};

use crate::MOST_ERRORS;
use crate::cursor::{Cursor, Parsed};
use crate::declarations::Declarations;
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
    /// The statements that are neither declarations nor `problem` lines.
    statements: Vec<Span>,
    /// Each problem's name, and the index of its first statement.
    problems: Vec<(String, usize)>,
}

impl Document {
    /// Reads a file, or standard input if the path is `-`.
    pub fn read(path: &Path) -> Result<Document, Vec<Diagnostic>> {
        Document::parse(&Source::read(path).map_err(|error| vec![error])?, Some(path))
    }

    /// Reads text. Includes are found beside `path`, or without one in the working directory.
    pub fn parse(source: &Source, path: Option<&Path>) -> Result<Document, Vec<Diagnostic>> {
        let mut declarations = Declarations::new(source, path);
        let (mut statements, mut problems) = (Vec::new(), Vec::new());
        // It is only a hint, so a size that cannot be had is no error.
        _ = statements.try_reserve(source.text().len() / USUAL_STATEMENT);
        for statement in split(source.text()) {
            match keyword(&source.text()[statement.range()]) {
                None => {
                    if problems.is_empty() {
                        problems.push(("main".to_owned(), 0));
                    }
                    statements.push(statement);
                }
                Some(Keyword::Problem) => match problem_name(&mut Cursor::new(source, statement)) {
                    Ok(name) => problems.push((name, statements.len())),
                    Err(error) => {
                        declarations.errors.extend((declarations.errors.len() < MOST_ERRORS).then_some(*error))
                    }
                },
                Some(_) => _ = declarations.read(source, 0, path, statement),
            }
        }
        let (signature, recursive) = (declarations.finish()?, declarations.is_recursive());
        Ok(Document { source: source.clone(), signature, recursive, statements, problems })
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

    /// Overrides the file's `types` statement.
    pub fn set_recursive(&mut self, recursive: bool) {
        self.recursive = recursive;
    }

    /// The problems' names, in order.
    pub fn problem_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.problems.iter().map(|(name, _)| name.as_str())
    }

    /// Reads the problem at this index among [`problem_names`](Document::problem_names).
    pub fn problem(&self, index: usize) -> Result<Problem, Vec<Diagnostic>> {
        self.problem_with(index, |_| true)
    }

    /// Reads a problem with only those of its constraints that `keep` accepts, such as the lines of a core.
    pub fn problem_with(&self, index: usize, keep: impl Fn(Span) -> bool) -> Result<Problem, Vec<Diagnostic>> {
        let missing = || vec![Diagnostic::new(format!("{} has no problem number {}", self.source.name(), index + 1))];
        let (name, first) = self.problems.get(index).ok_or_else(missing)?;
        let end = self.problems.get(index + 1).map_or(self.statements.len(), |next| next.1);
        Problem::read(self, name, &self.statements[*first..end], &keep)
    }

    /// Reads every problem. Fails with the first errors of them all.
    pub fn problems(&self) -> Result<Vec<Problem>, Vec<Diagnostic>> {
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

fn problem_name(cursor: &mut Cursor) -> Parsed<String> {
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
    c.is_alphanumeric() || "_.$-".contains(c) || !(c.is_ascii() || c.is_whitespace() || c.is_control())
}
