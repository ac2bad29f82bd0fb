//! A type checker for a language like Kotlin. All that concerns types is in `typing`.

mod syntax;
mod typing;

use subsolve_source::{Diagnostic, Source};

/// The type of each top-level `val`, and the error of each statement that has one, in order. If a declaration is at
/// fault, there is only its error.
pub fn check(source: &Source) -> Vec<Result<String, Diagnostic>> {
    let prelude = Source::new("prelude", include_str!("prelude.kt"));
    let checked = || typing::check(source, &syntax::parse(&prelude)?, &syntax::parse(source)?);
    checked().unwrap_or_else(|error| vec![Err(error)])
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
