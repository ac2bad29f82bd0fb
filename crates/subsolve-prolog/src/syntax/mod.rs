//! Reads Prolog text into an arena of terms.

pub mod atoms;
mod canonical;
mod characters;
mod flags;
mod lexer;
mod numbers;
mod operators;
mod parser;
mod precedence;
mod quoted;
mod terms;

pub use atoms::{Atom, Atoms, Functor};
pub use canonical::canonical;
pub use flags::{Dialect, Flags};
pub use operators::Operator;
pub use parser::{Parser, Sentence};
pub use terms::{Term, TermId, Terms, Text};

use subsolve_source::Span;

/// Why some text could not be read.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// The names at the place, any of which would mend it by being an operator.
    pub operators: Vec<String>,
}

impl SyntaxError {
    pub fn new(span: impl Into<Span>, message: impl Into<String>) -> SyntaxError {
        SyntaxError { span: span.into(), message: message.into(), operators: Vec::new() }
    }
}

/// Runs one step of a recursion over terms, on a new stack if this one is nearly full.
#[inline]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
