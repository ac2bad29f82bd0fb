//! A type checker for a small language with classes, interfaces, generics, overloads and lambdas.

mod check;
mod syntax;

use subsolve_source::{Diagnostic, Source};

/// The type of each `let`, and the error of each definition that has one, in order.
pub fn check(source: &Source) -> Vec<Result<String, Diagnostic>> {
    let mut program = check::Program::new(source);
    match syntax::parse(source) {
        Ok(items) => items.iter().filter_map(|item| program.item(item).transpose()).collect(),
        Err(error) => vec![Err(error)],
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
