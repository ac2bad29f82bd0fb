//! Reading one type, with a stack of our own, since nesting has no limit.

use std::borrow::Cow;

use subsolve::{Head, Signature, quoted};
use subsolve_source::{Diagnostic, Span, closest};

use crate::cursor::{Cursor, Parsed};
use crate::token::Token;

/// What a type is read into: a solver, or a supertype's pattern.
pub(crate) trait Target<'a> {
    type Term: From<Head>;

    /// The deepest nesting that is accepted.
    const DEEPEST: usize = usize::MAX;

    /// The names that are declared, and how many arguments each takes.
    fn signature(&self) -> &Signature;
    fn variable(&mut self, name: &'a [u8], span: Span) -> Self::Term;
    /// A function, a tuple or a named constructor.
    fn apply(&mut self, head: Head, args: impl Iterator<Item = Self::Term>) -> Self::Term;
    /// A record or a variant.
    fn fields<'b>(&mut self, head: Head, fields: impl Iterator<Item = (&'b str, Self::Term)>) -> Self::Term;
}

/// A bracket that is open, or an arrow that waits for its result.
struct Open {
    /// `None` for round brackets with no name before them.
    head: Option<Head>,
    arrow: bool,
    span: Span,
    first_term: usize,
    first_label: usize,
}

/// The stacks are kept between types, so that reading one does not allocate.
pub(crate) struct TermReader<'a, T> {
    open: Vec<Open>,
    terms: Vec<T>,
    labels: Vec<(Cow<'a, str>, Span)>,
}

impl<'a, T: From<Head>> TermReader<'a, T> {
    pub fn new() -> Self {
        TermReader { open: Vec::new(), terms: Vec::new(), labels: Vec::new() }
    }

    #[inline(always)]
    pub fn read<G: Target<'a, Term = T>>(&mut self, cursor: &mut Cursor<'a>, target: &mut G) -> Parsed<T> {
        match self.begin(cursor, target) {
            Ok(Some(term)) if cursor.token != Token::Arrow => Ok(term),
            begun => {
                begun.and_then(|term| self.go_on(cursor, target, term)).map_err(|error| self.abandon(cursor, error))
            }
        }
    }

    /// Empties the stacks, and adds the bracket that is still open to the error.
    #[cold]
    fn abandon(&mut self, cursor: &Cursor, error: Box<Diagnostic>) -> Box<Diagnostic> {
        match std::mem::replace(self, TermReader::new()).open.iter().rfind(|open| !open.arrow) {
            Some(open) if !error.message.starts_with("expected") || open.span == error.labels[0].span => error,
            Some(open) => Box::new(error.label(cursor.source, open.span, "the statement goes on while this is open")),
            None => error,
        }
    }

    /// Reads the rest of a type. `begun` is what [`begin`](Self::begin) gave.
    fn go_on<G: Target<'a, Term = T>>(
        &mut self,
        cursor: &mut Cursor<'a>,
        target: &mut G,
        mut begun: Option<T>,
    ) -> Parsed<T> {
        loop {
            let Some(mut term) = begun.take() else {
                if self.open.len() > G::DEEPEST {
                    return Err(cursor.error(cursor.span(), format!("this is nested more than {} deep", G::DEEPEST)));
                }
                begun = self.begin(cursor, target)?;
                continue;
            };
            // Closes all that ends here. A `break` means that another type must follow.
            loop {
                if cursor.token == Token::Arrow {
                    self.push(Some(Head::FUNCTION), true, cursor.span());
                    self.terms.push(term);
                    cursor.advance();
                    break;
                }
                let Some(open) = self.open.last() else { return Ok(term) };
                self.terms.push(term);
                if !open.arrow {
                    let (separator, close, wanted) = punctuation(open.head);
                    if cursor.take(separator) && cursor.token != close {
                        self.label(cursor)?;
                        break;
                    }
                    cursor.expect(close, wanted)?;
                }
                term = self.close(cursor, target)?;
            }
        }
    }

    fn push(&mut self, head: Option<Head>, arrow: bool, span: Span) {
        self.open.push(Open { head, arrow, span, first_term: self.terms.len(), first_label: self.labels.len() });
    }

    /// Reads a type that has no parts, or opens one that has.
    #[inline(always)]
    fn begin<G: Target<'a, Term = T>>(&mut self, cursor: &mut Cursor<'a>, target: &mut G) -> Parsed<Option<T>> {
        let span = cursor.span();
        let head = match cursor.token {
            Token::Variable => {
                let variable = target.variable(cursor.variable(), span);
                cursor.advance();
                return Ok(Some(variable));
            }
            Token::OpenRound => None,
            Token::OpenCurly => Some(Head::RECORD),
            Token::OpenSquare => Some(Head::VARIANT),
            _ => {
                let head = named_head(cursor, target.signature())?;
                if cursor.token != Token::OpenRound {
                    check_arity(cursor, target.signature(), head, 0, span)?;
                    return Ok(Some(head.into()));
                }
                Some(head)
            }
        };
        self.open_bracket(cursor, target, head, span)
    }

    #[inline(never)]
    fn open_bracket<G: Target<'a, Term = T>>(
        &mut self,
        cursor: &mut Cursor<'a>,
        target: &mut G,
        head: Option<Head>,
        span: Span,
    ) -> Parsed<Option<T>> {
        self.push(head, false, span.to(cursor.span()));
        cursor.advance();
        if head.is_some() && cursor.take(punctuation(head).1) {
            return self.close(cursor, target).map(Some);
        }
        self.label(cursor).map(|()| None)
    }

    /// Reads `name:` if the innermost bracket is a record's or a variant's.
    fn label(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let wanted = match self.open.last().and_then(|open| open.head) {
            Some(Head::RECORD) => "a field's name",
            Some(Head::VARIANT) => "a tag",
            _ => return Ok(()),
        };
        self.labels.push(cursor.name(wanted)?);
        cursor.expect(Token::Colon, "`:`")
    }

    fn close<G: Target<'a, Term = T>>(&mut self, cursor: &Cursor<'a>, target: &mut G) -> Parsed<T> {
        let Open { head, span, first_term, first_label, .. } = self.open.pop().expect("only what is open is closed");
        let count = self.terms.len() - first_term;
        let head = match head {
            None if count == 1 => return Ok(self.terms.swap_remove(first_term)),
            None => Head::TUPLE,
            Some(family @ (Head::RECORD | Head::VARIANT)) => {
                let labels = &self.labels[first_label..];
                check_distinct(cursor, labels)?;
                let term =
                    target.fields(family, labels.iter().map(|(name, _)| &**name).zip(self.terms.drain(first_term..)));
                self.labels.truncate(first_label);
                return Ok(term);
            }
            Some(head) => head,
        };
        check_arity(cursor, target.signature(), head, count, cursor.since(span.start))?;
        Ok(target.apply(head, self.terms.drain(first_term..)))
    }
}

fn punctuation(head: Option<Head>) -> (Token, Token, &'static str) {
    match head {
        Some(Head::RECORD) => (Token::Comma, Token::CloseCurly, "`,` or `}`"),
        Some(Head::VARIANT) => (Token::Bar, Token::CloseSquare, "`|` or `]`"),
        _ => (Token::Comma, Token::CloseRound, "`,` or `)`"),
    }
}

#[inline(always)]
pub(crate) fn named_head(cursor: &mut Cursor, signature: &Signature) -> Parsed<Head> {
    let (name, span) = cursor.name("a type")?;
    match signature.find(&name) {
        Some(head) if head != Head::RECORD && head != Head::VARIANT => Ok(head),
        _ => Err(no_type(cursor, signature, &name, span)),
    }
}

#[cold]
fn no_type(cursor: &Cursor, signature: &Signature, name: &str, span: Span) -> Box<Diagnostic> {
    match signature.find(name) {
        Some(Head::RECORD) => cursor.error(span, "`record` stands for all records; write one as `{x: int}`"),
        Some(_) => cursor.error(span, "`variant` stands for all variants; write one as `[some: int]`"),
        None => {
            let names = || signature.heads().map(|head| signature.name(head));
            let unqualified = || names().find(|known| known.rsplit(['.', '$']).next() == Some(name));
            let near = unqualified().or_else(|| closest(name, names()));
            let hint = match near {
                Some(near) => format!("did you mean `{}`?", quoted(near)),
                None => format!("declare it with `type {0}`, or write `'{0}` for a variable", quoted(name)),
            };
            let error = cursor.error(span, format!("the type `{}` is not declared", quoted(name))).note(hint);
            Box::new(error.replacing(span, near.map(quoted)))
        }
    }
}

#[inline]
fn check_arity(cursor: &Cursor, signature: &Signature, head: Head, given: usize, span: Span) -> Parsed<()> {
    let fits = if head == Head::TUPLE { given > 1 } else { given == signature.labels(head).len() };
    if fits { Ok(()) } else { Err(cursor.error(span, wrong_arity(signature, head, given))) }
}

#[cold]
fn wrong_arity(signature: &Signature, head: Head, given: usize) -> String {
    if head == Head::TUPLE {
        return "a tuple has at least two items; write one as `(int, int)`".to_owned();
    }
    let wanted = signature.labels(head).len();
    let plural = if wanted == 1 { "" } else { "s" };
    format!("`{}` takes {wanted} argument{plural}, but is given {given}", quoted(signature.name(head)))
}

fn check_distinct(cursor: &Cursor, labels: &[(Cow<str>, Span)]) -> Parsed<()> {
    if labels.is_sorted_by(|a, b| a.0 < b.0) {
        return Ok(());
    }
    let mut sorted: Vec<_> = labels.iter().collect();
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0].0 == pair[1].0).map_or(Ok(()), |pair| {
        let error = cursor.error(pair[1].1, format!("the label `{}` is given twice", quoted(&pair[0].0)));
        Err(Box::new(error.label(cursor.source, pair[0].1, "first here")))
    })
}
