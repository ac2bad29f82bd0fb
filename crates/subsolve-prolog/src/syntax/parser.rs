//! Reads sentences. A faulty one is dropped, and reading goes on after its full stop.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::Span;

use super::lexer::{Kind, Lexer, Token};
use super::operators::Operators;
use super::precedence::{Operand, Waiting};
use super::terms::Shape;
use super::{Atom, Atoms, Flags, Operator, SyntaxError, Term, TermId, Terms, atoms, deeper};

/// How deeply a term may nest. Each goal of a conjunction counts as a level; the elements of a list do not.
const MAX_DEPTH: u16 = 50_000;

/// These open a directive without being operators, so they stay ordinary atoms everywhere else.
const DECLARATION_WORDS: [&str; 4] = ["type", "order", "typeof", "untyped"];

/// A clause or a directive.
#[derive(Clone, Copy, Debug)]
pub struct Sentence {
    pub term: TermId,
    pub variables: u32,
}

/// What the term being read is a part of, with the bracket that closes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Within {
    Sentence,
    Brackets(u8),
    Arguments(u8),
    List,
}

impl Within {
    /// What may follow a term.
    pub(super) fn wanted(self) -> &'static str {
        match self {
            Within::Sentence => "an operator or a full stop",
            Within::Brackets(b')') => "an operator or `)`",
            Within::Brackets(_) => "an operator or `}`",
            Within::Arguments(b')') => "`,` or `)`",
            Within::Arguments(_) => "`,` or `}`",
            Within::List => "`,`, `|` or `]`",
        }
    }
}

pub(super) type Parsed<T> = Result<T, SyntaxError>;

pub struct Parser<'a> {
    pub atoms: Atoms,
    pub terms: Terms,
    text: &'a str,
    lexer: Lexer<'a>,
    pub(super) operators: Operators,
    tokens: Vec<Token>,
    next: usize,
    open_brackets: u16,
    /// By term: how many levels lie below it.
    depths: Vec<u16>,
    named: FxHashMap<&'a str, u32>,
    variables: u32,
    /// The finished children of the terms that are still open.
    pub(super) pending: Vec<TermId>,
    pub(super) waiting: Vec<Waiting>,
    pub(super) operands: Vec<Operand>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, flags: Flags, mut atoms: Atoms) -> Parser<'a> {
        Parser {
            operators: Operators::standard(flags.dialect, &mut atoms),
            atoms,
            terms: Terms::default(),
            text,
            lexer: Lexer::new(text, flags),
            tokens: Vec::new(),
            next: 0,
            open_brackets: 0,
            depths: Vec::new(),
            named: FxHashMap::default(),
            variables: 0,
            pending: Vec::new(),
            waiting: Vec::new(),
            operands: Vec::new(),
        }
    }

    pub fn flags(&self) -> Flags {
        self.lexer.flags
    }

    pub fn set_flags(&mut self, flags: Flags) {
        self.lexer.flags = flags;
    }

    pub fn declare(&mut self, operator: &Operator) {
        let name = self.atoms.intern(&operator.name);
        if name != atoms::COMMA {
            self.operators.declare(operator.priority, &operator.kind, name);
        }
    }

    /// The comments so far that speak to the checker.
    pub fn take_comments(&mut self) -> Vec<Span> {
        std::mem::take(&mut self.lexer.comments)
    }

    /// The tokens of the last sentence, read or not, each with its name if it is an atom.
    pub fn last_tokens(&self) -> impl DoubleEndedIterator<Item = (Span, Option<&str>)> + Clone {
        self.tokens.iter().map(|token| (token.span, self.name_of(token)))
    }

    fn name_of(&self, token: &Token) -> Option<&str> {
        if let Kind::Name(name) | Kind::QuotedName(name) = token.kind { Some(&self.atoms[name]) } else { None }
    }

    /// The next sentence, or `None` at the end of the text.
    pub fn sentence(&mut self) -> Option<Parsed<Sentence>> {
        if let Err(error) = self.lexer.sentence(&mut self.atoms, &mut self.tokens) {
            return Some(Err(error));
        }
        self.tokens.first()?;
        (self.next, self.open_brackets, self.variables) = (0, 0, 0);
        self.pending.clear();
        self.waiting.clear();
        self.operands.clear();
        self.named.clear();
        self.named.shrink_to(64);
        Some(self.whole().map(|term| Sentence { term, variables: self.variables }))
    }

    fn whole(&mut self) -> Parsed<TermId> {
        let term = match (self.peek(0).kind, self.peek(1).kind) {
            (Kind::Name(atoms::NECK), Kind::Name(word))
                if DECLARATION_WORDS.contains(&&self.atoms[word]) && self.starts_declaration() =>
            {
                let (neck, keyword) = (self.take().span, self.take().span);
                let body = self.term(Within::Sentence)?;
                let declaration = self.finish(Shape::Compound(word), keyword, &[body])?;
                self.finish(Shape::Compound(atoms::NECK), neck, &[declaration])?
            }
            _ => self.term(Within::Sentence)?,
        };
        if self.peek(0).kind == Kind::End { Ok(term) } else { Err(self.expected(Within::Sentence.wanted())) }
    }

    fn starts_declaration(&self) -> bool {
        match self.peek(2).kind {
            Kind::Name(name) => self.operators.roles(name).infix.is_none() || self.opens_term(3),
            Kind::End | Kind::Punct(b',' | b'|') => false,
            _ => !self.glued(2, b'('),
        }
    }

    /// A sentence's tokens end in a full stop, which is repeated for ever.
    pub(super) fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn previous(&self) -> Token {
        self.tokens[self.next.saturating_sub(1)]
    }

    pub(super) fn take(&mut self) -> Token {
        self.next += 1;
        self.previous()
    }

    fn eat(&mut self, punct: u8) -> bool {
        let found = self.peek(0).kind == Kind::Punct(punct);
        self.next += usize::from(found);
        found
    }

    fn close(&mut self, punct: u8, wanted: &str) -> Parsed<()> {
        if self.eat(punct) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Whether a token is this bracket, with no space before it.
    fn glued(&self, ahead: usize, punct: u8) -> bool {
        let token = self.peek(ahead);
        token.kind == Kind::Punct(punct) && self.tokens[self.next + ahead - 1].span.end == token.span.start
    }

    fn opens_dict(&self, ahead: usize) -> bool {
        self.flags().is_swi() && self.glued(ahead, b'{')
    }

    /// Whether a token makes the name before it a functor, or a dict's tag.
    pub(super) fn opens_term(&self, ahead: usize) -> bool {
        self.glued(ahead, b'(') || self.opens_dict(ahead)
    }

    pub(super) fn is_negative_number(&self) -> bool {
        let (sign, digits) = (self.peek(0), self.peek(1));
        // The standard allows quotes around the sign, and layout after it.
        let is_sign = match self.flags().is_swi() {
            true => sign.kind == Kind::Name(atoms::MINUS) && sign.span.end == digits.span.start,
            false => matches!(sign.kind, Kind::Name(atoms::MINUS) | Kind::QuotedName(atoms::MINUS)),
        };
        is_sign && number(digits.kind).is_some()
    }

    pub(super) fn expected(&self, wanted: &str) -> SyntaxError {
        let Token { kind, span } = self.peek(0);
        let found: String = self.text[span.range()].chars().take_while(|&c| c != '\n').take(30).collect();
        let message = match kind {
            Kind::End => format!("expected {wanted}, found the end of the clause"),
            _ => format!("expected {wanted}, found `{found}`"),
        };
        let beside = [self.previous(), self.peek(0)];
        let operators = beside.iter().filter_map(|token| self.name_of(token).map(str::to_owned)).collect();
        SyntaxError { span, message, operators }
    }

    pub(super) fn add(&mut self, shape: Shape, span: Span, children: &[TermId]) -> Parsed<TermId> {
        let first = self.pending.len();
        self.pending.extend_from_slice(children);
        self.add_pending(shape, span, first)
    }

    pub(super) fn add_pending(&mut self, shape: Shape, span: Span, first: usize) -> Parsed<TermId> {
        let depth = self.pending[first..].iter().map(|child| self.depths[child.index()] + 1).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(too_deep(Span { end: span.start, ..span }));
        }
        self.depths.push(depth);
        let term = self.terms.add(shape, span, &self.pending[first..]);
        self.pending.truncate(first);
        Ok(term)
    }

    /// Adds a term that reaches from `start` to the last token taken.
    fn finish(&mut self, shape: Shape, start: Span, children: &[TermId]) -> Parsed<TermId> {
        self.add(shape, start.to(self.previous().span), children)
    }

    fn finish_pending(&mut self, shape: Shape, start: Span, first: usize) -> Parsed<TermId> {
        self.add_pending(shape, start.to(self.previous().span), first)
    }

    fn term(&mut self, within: Within) -> Parsed<TermId> {
        if self.open_brackets > MAX_DEPTH {
            return Err(too_deep(self.peek(0).span));
        }
        self.open_brackets += 1;
        let term = deeper(|| self.operands_and_operators(within))?;
        self.open_brackets -= 1;
        Ok(term)
    }

    pub(super) fn operand(&mut self) -> Parsed<TermId> {
        if self.is_negative_number() {
            let (sign, digits) = (self.take().span, self.take().kind);
            let shape = if let Kind::Integer(_) = digits { Some(Shape::Integer(None)) } else { number(digits) };
            return self.finish(shape.expect("a number follows the sign"), sign, &[]);
        }
        if matches!(self.peek(0).kind, Kind::Punct(b',' | b'|')) {
            return Err(self.expected("a term"));
        }
        let (Token { kind, span }, flags) = (self.take(), self.flags());
        let shape = match kind {
            Kind::Name(name) | Kind::QuotedName(name) => return self.named_term(name, span),
            Kind::Punct(open) => return self.bracketed(open, span),
            Kind::QuasiOpen => return self.quasi_quotation(span),
            Kind::Var => {
                let shape = Shape::Var(self.variable(span));
                let var = self.finish(shape, span, &[])?;
                return if self.opens_dict(0) { self.dict(var, span) } else { Ok(var) };
            }
            Kind::DoubleQuoted(text) => flags.double_quotes.map_or(Shape::Atom(text), |kind| Shape::Text(kind, text)),
            Kind::BackQuoted(text) => flags.back_quotes.map_or(Shape::Atom(text), |kind| Shape::Text(kind, text)),
            _ => number(kind).expect("only numbers are left of what can start a term"),
        };
        self.finish(shape, span, &[])
    }

    fn variable(&mut self, span: Span) -> u32 {
        let name = &self.text[span.range()];
        let index = if name == "_" { self.variables } else { *self.named.entry(name).or_insert(self.variables) };
        self.variables = self.variables.max(index + 1);
        index
    }

    fn named_term(&mut self, name: Atom, span: Span) -> Parsed<TermId> {
        if self.glued(0, b'(') {
            self.take();
            let first = self.sequence(b')', Within::Arguments(b')'))?;
            self.close(b')', Within::Arguments(b')').wanted())?;
            return self.finish_pending(Shape::Compound(name), span, first);
        }
        if name == atoms::SQUARE && !self.flags().is_swi() {
            return self.finish(Shape::List, span, &[]);
        }
        let atom = self.finish(Shape::Atom(name), span, &[])?;
        if self.opens_dict(0) { self.dict(atom, span) } else { Ok(atom) }
    }

    /// Reads terms between commas onto `pending`, and returns where they start in it.
    fn sequence(&mut self, close: u8, within: Within) -> Parsed<usize> {
        let first = self.pending.len();
        let mut more = self.peek(0).kind != Kind::Punct(close);
        while more {
            let item = self.term(within)?;
            self.pending.push(item);
            more = self.eat(b',');
        }
        Ok(first)
    }

    fn quasi_quotation(&mut self, span: Span) -> Parsed<TermId> {
        let syntax = self.term(Within::List)?;
        if self.peek(0).kind != Kind::QuasiText {
            return Err(self.expected("`||`"));
        }
        if self.terms.callable(syntax).is_none() {
            return Err(SyntaxError::new(
                self.terms.span(syntax),
                "a quasi-quotation starts with the name of its syntax",
            ));
        }
        self.take();
        self.finish(Shape::Opaque, span, &[syntax])
    }

    fn dict(&mut self, tag: TermId, span: Span) -> Parsed<TermId> {
        self.take();
        let (first, within, mut keys) = (self.pending.len(), Within::Arguments(b'}'), FxHashSet::default());
        self.pending.push(tag);
        let mut more = self.peek(0).kind != Kind::Punct(b'}');
        while more {
            let (key, name) = self.key()?;
            if self.peek(0).kind != Kind::Name(atoms::COLON) {
                return Err(SyntaxError { operators: Vec::new(), ..self.expected("`:` after a dict's key") });
            }
            let at = self.terms.span(key);
            if !keys.insert(name) {
                return Err(SyntaxError::new(at, format!("the dict has the key `{}` twice", &self.text[at.range()])));
            }
            self.take();
            let value = self.term(within)?;
            let pair = self.finish(Shape::Compound(atoms::COLON), at, &[key, value])?;
            self.pending.push(pair);
            more = self.eat(b',');
        }
        self.close(b'}', within.wanted())?;
        self.finish_pending(Shape::Dict, span, first)
    }

    /// A dict's key, and what tells it from the others: its name, or its digits.
    fn key(&mut self) -> Parsed<(TermId, Result<Atom, &'a str>)> {
        let refusal =
            |this: &Self| SyntaxError { operators: Vec::new(), ..this.expected("an atom or an integer as a key") };
        let start = self.next;
        if !matches!(
            self.peek(0).kind,
            Kind::Name(_) | Kind::QuotedName(_) | Kind::Integer(_) | Kind::Punct(b'[' | b'{')
        ) {
            return Err(refusal(self));
        }
        let key = deeper(|| self.operand())?;
        match self.terms.get(key) {
            Term::Atom(name) => Ok((key, Ok(name))),
            Term::Integer | Term::List([], None) => Ok((key, Err(&self.text[self.terms.span(key).range()]))),
            _ => {
                self.next = start;
                Err(refusal(self))
            }
        }
    }

    fn bracketed(&mut self, open: u8, span: Span) -> Parsed<TermId> {
        match open {
            b'(' if self.flags().dialect == super::Dialect::Scryer
                && [0, 1].map(|at| self.peek(at).kind) == [Kind::Punct(b'|'), Kind::Punct(b')')] =>
            {
                self.take();
                self.take();
                self.finish(Shape::Atom(atoms::BAR), span, &[])
            }
            b'(' => {
                let inner = self.term(Within::Brackets(b')'))?;
                self.close(b')', Within::Brackets(b')').wanted())?;
                Ok(inner)
            }
            b'{' if self.peek(0).kind == Kind::Punct(b'}') && !self.glued(1, b'(') => {
                self.take();
                self.finish(Shape::Atom(atoms::CURLY), span, &[])
            }
            b'{' if self.eat(b'}') => self.named_term(atoms::CURLY, span),
            b'{' => {
                let inner = self.term(Within::Brackets(b'}'))?;
                self.close(b'}', Within::Brackets(b'}').wanted())?;
                self.finish(Shape::Compound(atoms::CURLY), span, &[inner])
            }
            _ if self.peek(0).kind == Kind::Punct(b']') && self.glued(1, b'(') => {
                self.take();
                self.named_term(atoms::SQUARE, span)
            }
            _ => {
                let first = self.sequence(b']', Within::List)?;
                let has_tail = self.eat(b'|');
                if has_tail {
                    let tail = self.term(Within::List)?;
                    self.pending.push(tail);
                }
                self.close(b']', if has_tail { "`]`" } else { Within::List.wanted() })?;
                self.finish_pending(if has_tail { Shape::ListWithTail } else { Shape::List }, span, first)
            }
        }
    }
}

fn too_deep(span: Span) -> SyntaxError {
    SyntaxError::new(span, format!("this term nests deeper than the limit of {MAX_DEPTH} levels"))
}

fn number(kind: Kind) -> Option<Shape> {
    match kind {
        Kind::Integer(value) => Some(Shape::Integer(value)),
        Kind::Float => Some(Shape::Float),
        Kind::Rational => Some(Shape::Opaque),
        _ => None,
    }
}
