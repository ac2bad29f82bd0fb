//! Operator precedence parsing. A faulty sentence is dropped, and reading goes on after its full stop.

use rustc_hash::FxHashMap;
use subsolve_source::Span;

use super::lexer::{Kind, Lexer, Token};
use super::operators::{Operators, Roles};
use super::terms::Shape;
use super::{Atom, Atoms, Operator, SyntaxError, TermId, Terms, Text, atoms, deeper};

/// How deeply a term may nest. Each goal of a conjunction counts as a level; the elements of a list do not.
pub const MAX_DEPTH: u32 = 50_000;

/// These open a directive without being operators, so they stay ordinary atoms everywhere else.
const DECLARATION_WORDS: [&str; 4] = ["type", "order", "typeof", "untyped"];

/// A clause or a directive.
#[derive(Clone, Copy, Debug)]
pub struct Sentence {
    pub term: TermId,
    pub variables: u32,
}

/// What ends the term being read, besides a closing bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Brackets,
    Arguments,
    List,
}

type Parsed<T> = Result<T, SyntaxError>;

pub struct Parser<'a> {
    pub atoms: Atoms,
    pub terms: Terms,
    /// What `"text"` stands for; `None` is an atom.
    pub double_quotes: Option<Text>,
    text: &'a str,
    lexer: Lexer<'a>,
    operators: Operators,
    tokens: Vec<Token>,
    next: usize,
    depth: u32,
    named: FxHashMap<&'a str, u32>,
    variables: u32,
    /// The finished children of the terms that are still open.
    pending: Vec<TermId>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, mut atoms: Atoms) -> Parser<'a> {
        Parser {
            operators: Operators::standard(&mut atoms),
            atoms,
            terms: Terms::default(),
            double_quotes: Some(Text::String),
            text,
            lexer: Lexer::new(text),
            tokens: Vec::new(),
            next: 0,
            depth: 0,
            named: FxHashMap::default(),
            variables: 0,
            pending: Vec::new(),
        }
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

    /// The next sentence, or `None` at the end of the text.
    pub fn sentence(&mut self) -> Option<Parsed<Sentence>> {
        if let Err(error) = self.lexer.sentence(&mut self.atoms, &mut self.tokens) {
            return Some(Err(error));
        }
        self.tokens.first()?;
        (self.next, self.depth, self.variables) = (0, 0, 0);
        self.pending.clear();
        self.named.clear();
        self.named.shrink_to(64);
        Some(self.whole().map(|term| Sentence { term, variables: self.variables }))
    }

    fn whole(&mut self) -> Parsed<TermId> {
        let term = match (self.peek(0).kind, self.peek(1).kind) {
            (Kind::Name(atoms::NECK), Kind::Name(word))
                if DECLARATION_WORDS.contains(&&self.atoms[word]) && self.is_operand(2) && !self.glued(2, b'(') =>
            {
                let (neck, keyword) = (self.take().span, self.take().span);
                let body = self.term(1199, Within::Brackets)?;
                let declaration = self.finish(Shape::Compound(word), keyword, &[body]);
                self.finish(Shape::Compound(atoms::NECK), neck, &[declaration])
            }
            _ => self.term(1200, Within::Brackets)?,
        };
        if self.peek(0).kind == Kind::End { Ok(term) } else { Err(self.expected("an operator or a full stop")) }
    }

    /// A sentence's tokens end in a full stop, which is repeated for ever.
    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Token {
        self.next += 1;
        self.tokens[self.next - 1]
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

    fn expected(&self, wanted: &str) -> SyntaxError {
        let Token { kind, span } = self.peek(0);
        let found: String = self.text[span.range()].chars().take_while(|&c| c != '\n').take(30).collect();
        let message = match kind {
            Kind::End => format!("expected {wanted}, found the end of the clause"),
            Kind::Name(name) if self.operators.roles(name).infix.is_some() && wanted != "a term" => {
                format!("the priority of `{found}` clashes with the operator before it; add brackets")
            }
            _ => format!("expected {wanted}, found `{found}`"),
        };
        SyntaxError { span, message }
    }

    /// Adds a term that reaches from `start` to the last token taken.
    fn finish(&mut self, shape: Shape, start: Span, children: &[TermId]) -> TermId {
        self.terms.add(shape, start.to(self.tokens[self.next - 1].span), children)
    }

    fn finish_pending(&mut self, shape: Shape, start: Span, first: usize) -> TermId {
        let term = self.terms.add(shape, start.to(self.tokens[self.next - 1].span), &self.pending[first..]);
        self.pending.truncate(first);
        term
    }

    fn term(&mut self, max: u16, within: Within) -> Parsed<TermId> {
        let outer = self.depth;
        self.descend()?;
        let term = deeper(|| self.operands_and_operators(max, within))?;
        self.depth = outer;
        Ok(term)
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("this term nests deeper than the limit of {MAX_DEPTH} levels");
        Err(SyntaxError { span: self.peek(0).span, message })
    }

    fn operands_and_operators(&mut self, max: u16, within: Within) -> Parsed<TermId> {
        let start = self.peek(0).span;
        let (mut left, mut priority) = self.operand(max, within)?;
        loop {
            let name = match self.peek(0).kind {
                Kind::Name(name) | Kind::QuotedName(name) => name,
                Kind::Punct(b',') if within == Within::Brackets => atoms::COMMA,
                Kind::Punct(b'|') if within != Within::List => atoms::BAR,
                Kind::Punct(b'[') => atoms::SQUARE,
                Kind::Punct(b'{') => atoms::CURLY,
                _ => return Ok(left),
            };
            let Roles { infix, postfix, .. } = self.operators.roles(name);
            let [infix, postfix] = [infix, postfix].map(|op| op.filter(|op| op.priority <= max && priority <= op.left));
            (left, priority) = match (infix, postfix) {
                (Some(op), _) if postfix.is_none() || self.starts_term(1) => {
                    self.take();
                    let right = self.term(op.right, within)?;
                    (self.finish(Shape::Compound(name), start, &[left, right]), op.priority)
                }
                (_, Some(op)) if matches!(self.peek(0).kind, Kind::Punct(b'[' | b'{')) => {
                    let block = self.term(0, within)?;
                    (self.finish(Shape::Compound(name), start, &[block, left]), op.priority)
                }
                (_, Some(op)) => {
                    self.take();
                    (self.finish(Shape::Compound(name), start, &[left]), op.priority)
                }
                _ => return Ok(left),
            };
            self.descend()?;
        }
    }

    fn starts_term(&self, ahead: usize) -> bool {
        !matches!(self.peek(ahead).kind, Kind::End | Kind::QuasiText | Kind::Punct(b')' | b']' | b'}' | b',' | b'|'))
    }

    fn is_only_infix(&self, ahead: usize) -> bool {
        let Kind::Name(name) = self.peek(ahead).kind else { return false };
        let roles = self.operators.roles(name);
        roles.infix.is_some() && roles.prefix.is_none() && !self.glued(ahead + 1, b'(')
    }

    /// Whether a prefix operator applies to what starts here: it does in `dynamic mod/2`, and not in `- = x`.
    fn is_operand(&self, ahead: usize) -> bool {
        self.starts_term(ahead)
            && (!self.is_only_infix(ahead) || !self.starts_term(ahead + 1) || self.is_only_infix(ahead + 1))
    }

    fn operand(&mut self, max: u16, within: Within) -> Parsed<(TermId, u16)> {
        if !self.starts_term(0) {
            return Err(self.expected("a term"));
        }
        let Token { kind, span } = self.take();
        let shape = match kind {
            Kind::Name(name) => return self.name_or_prefix(name, span, max, within),
            Kind::QuotedName(name) => return Ok((self.named_term(name, span)?, 0)),
            Kind::Punct(open) => return Ok((self.bracketed(open, span)?, 0)),
            Kind::Var => {
                let shape = Shape::Var(self.variable(span));
                let var = self.finish(shape, span, &[]);
                return Ok((if self.glued(0, b'{') { self.dict(var, span)? } else { var }, 0));
            }
            Kind::QuasiOpen => {
                let syntax = self.term(1200, Within::List)?;
                if self.peek(0).kind != Kind::QuasiText {
                    return Err(self.expected("`||`"));
                }
                self.take();
                return Ok((self.finish(Shape::Opaque, span, &[syntax]), 0));
            }
            Kind::DoubleQuoted(text) => self.double_quotes.map_or(Shape::Atom(text), |kind| Shape::Text(kind, text)),
            Kind::BackQuoted(text) => Shape::Text(Text::Codes, text),
            _ => number(kind).expect("only numbers are left of what can start a term"),
        };
        Ok((self.finish(shape, span, &[]), 0))
    }

    fn variable(&mut self, span: Span) -> u32 {
        let name = &self.text[span.range()];
        let index = if name == "_" { self.variables } else { *self.named.entry(name).or_insert(self.variables) };
        self.variables = self.variables.max(index + 1);
        index
    }

    fn name_or_prefix(&mut self, name: Atom, span: Span, max: u16, within: Within) -> Parsed<(TermId, u16)> {
        if let (atoms::MINUS | atoms::PLUS, Some(shape)) = (name, number(self.peek(0).kind))
            && self.peek(0).span.start == span.end
        {
            self.take();
            return Ok((self.finish(shape, span, &[]), 0));
        }
        match self.operators.roles(name).prefix {
            Some(op) if !self.glued(0, b'(') && self.is_operand(0) => {
                // As in SWI-Prolog, `X = \+ a` is allowed though `\+` binds less tightly than `=`.
                let operand = self.term(op.right.min(max), within)?;
                Ok((self.finish(Shape::Compound(name), span, &[operand]), op.priority.min(max)))
            }
            _ => Ok((self.named_term(name, span)?, 0)),
        }
    }

    fn named_term(&mut self, name: Atom, span: Span) -> Parsed<TermId> {
        if self.glued(0, b'(') {
            self.take();
            let first = self.sequence(b')', Within::Arguments)?;
            self.close(b')', "`,` or `)`")?;
            return Ok(self.finish_pending(Shape::Compound(name), span, first));
        }
        let atom = self.finish(Shape::Atom(name), span, &[]);
        if self.glued(0, b'{') { self.dict(atom, span) } else { Ok(atom) }
    }

    /// Reads terms between commas onto `pending`, and returns where they start in it.
    fn sequence(&mut self, close: u8, within: Within) -> Parsed<usize> {
        let first = self.pending.len();
        let mut more = self.peek(0).kind != Kind::Punct(close);
        while more {
            let item = self.term(1200, within)?;
            self.pending.push(item);
            more = self.eat(b',');
        }
        Ok(first)
    }

    fn dict(&mut self, tag: TermId, span: Span) -> Parsed<TermId> {
        self.take();
        self.pending.push(tag);
        let first = self.sequence(b'}', Within::Arguments)? - 1;
        self.close(b'}', "`,` or `}`")?;
        Ok(self.finish_pending(Shape::Dict, span, first))
    }

    fn bracketed(&mut self, open: u8, span: Span) -> Parsed<TermId> {
        match open {
            b'(' => {
                let inner = self.term(1200, Within::Brackets)?;
                self.close(b')', "an operator or `)`")?;
                Ok(inner)
            }
            b'{' if self.eat(b'}') => self.named_term(atoms::CURLY, span),
            b'{' => {
                let inner = self.term(1200, Within::Brackets)?;
                self.close(b'}', "an operator or `}`")?;
                Ok(self.finish(Shape::Compound(atoms::CURLY), span, &[inner]))
            }
            _ if self.peek(0).kind == Kind::Punct(b']') && self.glued(1, b'(') => {
                self.take();
                self.named_term(atoms::SQUARE, span)
            }
            _ => {
                let first = self.sequence(b']', Within::List)?;
                let has_tail = self.eat(b'|');
                if has_tail {
                    let tail = self.term(1200, Within::List)?;
                    self.pending.push(tail);
                }
                self.close(b']', if has_tail { "`]`" } else { "`,`, `|` or `]`" })?;
                Ok(self.finish_pending(if has_tail { Shape::ListWithTail } else { Shape::List }, span, first))
            }
        }
    }
}

fn number(kind: Kind) -> Option<Shape> {
    match kind {
        Kind::Integer => Some(Shape::Integer),
        Kind::Float => Some(Shape::Float),
        Kind::Rational => Some(Shape::Opaque),
        _ => None,
    }
}
