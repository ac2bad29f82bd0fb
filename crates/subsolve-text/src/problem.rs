//! The constraints of one problem, read into a solver.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use subsolve::{Head, Signature, Solver, Type};
use subsolve_source::{Diagnostic, Source, Span};

use crate::lexer::{Cursor, Parsed, Token};
use crate::term::{Target, TermReader};
use crate::{Document, MOST_ERRORS};

/// One problem of a [`Document`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The name on its `problem` line, or `main`.
    pub name: String,
    /// Its constraints. The origin of each is its statement.
    pub solver: Solver<Span>,
    /// The file that it stands in.
    pub source: Source,
    /// In the order of their first mention, each with the place of its name.
    variables: Vec<(Span, Type)>,
    by_type: OnceLock<FxHashMap<Type, Span>>,
}

impl Problem {
    /// The variables in the order of their first mention, each with its name, which has no apostrophe.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&str, Type)> + Clone {
        self.variables.iter().map(|&(span, ty)| (&self.source.text()[span.range()], ty))
    }

    /// The name of a variable, without its apostrophe.
    pub fn variable_name(&self, ty: Type) -> Option<&str> {
        let by_type = self.by_type.get_or_init(|| self.variables.iter().map(|&(span, ty)| (ty, span)).collect());
        by_type.get(&ty).map(|span| &self.source.text()[span.range()])
    }

    pub(crate) fn read(document: &Document, name: &str, statements: &[Span]) -> Result<Problem, Vec<Diagnostic>> {
        let (source, mut solver) = (document.source(), Solver::new(document.signature()));
        solver.set_recursive(document.is_recursive());
        let problem = Problem {
            name: name.to_owned(),
            solver,
            source: source.clone(),
            variables: Vec::new(),
            by_type: OnceLock::new(),
        };
        let mut by_name = FxHashMap::default();
        by_name.reserve(statements.len() / 2);
        let mut reader = Reader { scope: Scope { problem, by_name }, terms: TermReader::new(), pairs: Vec::new() };
        let faults = statements.iter().filter_map(|&span| reader.statement(&mut Cursor::new(source, span)).err());
        let errors: Vec<Diagnostic> = faults.map(|error| *error).take(MOST_ERRORS).collect();
        if errors.is_empty() { Ok(reader.scope.problem) } else { Err(errors) }
    }
}

struct Reader<'a> {
    scope: Scope<'a>,
    terms: TermReader<'a, Type>,
    pairs: Vec<(Type, Type)>,
}

impl<'a> Reader<'a> {
    fn statement(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let start = cursor.span().start;
        self.chain(cursor)?;
        self.scope.problem.solver.subtypes(self.pairs.iter().copied(), cursor.since(start));
        Ok(())
    }

    /// Reads types with relations between them, to the end of the statement, into `pairs`.
    fn chain(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        self.pairs.clear();
        let mut left = self.terms.read(cursor, &mut self.scope)?;
        while cursor.token != Token::End || self.pairs.is_empty() {
            let relation = cursor.token;
            if !matches!(relation, Token::Below | Token::Above | Token::Equals) {
                return Err(cursor.unexpected("`<:`, `:>` or `=`"));
            }
            cursor.advance();
            let right = self.terms.read(cursor, &mut self.scope)?;
            self.pairs.extend((relation != Token::Above).then_some((left, right)));
            self.pairs.extend((relation != Token::Below).then_some((right, left)));
            left = right;
        }
        Ok(())
    }
}

struct Scope<'a> {
    problem: Problem,
    by_name: FxHashMap<&'a str, Type>,
}

impl<'a> Target<'a> for Scope<'a> {
    type Term = Type;

    fn signature(&self) -> &Signature {
        self.problem.solver.signature()
    }

    #[inline]
    fn variable(&mut self, name: &'a str, span: Span) -> Type {
        *self.by_name.entry(name).or_insert_with(|| {
            let variable = self.problem.solver.fresh();
            self.problem.variables.push((Span { start: span.end - name.len() as u32, ..span }, variable));
            variable
        })
    }

    #[inline]
    fn apply(&mut self, head: Head, args: impl Iterator<Item = Type>) -> Type {
        self.problem.solver.apply(head, args)
    }

    fn fields<'b>(&mut self, head: Head, fields: impl Iterator<Item = (&'b str, Type)>) -> Type {
        if head == Head::RECORD { self.problem.solver.record(fields) } else { self.problem.solver.variant(fields) }
    }
}
