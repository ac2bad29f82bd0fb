//! Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`.

use subsolve_source::Span;

use super::directives::Directives;
use crate::syntax::{Dialect, TermId, deeper};

/// Ordered so that "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unknown => Truth::Unknown,
            Truth::True => Truth::False,
        }
    }

    /// Decides what holds on every installation of a dialect.
    pub fn of(syntax: Directives, dialect: Dialect, condition: TermId) -> Truth {
        let of = |part| deeper(|| Truth::of(syntax, dialect, part));
        let name = |term| syntax.call(term).map(|(name, _)| name);
        match syntax.call(condition) {
            Some(("true", [])) => Truth::True,
            Some(("fail" | "false", [])) => Truth::False,
            Some(("\\+", &[inner])) => of(inner).not(),
            Some(("catch", &[inner, _, _])) => of(inner),
            Some((",", &[left, right])) => of(left).min(of(right)),
            Some((";", &[left, right])) => of(left).max(of(right)),
            Some(("current_prolog_flag", &[flag, value])) if name(flag) == Some("dialect") => match name(value) {
                Some(value) if value == dialect.name() => Truth::True,
                Some(_) => Truth::False,
                None => Truth::Unknown,
            },
            _ => Truth::Unknown,
        }
    }
}

struct Open {
    span: Span,
    outer: Truth,
    /// Whether this branch or an earlier one is taken.
    any: Truth,
    now: Truth,
}

#[derive(Default)]
pub struct Conditions(Vec<Open>);

impl Conditions {
    /// Whether the text at hand is compiled.
    pub fn now(&self) -> Truth {
        self.0.last().map_or(Truth::True, |open| open.now)
    }

    pub fn open(&mut self, span: Span, truth: Truth) {
        let outer = self.now();
        self.0.push(Open { span, outer, any: truth, now: outer.min(truth) });
    }

    /// Starts another branch. This and `close` say whether an `:- if` was open.
    pub fn next(&mut self, truth: Truth) -> bool {
        let Some(open) = self.0.last_mut() else { return false };
        open.now = open.outer.min(open.any.not()).min(truth);
        open.any = open.any.max(truth);
        true
    }

    pub fn close(&mut self) -> bool {
        self.0.pop().is_some()
    }

    pub fn unclosed(&self) -> impl Iterator<Item = Span> {
        self.0.iter().map(|open| open.span)
    }
}
