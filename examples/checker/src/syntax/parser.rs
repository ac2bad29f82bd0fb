//! Tokens, lists and types.

use subsolve::Variance;
use subsolve_source::{Diagnostic, Source, Span};

use super::{MOST_PARAMETERS, Shape, Type};

const DEEPEST_NESTING: usize = 100;
const PAIRS: [&str; 9] = ["->", "?.", "?:", "!!", "==", "!=", "<=", "&&", "||"];
const KEYWORDS: [&str; 13] =
    ["class", "else", "false", "fun", "if", "in", "interface", "is", "null", "return", "true", "val", "when"];

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub struct Parser<'a> {
    source: &'a Source,
    /// Where the last token ended.
    end: u32,
    /// The next token, which is empty at the end.
    pub next: &'a str,
    pub span: Span,
    pub depth: usize,
    /// Where the innermost lambda first mentions `it`.
    pub it: Option<Span>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source) -> Parser<'a> {
        let mut parser = Parser { source, end: 0, next: "", span: Span { start: 0, end: 0 }, depth: 0, it: None };
        parser.advance();
        parser
    }

    pub fn advance(&mut self) -> (&'a str, Span) {
        let (passed, text) = ((self.next, self.span), self.source.text());
        self.end = self.span.end;
        self.it = self.it.or((self.next == "it").then_some(self.span));
        let mut rest = text[self.end as usize..].trim_start();
        while rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let word = |from: usize| {
            rest[from..].find(|c: char| !c.is_alphanumeric() && c != '_').map_or(rest.len(), |end| from + end)
        };
        let has_fraction =
            || rest[word(0)..].strip_prefix('.').is_some_and(|after| after.starts_with(char::is_numeric));
        let length = match rest.chars().next() {
            Some('"') => {
                rest[1..].find(['"', '\n']).filter(|end| rest[end + 1..].starts_with('"')).map_or(1, |end| end + 2)
            }
            Some(c) if c.is_numeric() && has_fraction() => word(word(0) + 1),
            Some(c) if c.is_alphanumeric() || c == '_' => word(0),
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) || rest.starts_with(">= ") => 2,
            other => other.map_or(0, char::len_utf8),
        };
        let start = (text.len() - rest.len()) as u32;
        (self.next, self.span) = (&rest[..length], Span { start, end: start + length as u32 });
        passed
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).label(self.source, self.span, "")
    }

    pub fn is_on_same_line(&self) -> bool {
        !self.source.text()[self.end as usize..self.span.start as usize].contains('\n')
    }

    pub fn take(&mut self, word: &str) -> bool {
        self.next == word && self.advance().0 == word
    }

    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.take(word) { Ok(()) } else { Err(self.error(format!("expected `{word}`"))) }
    }

    /// What follows this word, if it comes next.
    pub fn after<T>(&mut self, word: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.take(word).then(|| item(self)).transpose()
    }

    pub fn is_at_name(&self) -> bool {
        self.next.starts_with(|c: char| c.is_alphabetic() || c == '_') && !KEYWORDS.contains(&self.next)
    }

    pub fn name(&mut self) -> Parsed<(&'a str, Span)> {
        if self.is_at_name() { Ok(self.advance()) } else { Err(self.error("expected a name")) }
    }

    pub fn since(&self, start: Span) -> Span {
        Span { end: self.end.max(start.start), ..start }
    }

    pub fn separated<T>(&mut self, between: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(between) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items between brackets, or none if there is no opening one.
    pub fn list<T>(&mut self, [open, close]: [&str; 2], item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.take(open) || self.take(close) {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        self.expect(close).map(|()| items)
    }

    pub fn limit_parameters(&self, count: usize, span: Span) -> Parsed<()> {
        let error = || Diagnostic::new(format!("a function has at most {MOST_PARAMETERS} parameters"));
        if count > MOST_PARAMETERS { Err(error().label(self.source, span, "")) } else { Ok(()) }
    }

    /// Gives the depth to go back to.
    pub fn deeper(&mut self) -> Parsed<usize> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING { Err(self.error("this is nested too deeply")) } else { Ok(self.depth - 1) }
    }

    pub fn variance(&mut self) -> Variance {
        let signs = [("out", Variance::Co), ("in", Variance::Contra)];
        signs.into_iter().find(|(word, _)| self.take(word)).map_or(Variance::Invariant, |sign| sign.1)
    }

    pub fn ty(&mut self) -> Parsed<Type<'a>> {
        let depth = self.deeper()?;
        let ty = self.joined("|", Shape::Union, |parser| parser.joined("&", Shape::Intersection, Self::nullable));
        self.depth = depth;
        ty
    }

    fn joined(
        &mut self,
        sign: &str,
        shape: fn(Vec<Type<'a>>) -> Shape<'a>,
        member: fn(&mut Self) -> Parsed<Type<'a>>,
    ) -> Parsed<Type<'a>> {
        let (start, mut members) = (self.span, self.separated(sign, member)?);
        Ok(if members.len() == 1 { members.remove(0) } else { Type(shape(members), self.since(start)) })
    }

    fn nullable(&mut self) -> Parsed<Type<'a>> {
        let (start, ty) = (self.span, self.simple_type()?);
        // In `fun T?.f()`, the dot is not the type's.
        if self.next == "?." {
            self.span.end -= 1;
        } else if self.next != "?" {
            return Ok(ty);
        }
        let null = Type::named("Null", self.advance().1);
        Ok(Type(Shape::Union(vec![ty, null]), self.since(start)))
    }

    fn simple_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.span;
        if self.next != "(" {
            let argument = |parser: &mut Self| match parser.take("*") {
                true => Ok((Variance::Invariant, None)),
                false => Ok((parser.variance(), Some(parser.ty()?))),
            };
            let name = self.name().map_err(|_| self.error("expected a type"))?.0;
            return Ok(Type(Shape::Named(name, self.list(["<", ">"], argument)?), self.since(start)));
        }
        let mut parts = self.list(["(", ")"], Self::ty)?;
        if parts.len() == 1 && self.next != "->" {
            return Ok(parts.remove(0));
        }
        self.limit_parameters(parts.len(), start)?;
        self.expect("->")?;
        parts.push(self.ty()?);
        Ok(Type(Shape::Function(parts), self.since(start)))
    }
}
