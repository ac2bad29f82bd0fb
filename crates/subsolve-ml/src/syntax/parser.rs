//! The parser's state, and what all parts of the grammar share.

use bumpalo::Bump;
use subsolve_source::{Diagnostic, Source, Span};

use super::ast::{Item, Name, Path, Program};
use super::lexer::{Kind, Lexer, Token};
use super::recovery::Recovery;

/// How deep expressions, patterns, types and modules may nest. Runs of `let` and `;` do not count.
pub(crate) const MAX_NESTING: usize = 250_000;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    pub source: &'a Source,
    pub arena: &'a Bump,
    pub lexer: Lexer<'a>,
    pub token: Token<'a>,
    previous_end: u32,
    pub depth: usize,
    pub rigid_names: Vec<&'a str>,
    tags: Vec<&'a str>,
    pub type_variables: Vec<Name<'a>>,
    /// In a signature's `val`, each `_` is a variable of its own.
    pub names_holes: bool,
    pub external_constants: Vec<Span>,
    pub lets: Option<crate::Lets>,
    pub recursive: Option<bool>,
    pub features: Vec<subsolve::Feature>,
    /// OCaml lets a type be named `where`, which then is no keyword.
    pub has_type_where: bool,
    /// Set for a draft.
    pub recovery: Option<Recovery>,
}

pub(crate) fn parse<'a>(source: &'a Source, arena: &'a Bump) -> Result<Program<'a>, Diagnostic> {
    let mut parser = Parser::new(source, arena, None);
    let items = parser.items().map_err(|error| *error)?;
    if parser.token.kind != Kind::End {
        return Err(*parser.unexpected("a definition"));
    }
    Ok(parser.program(items))
}

/// Reads all the items that have no syntax error.
pub(crate) fn parse_draft<'a>(source: &'a Source, arena: &'a Bump) -> (Program<'a>, Recovery) {
    let mut parser = Parser::new(source, arena, Some(Recovery::default()));
    let items = parser.items().unwrap_or_default();
    (parser.program(items), parser.recovery.unwrap_or_default())
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, arena: &'a Bump, recovery: Option<Recovery>) -> Parser<'a> {
        let mut lexer = Lexer::new(source.text());
        let token = lexer.next();
        Parser {
            source,
            arena,
            lexer,
            token,
            previous_end: 0,
            depth: 0,
            rigid_names: Vec::new(),
            tags: Vec::new(),
            type_variables: Vec::new(),
            names_holes: false,
            external_constants: Vec::new(),
            lets: None,
            recursive: None,
            features: Vec::new(),
            has_type_where: false,
            recovery,
        }
    }

    fn program(&mut self, items: &'a [Item<'a>]) -> Program<'a> {
        self.tags.sort_unstable();
        self.tags.dedup();
        Program {
            items,
            rigid_names: self.slice(&self.rigid_names),
            tags: self.slice(&self.tags),
            type_variables: self.slice(&self.type_variables),
            external_constants: self.slice(&self.external_constants),
            lets: self.lets,
            recursive: self.recursive,
            features: self.slice(&self.features),
            unread: self.recovery.as_ref().map_or(&[], |recovery| self.slice(&recovery.unread)),
        }
    }

    pub fn advance(&mut self) -> Token<'a> {
        let Token { kind, text, span } = self.token;
        self.previous_end = span.end;
        if kind == Kind::TypeVariable {
            self.type_variables.push(Name { text, span });
        }
        std::mem::replace(&mut self.token, self.lexer.next())
    }

    /// The token that stands `distance` after the current one.
    pub fn peek(&self, distance: usize) -> Token<'a> {
        let mut lexer = self.lexer.clone();
        (0..distance).fold(self.token, |_, _| lexer.next())
    }

    #[inline]
    pub fn at(&self, text: &str) -> bool {
        self.token.text == text && self.token.kind != Kind::TypeVariable
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Expects the bracket that matches the one at `open`.
    pub fn close(&mut self, text: &str, open: Span) -> Parsed<()> {
        self.expect(text).map_err(|error| Box::new(error.label(self.source, open, "to match this")))
    }

    pub fn name(&mut self, kind: Kind, what: &str) -> Parsed<Name<'a>> {
        if self.token.kind != kind {
            return Err(self.unexpected(what));
        }
        let Token { text, span, .. } = self.advance();
        Ok(Name { text, span })
    }

    /// Whether `( op )` stands here.
    pub fn at_operator_name(&self) -> bool {
        self.at("(") && {
            let inner = self.peek(1);
            (matches!(inner.kind, Kind::Operator | Kind::Binder) || inner.text == ":=") && self.peek(2).text == ")"
        }
    }

    /// A lower-case name, or an operator in brackets.
    pub fn value_name(&mut self) -> Parsed<Name<'a>> {
        if !self.at_operator_name() {
            return self.name(Kind::Lower, "a name");
        }
        let [open, operator, close] = [self.advance(), self.advance(), self.advance()];
        Ok(Name { text: operator.text, span: open.span.to(close.span) })
    }

    /// The name after a backquote.
    pub fn tag(&mut self) -> Parsed<Name<'a>> {
        self.expect("`")?;
        let kind = if self.token.kind == Kind::Lower { Kind::Lower } else { Kind::Upper };
        let name = self.name(kind, "the name of a tag")?;
        self.tags.push(name.text);
        Ok(name)
    }

    /// Reads `A.B.`, as far as that goes.
    pub fn qualifiers(&mut self) -> &'a [&'a str] {
        let mut modules = Vec::new();
        while self.token.kind == Kind::Upper && self.peek(1).text == "." {
            modules.push(self.advance().text);
            self.advance();
        }
        self.slice(&modules)
    }

    pub fn path(&mut self, kind: Kind, what: &str) -> Parsed<Path<'a>> {
        let start = self.token.span;
        let modules = self.qualifiers();
        let name = self.name(kind, what)?.text;
        Ok(Path { modules, name, span: self.since(start) })
    }

    /// One or more of something, with a separator between them.
    pub fn separated<T>(&mut self, separator: &str, mut one: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat(separator) {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// Elements that `;` separates or ends, and then the closing bracket.
    pub fn elements<T: Copy>(
        &mut self,
        close: &str,
        open: Span,
        mut one: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut all = Vec::new();
        while !self.at(close) {
            all.push(one(self)?);
            if !self.eat(";") {
                break;
            }
        }
        self.close(close, open)?;
        Ok(self.slice(&all))
    }

    /// Every cycle of the grammar passes through here.
    #[inline]
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(self.token.span, format!("this nests deeper than the limit of {MAX_NESTING}")));
        }
        self.depth += 1;
        let parsed = crate::with_stack(|| inner(self));
        self.depth -= 1;
        parsed
    }

    pub fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.previous_end }
    }

    pub fn boxed<T: Copy>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    pub fn slice<T: Copy>(&self, values: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(values)
    }

    #[cold]
    pub fn error(&self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(message).label(self.source, span, ""))
    }

    /// Refuses a part of OCaml by its name.
    #[cold]
    pub fn lacking(&self, feature: &str) -> Box<Diagnostic> {
        self.error(self.token.span, format!("{feature} are not supported"))
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let Token { kind, text, span } = self.token;
        match (kind, text) {
            (Kind::Error, _) => self.source.misencoded(span).map_or_else(|| self.error(span, text), Box::new),
            (Kind::End, _) => self.error(span, format!("expected {wanted}, but the file ends")),
            (Kind::Literal(_), _) => self.error(span, format!("expected {wanted}, found a constant")),
            (Kind::TypeVariable, _) => self.error(span, format!("expected {wanted}, found a type variable")),
            (_, "~" | "?") => self.lacking("labelled and optional arguments"),
            (_, "object" | "new" | "method" | "class" | "#") => self.lacking("objects and classes"),
            (Kind::Upper, _)
                if self.peek(1).text == "(" && self.source.text()[..span.start as usize].ends_with('.') =>
            {
                self.lacking("functors")
            }
            (_, "functor") => self.lacking("functors"),
            (_, "module" | "val") if self.source.text()[..self.previous_end as usize].ends_with('(') => {
                self.lacking("first-class modules")
            }
            (_, "type") if self.source.text()[..self.previous_end as usize].ends_with(['(', ':']) => {
                self.lacking("locally abstract types, like GADTs,")
            }
            (_, ".") if self.source.text()[..self.previous_end as usize].ends_with('(') => {
                self.lacking("user-defined indexing operators")
            }
            (_, "%" | "%%") => self.lacking("extension nodes"),
            (_, "constraint") => self.lacking("constraints on type parameters"),
            _ => self.error(span, format!("expected {wanted}, found `{text}`")),
        }
    }
}
