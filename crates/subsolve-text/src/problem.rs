//! The constraints of one problem, read into a solver.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use subsolve::regular::RegularSet;
use subsolve::{Head, Preference, Signature, Solver, Type, View};
use subsolve_source::{Diagnostic, Source, Span};

use crate::cursor::{Cursor, Parsed};
use crate::lookup::Names;
use crate::regular::{RegularReader, looks_regular};
use crate::term::{Target, TermReader};
use crate::token::Token;
use crate::variables::Variables;
use crate::{Document, MOST_ERRORS};

/// The variables of this many statements are looked up ahead, together.
const BLOCK: usize = 64;

/// One problem of a [`Document`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The name on its `problem` line, or `main`.
    pub name: String,
    /// Its constraints. The origin of each is its statement.
    pub solver: Solver<Span>,
    /// If it is a regular set, its lines; `solver` then has none. The set numbers the variables in their order.
    pub regular: Option<RegularSet<Span>>,
    /// Its `prefer` lines, which `solver` has too.
    pub preferences: Vec<(Type, Preference)>,
    /// The file that it stands in.
    pub source: Source,
    /// In the order of their first mention, each with the place of its name.
    variables: Vec<(Span, Type)>,
    rigids: Vec<Span>,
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

    /// Its `rigid` lines, as they are written.
    pub fn rigid_lines(&self) -> impl Iterator<Item = &str> {
        self.rigids.iter().map(|span| self.source.text()[span.range()].trim_end())
    }

    pub(crate) fn read(
        document: &Document,
        name: &str,
        statements: &[Span],
        keep: Option<&dyn Fn(Span) -> bool>,
    ) -> Result<Problem, Vec<Diagnostic>> {
        let cursor = |span| Cursor::new(document.source(), span);
        let keep = |span| keep.is_none_or(|keep| keep(span));
        let mut scope = Scope::new(document, name, statements.len());
        scope.problem.solver.reserve(statements.len());
        scope.problem.variables.reserve(statements.len() / 2);
        let is_rigid = |&span: &Span| {
            document.source().text().as_bytes()[span.start as usize..].starts_with(b"rigid")
                && is_rigid_line(cursor(span), document.signature())
        };
        let rigids: Vec<Span> = statements.iter().copied().filter(is_rigid).collect();
        if !rigids.is_empty() {
            crate::rigid::declare(document.source(), &rigids, document.signature(), &mut scope.problem.solver)
                .map_err(|error| vec![*error])?;
        }
        scope.problem.rigids = rigids;
        let mut reader = Reader { scope, terms: TermReader::new(), pairs: Vec::new() };
        let errors = first_errors(statements, |at, span| {
            if at % BLOCK == 0 {
                reader.scope.by_name.prefetch(span.to(statements[statements.len().min(at + BLOCK) - 1]));
            }
            reader.statement(document.source(), span, keep(span))
        });
        if errors.is_empty() {
            return Ok(reader.scope.problem);
        }
        // No line of a regular set with a variable reads as an ordinary one, so those cost ordinary files nothing.
        if !statements.iter().any(|&span| looks_regular(cursor(span))) {
            return Err(errors);
        }
        let set = RegularSet::new(document.signature());
        let mut reader =
            RegularReader { scope: Scope::new(document, name, statements.len()), set, numbers: FxHashMap::default() };
        let errors =
            first_errors(statements, |_, span| if keep(span) { reader.statement(&mut cursor(span)) } else { Ok(()) });
        if errors.is_empty() { Ok(Problem { regular: Some(reader.set), ..reader.scope.problem }) } else { Err(errors) }
    }
}

fn first_errors(statements: &[Span], mut read: impl FnMut(usize, Span) -> Parsed<()>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (at, &span) in statements.iter().enumerate() {
        if let Err(error) = read(at, span) {
            errors.push(*error);
            if errors.len() == MOST_ERRORS {
                break;
            }
        }
    }
    errors
}

struct Reader<'a> {
    scope: Scope<'a>,
    terms: TermReader<'a, Type>,
    pairs: Vec<(Type, Type)>,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn statement(&mut self, source: &'a Source, span: Span, kept: bool) -> Parsed<()> {
        let cursor = &mut Cursor::new(source, span);
        let start = cursor.span().start;
        match cursor.bytes() {
            b"prefer" if take_keyword(cursor) => return self.preference(cursor),
            b"instance" if kept && cursor.take(Token::Name) => return self.instance(cursor, start),
            b"rigid" if is_rigid_line(cursor.clone(), self.scope.problem.solver.signature()) => return Ok(()),
            _ if !kept => return Ok(()),
            _ => {}
        }
        cursor.chain(&mut self.pairs, |cursor| self.terms.read(cursor, &mut self.scope))?;
        self.scope.problem.solver.subtypes(self.pairs.iter().copied(), cursor.since(start));
        Ok(())
    }

    fn instance(&mut self, cursor: &mut Cursor<'a>, start: u32) -> Parsed<()> {
        let general = self.terms.read(cursor, &mut self.scope)?;
        if !cursor.take(Token::Below) {
            return Err(cursor.unexpected("`<:`"));
        }
        let high = self.terms.read(cursor, &mut self.scope)?;
        if cursor.token != Token::End {
            return Err(cursor.unexpected("the end of the line"));
        }
        self.scope.problem.solver.instance(general, high, cursor.since(start));
        Ok(())
    }

    fn preference(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let preference = match () {
            () if cursor.take_word("low") => Preference::Low,
            () if cursor.take_word("high") => Preference::High,
            () => return Err(cursor.unexpected("`low` or `high`")),
        };
        loop {
            if cursor.token != Token::Variable {
                return Err(cursor.unexpected("a variable"));
            }
            let variable = self.scope.variable(cursor.variable(), cursor.span());
            self.scope.problem.solver.prefer(variable, preference);
            self.scope.problem.preferences.push((variable, preference));
            cursor.advance();
            if !cursor.take(Token::Comma) && cursor.token == Token::End {
                return Ok(());
            }
        }
    }
}

/// Takes a word that is a keyword only before a name, so that a type may still be called `prefer`.
fn take_keyword(cursor: &mut Cursor) -> bool {
    let mut next = cursor.clone();
    next.advance();
    matches!(next.token, Token::Name | Token::Quoted | Token::Variable) && cursor.take(Token::Name)
}

/// A type may be called `rigid` too, and is then followed by an operator or its arguments.
fn is_rigid_line(mut cursor: Cursor, signature: &Signature) -> bool {
    let is_word = cursor.take_word("rigid");
    is_word
        && (matches!(cursor.token, Token::Name | Token::Quoted | Token::Variable)
            || (cursor.token.opens() > 0 && signature.find("rigid").is_none()))
}

pub(crate) struct Scope<'a> {
    problem: Problem,
    by_name: Variables<'a>,
}

impl<'a> Scope<'a> {
    pub fn signature(&self) -> &Signature {
        self.problem.solver.signature()
    }

    fn new(document: &'a Document, name: &str, statements: usize) -> Self {
        let mut solver = Solver::new(document.signature());
        solver.set_recursive(document.is_recursive());
        document.features().iter().for_each(|&feature| solver.allow(feature));
        let (name, source) = (name.to_owned(), document.source().clone());
        let problem = Problem {
            name,
            solver,
            regular: None,
            preferences: Vec::new(),
            source,
            variables: Vec::new(),
            rigids: Vec::new(),
            by_type: OnceLock::new(),
        };
        Scope { problem, by_name: Variables::new(document.source().text().as_bytes(), statements) }
    }
}

impl<'a> Target<'a> for Scope<'a> {
    type Term = Type;

    fn names(&self) -> &impl Names {
        self.problem.solver.signature()
    }

    #[inline(always)]
    fn variable(&mut self, name: &'a [u8], span: Span) -> Type {
        let span = Span { start: span.end - name.len() as u32, ..span };
        self.by_name.named(span, || {
            let variable = self.problem.solver.fresh();
            self.problem.variables.push((span, variable));
            variable
        })
    }

    #[inline]
    fn apply(&mut self, head: Head, args: impl Iterator<Item = Type>) -> Type {
        self.problem.solver.apply(head, args)
    }

    fn build(&mut self, layer: View) -> Type {
        self.problem.solver.build(layer)
    }
}
