//! From text to a syntax tree.

pub(crate) mod ast;
mod binding;
mod expr;
mod item;
mod lexer;
mod literal;
mod module;
mod parser;
mod pattern;
mod recovery;
mod types;

pub(crate) use literal::unescaped;
pub(crate) use parser::{MAX_NESTING, parse, parse_draft};
pub(crate) use recovery::Recovery;

/// Whether a value's name is written between its operands, or before one.
pub(crate) fn is_operator(name: &str) -> bool {
    lexer::Lexer::new(name).next().kind != lexer::Kind::Lower
}
