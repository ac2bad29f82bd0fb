//! The language's syntax. Nothing here is about subtyping.

use subsolve::Variance;
use subsolve_source::{Diagnostic, Source, Span};

const DEEPEST_NESTING: usize = 100;

/// `Map<Text, T>`. A function type is named `fn`, and a list of parameters `tuple`.
pub struct Type<'a>(pub &'a str, pub Vec<Type<'a>>, pub Span);

pub struct Expr<'a>(pub Form<'a>, pub Span);

pub enum Form<'a> {
    /// A literal of the class of this name.
    Literal(&'static str),
    Name(&'a str),
    Lambda(&'a str, Box<Expr<'a>>),
    If(Box<[Expr<'a>; 3]>),
    Call(Box<Expr<'a>>, Vec<Expr<'a>>),
}

/// A type parameter, with its variance and its upper bounds.
pub struct Generic<'a>(pub &'a str, pub Variance, pub Vec<Type<'a>>);

pub struct Item<'a>(pub &'a str, pub Vec<Generic<'a>>, pub Definition<'a>, pub Span);

pub enum Definition<'a> {
    /// A class or an interface, with its supertypes.
    Class(Vec<Type<'a>>),
    /// The parameters, the result, and perhaps a body.
    Fun(Vec<(&'a str, Type<'a>)>, Type<'a>, Option<Expr<'a>>),
    Let(Option<Type<'a>>, Expr<'a>),
}

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    source: &'a Source,
    /// Where the last token ended.
    end: usize,
    depth: usize,
}

pub fn parse(source: &Source) -> Parsed<Vec<Item<'_>>> {
    let mut parser = Parser { source, end: 0, depth: 0 };
    std::iter::from_fn(|| (!parser.peek().0.is_empty()).then(|| parser.item())).collect()
}

impl<'a> Parser<'a> {
    fn peek(&self) -> (&'a str, Span) {
        let mut rest = self.source.text()[self.end..].trim_start();
        while rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let length = match rest.chars().next() {
            Some('"') => rest[1..].find('"').map_or(1, |end| end + 2),
            Some(c) if c.is_alphanumeric() => {
                rest.find(|c: char| !c.is_alphanumeric() && c != '.').unwrap_or(rest.len())
            }
            _ if rest.starts_with("=>") || rest.starts_with("->") => 2,
            other => other.map_or(0, char::len_utf8),
        };
        let start = (self.source.text().len() - rest.len()) as u32;
        (&rest[..length], Span { start, end: start + length as u32 })
    }

    fn token(&mut self, wanted: &str, fits: impl Fn(&str) -> bool) -> Parsed<(&'a str, Span)> {
        let (text, span) = self.peek();
        if !fits(text) {
            return Err(Diagnostic::new(format!("expected {wanted}")).label(self.source, span, ""));
        }
        self.end = span.end as usize;
        Ok((text, span))
    }

    fn expect(&mut self, word: &str) -> Parsed<Span> {
        Ok(self.token(&format!("`{word}`"), |text| text == word)?.1)
    }

    fn take(&mut self, word: &str) -> bool {
        self.peek().0 == word && self.expect(word).is_ok()
    }

    fn name(&mut self) -> Parsed<(&'a str, Span)> {
        self.token("a name", |text| text.starts_with(char::is_alphabetic))
    }

    fn since(&self, start: Span) -> Span {
        Span { end: self.end as u32, ..start }
    }

    /// Nothing, or `open` and then items with `between` between them, and `close` unless it is empty.
    fn list<T>(&mut self, [open, between, close]: [&str; 3], item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.take(if items.is_empty() { open } else { between }) {
            items.push(item(self)?);
        }
        if !items.is_empty() && !close.is_empty() { self.expect(close).map(|_| items) } else { Ok(items) }
    }

    fn deeper(&mut self) -> Parsed<usize> {
        self.depth += 1;
        let error = || Diagnostic::new("this is nested too deeply").label(self.source, self.peek().1, "");
        if self.depth > DEEPEST_NESTING { Err(error()) } else { Ok(self.depth - 1) }
    }

    fn item(&mut self) -> Parsed<Item<'a>> {
        let (keyword, _) = self.token("a definition", |text| ["class", "interface", "fun", "let"].contains(&text))?;
        let (name, span) = self.name()?;
        let generics = if keyword == "let" { Vec::new() } else { self.list(["<", ",", ">"], Self::generic)? };
        let definition = match keyword {
            "fun" => Definition::Fun(
                self.list(["(", ",", ")"], |p| Ok((p.name()?.0, p.expect(":").and_then(|_| p.ty())?)))?,
                self.expect(":").and_then(|_| self.ty())?,
                self.take("=").then(|| self.expr()).transpose()?,
            ),
            "let" => Definition::Let(
                self.take(":").then(|| self.ty()).transpose()?,
                self.expect("=").and_then(|_| self.expr())?,
            ),
            _ => Definition::Class(self.list([":", ",", ""], Self::ty)?),
        };
        Ok(Item(name, generics, definition, span))
    }

    fn generic(&mut self) -> Parsed<Generic<'a>> {
        let sign = [("+", Variance::Co), ("-", Variance::Contra)].into_iter().find(|(sign, _)| self.take(sign));
        Ok(Generic(
            self.name()?.0,
            sign.map_or(Variance::Invariant, |sign| sign.1),
            self.list([":", "&", ""], Self::ty)?,
        ))
    }

    fn ty(&mut self) -> Parsed<Type<'a>> {
        let (depth, start) = (self.deeper()?, self.peek().1);
        let mut items = self.list(["(", ",", ")"], Self::ty)?;
        let mut ty = match items.len() {
            0 => Type(self.name()?.0, self.list(["<", ",", ">"], Self::ty)?, self.since(start)),
            1 => items.remove(0),
            _ => Type("tuple", items, self.since(start)),
        };
        if self.take("->") {
            ty = Type("fn", vec![ty, self.ty()?], self.since(start));
        }
        self.depth = depth;
        Ok(ty)
    }

    fn expr(&mut self) -> Parsed<Expr<'a>> {
        let depth = self.deeper()?;
        let (text, start) =
            self.token("an expression", |text| text.starts_with(|c: char| c.is_alphanumeric() || c == '"'))?;
        let mut after = |word| self.expect(word).and_then(|_| self.expr());
        let form = match text {
            _ if text.starts_with('"') => Form::Literal("Text"),
            _ if text.starts_with(char::is_numeric) => Form::Literal(if text.contains('.') { "Real" } else { "Int" }),
            "if" => Form::If(Box::new([after("(")?, after(")")?, after("else")?])),
            _ if self.take("=>") => Form::Lambda(text, Box::new(self.expr()?)),
            _ => Form::Name(text),
        };
        let mut expr = Expr(form, self.since(start));
        while self.peek().0 == "(" {
            self.deeper()?;
            expr = Expr(Form::Call(Box::new(expr), self.list(["(", ",", ")"], Self::expr)?), self.since(start));
        }
        self.depth = depth;
        Ok(expr)
    }
}
