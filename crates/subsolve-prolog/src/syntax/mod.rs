//! Reads ISO and SWI-Prolog syntax into an arena of terms.

pub mod atoms;
mod lexer;
mod operators;
mod parser;
mod quoted;
mod terms;

pub use atoms::{Atom, Atoms, Functor};
pub use operators::Operator;
pub use parser::{Parser, Sentence};
pub use terms::{Term, TermId, Terms, Text};

use subsolve_source::Span;

/// Why some text could not be read.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
}

/// Runs one step of a recursion over terms, on a new stack if this one is nearly full.
#[inline]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
