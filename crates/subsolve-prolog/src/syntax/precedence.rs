//! Operators and their operands, by shifting and reducing.
//!
//! Where the standard would refuse an operator as an operand, this decides as SWI-Prolog does: a name that was taken
//! for a prefix operator becomes an atom again if an operator of a higher priority follows it.

use subsolve_source::Span;

use super::characters::needs_quotes;
use super::lexer::{Kind, Token};
use super::operators::Binding;
use super::parser::{Parsed, Parser, Within};
use super::terms::Shape;
use super::{Atom, SyntaxError, TermId, atoms};

/// Above every operator's priority.
const END: u16 = 1201;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Prefix,
    Infix,
    Postfix,
}

/// An operator that waits for its last operand.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    name: Atom,
    position: Position,
    binding: Binding,
    span: Span,
    /// The list or the braces that stand for the operator `[]` or `{}`.
    block: Option<TermId>,
}

/// A finished term. Its span has the brackets around it.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    term: TermId,
    priority: u16,
    span: Span,
}

/// One term's share of the parser's stacks.
struct Level {
    first_waiting: usize,
    has_operand: bool,
}

impl Parser<'_> {
    pub(super) fn operands_and_operators(&mut self, within: Within) -> Parsed<TermId> {
        let mut level = Level { first_waiting: self.waiting.len(), has_operand: false };
        while !self.is_at_end(within) {
            if self.shift_operator(&mut level)? {
                continue;
            }
            if level.has_operand {
                return Err(self.expected(within.wanted()));
            }
            let start = self.peek(0).span;
            let term = self.operand()?;
            self.operands.push(Operand { term, priority: 0, span: start.to(self.previous().span) });
            level.has_operand = true;
        }
        self.reconsider(&mut level, END)?;
        if !level.has_operand {
            return Err(self.expected("a term"));
        }
        self.reduce(&level, END)?;
        Ok(self.operands.pop().expect("the operators have left one operand").term)
    }

    fn is_at_end(&self, within: Within) -> bool {
        match self.peek(0).kind {
            Kind::End | Kind::QuasiText | Kind::Punct(b')' | b']' | b'}') => true,
            Kind::Punct(b',') => matches!(within, Within::Arguments(_) | Within::List),
            Kind::Punct(b'|') => within == Within::List,
            _ => false,
        }
    }

    /// The name of the next token, if it may be an operator here.
    fn operator_name(&self, after_operand: bool) -> Option<Atom> {
        let is_plain = after_operand || !self.opens_term(1);
        match self.peek(0).kind {
            Kind::Name(name) if after_operand || (is_plain && !self.is_negative_number()) => Some(name),
            Kind::QuotedName(name) if is_plain && (!self.flags().is_swi() || needs_quotes(&self.atoms[name])) => {
                Some(name)
            }
            Kind::Punct(b',') => Some(atoms::COMMA),
            Kind::Punct(b'|') => Some(atoms::BAR),
            Kind::Punct(b'[') => Some(atoms::SQUARE),
            Kind::Punct(b'{') => Some(atoms::CURLY),
            _ => None,
        }
    }

    fn shift_operator(&mut self, level: &mut Level) -> Parsed<bool> {
        let Some(name) = self.operator_name(level.has_operand) else { return Ok(false) };
        let roles = self.operators.roles(name);
        if let Some(binding) = roles.prefix.filter(|_| !level.has_operand) {
            self.shift(name, Position::Prefix, binding)?;
            return Ok(true);
        }
        for (position, binding) in [(Position::Infix, roles.infix), (Position::Postfix, roles.postfix)] {
            let Some(binding) = binding else { continue };
            self.reconsider(level, binding.left)?;
            if level.has_operand {
                self.reduce(level, binding.left)?;
                self.shift(name, position, binding)?;
                level.has_operand = position == Position::Postfix;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn shift(&mut self, name: Atom, position: Position, binding: Binding) -> Parsed<()> {
        let Token { kind, span } = self.peek(0);
        let block = match kind {
            Kind::Punct(b'[' | b'{') => Some(self.operand()?),
            _ => None,
        };
        if block.is_none() {
            self.take();
        }
        self.waiting.push(Waiting { name, position, binding, span: span.to(self.previous().span), block });
        Ok(())
    }

    /// An operator that gets no operand to its right is an atom, or else a postfix operator.
    fn reconsider(&mut self, level: &mut Level, priority: u16) -> Parsed<()> {
        let last = self.waiting[level.first_waiting..].last().filter(|_| !level.has_operand);
        let Some(&last) = last else { return Ok(()) };
        // Other systems are not held to SWI-Prolog's choice.
        let is_punctuation = matches!(self.peek(0).kind, Kind::Punct(_));
        if priority <= last.binding.priority && (self.flags().is_swi() || !is_punctuation) {
            return Ok(());
        }
        match (last.position, self.operators.roles(last.name).postfix) {
            (Position::Prefix, _) => {
                let term = last.block.map_or_else(|| self.add(Shape::Atom(last.name), last.span, &[]), Ok)?;
                self.operands.push(Operand { term, priority: 0, span: last.span });
            }
            (Position::Infix, Some(binding)) => self.build(Waiting { position: Position::Postfix, binding, ..last })?,
            _ => return Ok(()),
        }
        self.waiting.pop();
        level.has_operand = true;
        Ok(())
    }

    fn reduce(&mut self, level: &Level, priority: u16) -> Parsed<()> {
        while let Some(&last) = self.waiting[level.first_waiting..].last().filter(|it| it.binding.priority <= priority)
        {
            self.waiting.pop();
            self.build(last)?;
        }
        Ok(())
    }

    fn build(&mut self, operator: Waiting) -> Parsed<()> {
        let Waiting { name, position, binding, mut span, block } = operator;
        let right = (position != Position::Postfix).then(|| self.operands.pop()).flatten();
        let left = (position != Position::Prefix).then(|| self.operands.pop()).flatten();
        let first = self.pending.len();
        self.pending.extend(block);
        for (operand, highest) in [(left, binding.left), (right, binding.right)] {
            let Some(operand) = operand else { continue };
            if operand.priority > highest {
                let name = &self.atoms[name];
                let message = format!("the priority of `{name}` clashes with an operator beside it; add brackets");
                return Err(SyntaxError {
                    operators: vec![name.to_owned()],
                    ..SyntaxError::new(operator.span, message)
                });
            }
            self.pending.push(operand.term);
            span = span.to(operand.span);
        }
        let term = self.add_pending(Shape::Compound(name), span, first)?;
        self.operands.push(Operand { term, priority: binding.priority, span });
        Ok(())
    }
}
