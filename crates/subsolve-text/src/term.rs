//! Reading one type, with a stack of our own, since nesting has no limit.

use std::borrow::Cow;

use subsolve::{Field, Head, Pattern, Variance, View, Wildcard, quoted};
use subsolve_source::{Diagnostic, Span};

use crate::cursor::{Cursor, Parsed};
use crate::lookup::{Names, check_arity, named_head};
use crate::token::Token;

/// What a type is read into: a solver, or a pattern.
pub(crate) trait Target<'a> {
    type Term: From<Head>;

    /// The deepest nesting that is accepted.
    const DEEPEST: usize = usize::MAX;

    fn names(&self) -> &impl Names;
    fn variable(&mut self, name: &'a [u8], span: Span) -> Self::Term;
    /// A function, a tuple, a named constructor or an alias.
    fn apply(&mut self, head: Head, args: impl Iterator<Item = Self::Term>) -> Self::Term;
    /// Any other type with parts.
    fn build(&mut self, layer: View<Self::Term>) -> Self::Term;
}

/// Reads into patterns, whose labels are the variables.
pub(crate) struct Patterns<'a, N>(pub &'a N);

impl<'a, N: Names> Target<'a> for Patterns<'_, N> {
    type Term = Pattern;

    /// Building a pattern copies its parts at each level.
    const DEEPEST: usize = 1000;

    fn names(&self) -> &impl Names {
        self.0
    }

    fn variable(&mut self, name: &[u8], _: Span) -> Pattern {
        Pattern::label(&String::from_utf8_lossy(name))
    }

    fn apply(&mut self, head: Head, args: impl Iterator<Item = Pattern>) -> Pattern {
        Pattern::apply(head, args)
    }

    fn build(&mut self, layer: View<Pattern>) -> Pattern {
        Pattern::build(layer)
    }
}

/// What has begun, and waits for its parts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// Round brackets, with the name before them if there is one.
    Round(Option<Head>),
    Record {
        exact: bool,
    },
    Variant,
    Arrow,
    Union,
    Intersection,
    Extends,
    Super,
}

impl Form {
    /// For a bracket: what separates its parts, what closes it, and both in words.
    fn punctuation(self) -> Option<(Token, Token, &'static str)> {
        match self {
            Form::Round(_) => Some((Token::Comma, Token::CloseRound, "`,` or `)`")),
            Form::Record { exact: false } => Some((Token::Comma, Token::CloseCurly, "`,` or `}`")),
            Form::Record { exact: true } => Some((Token::Comma, Token::CloseExact, "`,` or `|}`")),
            Form::Variant => Some((Token::Bar, Token::CloseSquare, "`|` or `]`")),
            _ => None,
        }
    }
}

struct Open {
    form: Form,
    /// The innermost bracket is a variant's, where a bar parts the tags.
    in_variant: bool,
    span: Span,
    first_term: usize,
    first_label: usize,
}

struct Label<'a> {
    name: Cow<'a, str>,
    span: Span,
    optional: bool,
    mutable: bool,
}

/// The stacks are kept between types, so that reading one does not allocate.
pub(crate) struct TermReader<'a, T> {
    open: Vec<Open>,
    terms: Vec<T>,
    labels: Vec<Label<'a>>,
}

impl<'a, T: From<Head>> TermReader<'a, T> {
    pub fn new() -> Self {
        TermReader { open: Vec::new(), terms: Vec::new(), labels: Vec::new() }
    }

    #[inline(always)]
    pub fn read<G: Target<'a, Term = T>>(&mut self, cursor: &mut Cursor<'a>, target: &mut G) -> Parsed<T> {
        match self.begin(cursor, target) {
            Ok(Some(term)) if !matches!(cursor.token, Token::Arrow | Token::Bar | Token::Ampersand) => Ok(term),
            begun => {
                begun.and_then(|term| self.go_on(cursor, target, term)).map_err(|error| self.abandon(cursor, error))
            }
        }
    }

    /// Empties the stacks, and adds the bracket that is still open to the error.
    #[cold]
    fn abandon(&mut self, cursor: &Cursor, error: Box<Diagnostic>) -> Box<Diagnostic> {
        match std::mem::replace(self, TermReader::new()).open.iter().rfind(|open| open.form.punctuation().is_some()) {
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
                let innermost = self.open.last().map(|open| open.form);
                // An operator waits until those that bind more tightly are closed.
                let operator = match (cursor.token, innermost) {
                    (Token::Ampersand, _) => Some(Form::Intersection),
                    (_, Some(Form::Intersection)) => None,
                    (Token::Bar, _) if !self.open.last().is_some_and(|open| open.in_variant) => Some(Form::Union),
                    (Token::Arrow, _) if innermost != Some(Form::Union) => Some(Form::Arrow),
                    _ => None,
                };
                if let Some(operator) = operator {
                    if operator == Form::Arrow || innermost != Some(operator) {
                        self.push(operator, cursor.span());
                    }
                    self.terms.push(term);
                    cursor.advance();
                    break;
                }
                let Some(form) = innermost else { return Ok(term) };
                self.terms.push(term);
                if let Some((separator, close, wanted)) = form.punctuation() {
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

    fn push(&mut self, form: Form, span: Span) {
        let in_variant = form == Form::Variant
            || (form.punctuation().is_none() && self.open.last().is_some_and(|open| open.in_variant));
        self.open.push(Open { form, in_variant, span, first_term: self.terms.len(), first_label: self.labels.len() });
    }

    /// Reads a type that has no parts, or opens one that has.
    #[inline(always)]
    fn begin<G: Target<'a, Term = T>>(&mut self, cursor: &mut Cursor<'a>, target: &mut G) -> Parsed<Option<T>> {
        let span = cursor.span();
        let form = match cursor.token {
            Token::Variable => {
                let variable = target.variable(cursor.variable(), span);
                cursor.advance();
                return Ok(Some(variable));
            }
            Token::OpenRound => Form::Round(None),
            Token::OpenCurly => Form::Record { exact: false },
            Token::OpenExact => Form::Record { exact: true },
            Token::OpenSquare => Form::Variant,
            Token::Plus | Token::Minus | Token::Wildcard => return self.wildcard(cursor, target),
            _ => {
                let head = named_head(cursor, target.names())?;
                if cursor.token != Token::OpenRound {
                    check_arity(cursor, target.names(), head, 0, span)?;
                    return Ok(Some(head.into()));
                }
                Form::Round(Some(head))
            }
        };
        self.open_bracket(cursor, target, form, span)
    }

    #[inline(never)]
    fn open_bracket<G: Target<'a, Term = T>>(
        &mut self,
        cursor: &mut Cursor<'a>,
        target: &mut G,
        form: Form,
        span: Span,
    ) -> Parsed<Option<T>> {
        self.push(form, span.to(cursor.span()));
        cursor.advance();
        if form != Form::Round(None) && form.punctuation().is_some_and(|(_, close, _)| cursor.take(close)) {
            return self.close(cursor, target).map(Some);
        }
        self.label(cursor).map(|()| None)
    }

    #[inline(never)]
    fn wildcard<G: Target<'a, Term = T>>(&mut self, cursor: &mut Cursor<'a>, target: &mut G) -> Parsed<Option<T>> {
        let (sign, span, names) = (cursor.token, cursor.span(), target.names());
        let Some(&Open { form: Form::Round(Some(head)), first_term, .. }) = self.open.last() else {
            return Err(Box::new(
                cursor
                    .unexpected("a type")
                    .note("a wildcard stands only as a constructor's argument, as in `cell(+int)`"),
            ));
        };
        let fault = match names.labels(head).nth(self.terms.len() - first_term) {
            _ if head.is_alias() => Some("an alias's argument cannot be a wildcard".to_owned()),
            Some((label, variance)) if variance != Variance::Invariant => Some(format!(
                "a wildcard needs an invariant label, and `{}` has `{}{label}` here",
                quoted(names.name(head)),
                variance.sign()
            )),
            None if head == Head::TUPLE => Some("an item of a tuple cannot be a wildcard".to_owned()),
            _ => None,
        };
        fault.map_or(Ok(()), |fault| Err(cursor.error(span, fault)))?;
        cursor.advance();
        match sign {
            Token::Wildcard if matches!(cursor.token, Token::Comma | Token::CloseRound) => {
                return Ok(Some(target.build(View::Wildcard(Wildcard::Any))));
            }
            Token::Wildcard => return Err(cursor.unexpected("`,` or `)`")),
            _ => self.push(if sign == Token::Plus { Form::Extends } else { Form::Super }, span),
        }
        Ok(None)
    }

    /// Reads `name:`, with its marks, if the innermost bracket is a record's or a variant's.
    fn label(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let is_field = match self.open.last().map(|open| open.form) {
            Some(Form::Record { .. }) => true,
            Some(Form::Variant) => false,
            _ => return Ok(()),
        };
        let mutable = is_field && cursor.take(Token::Equals);
        let (name, span) = cursor.name(if is_field { "a field's name" } else { "a tag" })?;
        self.labels.push(Label { name, span, mutable, optional: is_field && cursor.take(Token::Question) });
        cursor.expect(Token::Colon, if is_field { "`:`" } else { "`:` (a union in a variant needs parentheses)" })
    }

    fn close<G: Target<'a, Term = T>>(&mut self, cursor: &Cursor<'a>, target: &mut G) -> Parsed<T> {
        let Open { form, span, first_term, first_label, .. } = self.open.pop().expect("only what is open is closed");
        let (count, labels) = (self.terms.len() - first_term, &self.labels[first_label..]);
        let layer = match form {
            Form::Round(None) if count == 1 => return Ok(self.terms.swap_remove(first_term)),
            Form::Arrow => return Ok(target.apply(Head::FUNCTION, self.terms.drain(first_term..))),
            Form::Round(head) => {
                let head = head.unwrap_or(Head::TUPLE);
                check_arity(cursor, target.names(), head, count, cursor.since(span.start))?;
                return Ok(target.apply(head, self.terms.drain(first_term..)));
            }
            Form::Record { exact } => {
                let fields = labels.iter().zip(self.terms.drain(first_term..));
                let fields =
                    fields.map(|(own, ty)| Field { name: &own.name, ty, optional: own.optional, mutable: own.mutable });
                View::MarkedRecord { exact, fields: fields.collect() }
            }
            Form::Variant => {
                View::Variant(labels.iter().map(|label| &*label.name).zip(self.terms.drain(first_term..)).collect())
            }
            Form::Union => View::Union(self.terms.split_off(first_term)),
            Form::Intersection => View::Intersection(self.terms.split_off(first_term)),
            Form::Extends => View::Wildcard(Wildcard::Extends(self.terms.swap_remove(first_term))),
            Form::Super => View::Wildcard(Wildcard::Super(self.terms.swap_remove(first_term))),
        };
        check_distinct(cursor, labels)?;
        let term = target.build(layer);
        self.labels.truncate(first_label);
        Ok(term)
    }
}

fn check_distinct(cursor: &Cursor, labels: &[Label]) -> Parsed<()> {
    if labels.is_sorted_by(|a, b| a.name < b.name) {
        return Ok(());
    }
    let mut sorted: Vec<_> = labels.iter().map(|label| (&label.name, label.span)).collect();
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0].0 == pair[1].0).map_or(Ok(()), |pair| {
        let error = cursor.error(pair[1].1, format!("the label `{}` is given twice", quoted(pair[0].0)));
        Err(Box::new(error.label(cursor.source, pair[0].1, "first here")))
    })
}
