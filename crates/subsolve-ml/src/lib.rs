//! Type inference for the core of OCaml, with subtyping over any order. `docs/ml.md` describes the language.
//!
//! ```
//! use subsolve::Budget;
//! use subsolve_ml::{Options, infer};
//! use subsolve_source::Source;
//!
//! let source = Source::new("twice.ml", "type int <: float\nlet twice f x = f (f x)");
//! let inferred = infer(&source, &Options::default(), &Budget::default()).unwrap();
//! assert_eq!(inferred.bindings[0].to_string(), "val twice : ('a -> 'b) -> 'a -> 'b where 'b <: 'a");
//! ```

mod declare;
mod draft;
mod infer;
mod print;
mod program;
pub mod reduce;
mod report;
mod syntax;
mod term;

pub use draft::{Draft, Symbol, SymbolKind};
pub use report::{Binding, Coercion, Inference, Status};
use subsolve::Budget;
use subsolve_source::{Diagnostic, Source};

use crate::program::Loaded;

/// What a `let` makes of the type of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lets {
    /// A scheme with subtype constraints. Every typable program has a most general one.
    #[default]
    Constrained,
    /// A scheme without constraints (Benke, 1998). There may be no most general one.
    Plain,
    /// One type, for all its uses.
    Mono,
}

/// How to infer.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The kind of `let`, unless the program declares one.
    pub lets: Lets,
    /// Whether a type may contain itself, unless the program declares that.
    pub recursive: bool,
    /// Use `lets` whatever the program declares.
    pub force_lets: bool,
    /// Use `recursive` whatever the program declares.
    pub force_recursive: bool,
    /// Whether to list the places where subtyping is used.
    pub coercions: bool,
}

/// A term that may have free variables, for [`infer_term`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Term {
    /// The term, perhaps after definitions and `;;`.
    pub text: String,
    /// Declarations and definitions that come before it.
    pub program: Option<Source>,
    /// Types for some of the free variables, each written `x : T`. A `'a` is one unknown in all of them and the goal.
    pub context: Vec<String>,
    /// A type that the term must have.
    pub goal: Option<String>,
}

impl Term {
    /// A term with nothing before it, no context and no goal.
    pub fn new(text: impl Into<String>) -> Term {
        Term { text: text.into(), ..Term::default() }
    }
}

/// Infers the types of a program's definitions. The error is for bad input: wrong syntax, an unusable order, or a
/// part of OCaml that is not supported.
pub fn infer(source: &Source, options: &Options, budget: &Budget) -> Result<Inference, Diagnostic> {
    let arena = bumpalo::Bump::new();
    Loaded::read(source, &arena, options)?.infer(budget)
}

/// Infers a term's most general typing: its type, with the types that it needs of its free variables.
pub fn infer_term(term: &Term, options: &Options, budget: &Budget) -> Result<Inference, Diagnostic> {
    let (source, layout) = term::Layout::of(term);
    let arena = bumpalo::Bump::new();
    let mut loaded = Loaded::read(&source, &arena, options)?;
    (loaded.program.items, loaded.term) = (layout.arrange(loaded.program.items, &arena)?, Some(layout));
    loaded.infer(budget)
}

/// Runs a recursive step, on a new stack segment if little is left of this one.
#[inline]
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}

/// "1 argument", "2 arguments".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
