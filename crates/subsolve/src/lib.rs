//! Solves systems of subtype inequalities over any partial order of type constructors.
//!
//! Declare the constructors and their order in a [`Signature`], build types and constraints in a [`Solver`], and ask
//! for an [`Answer`]: a [`Solution`] that an independent checker has accepted, or a [`Conflict`] of the few
//! constraints that cannot hold together. The order need not be a lattice.
//!
//! ```
//! use subsolve::{Answer, Budget, Signature, Solver, Variance::Co};
//!
//! let mut declared = Signature::builder();
//! let [nat, int, text] = ["nat", "int", "text"].map(|name| declared.constant(name));
//! let list = declared.constructor("list", [("elem", Co)]);
//! declared.order(nat, int);
//! let signature = declared.build()?;
//!
//! // An origin is any type that you like; here it is a line number.
//! let mut solver: Solver<u32> = Solver::new(&signature);
//! let items = solver.fresh();
//! for (element, line) in [(nat, 1), (int, 2)] {
//!     let literal = solver.apply(list, [element]);
//!     solver.subtype(literal, items, line);
//! }
//! let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!() };
//! assert_eq!(solution.display(items), "list(int)");
//!
//! // Would an overload on `list(text)` fit?
//! let trial = solver.snapshot();
//! let texts = solver.apply(list, [text]);
//! solver.subtype(items, texts, 3);
//! let conflict = solver.check().unwrap();
//! assert_eq!(conflict.origins(), [2, 3]);
//! solver.rollback(trial);
//! assert!(!solver.has_clash());
//! # Ok::<(), subsolve::SignatureError>(())
//! ```
//!
//! The library does no I/O and has no clock, never recurses on the depth of its input, and gives the same answer to
//! the same calls on every computer.

mod best;
mod budget;
mod check;
mod closure;
mod conflict;
mod decide;
mod declare;
mod decompose;
mod engine;
mod exact;
mod graph;
mod groups;
mod handle;
mod head;
mod incidence;
mod instance;
mod minimise;
mod print;
mod queries;
pub mod regular;
mod scheme;
mod shrink;
mod signature;
mod solution;
mod solver;
mod system;
mod terms;
mod unifier;
mod view;

pub use budget::{Budget, Unknown};
pub use conflict::{Conflict, ConflictKind, Explanation, Fragment, Mismatch, Position, Segment, Step};
pub use declare::{RigidBounds, SignatureBuilder, SignatureError, SignatureFault};
pub use handle::Type;
pub use head::{Feature, Head, Variance};
pub use print::{Layout, Notation, Printer, SubNotation, TypeRef, quoted};
pub use queries::{Alternatives, Answer, Entailment, Overload, Rejection, Shapes};
pub use scheme::{Exposed, Generalise, Generality, Level, Quantify, Scheme, Simplify};
pub use signature::{Classification, Gap, Obstacle, OrderKind, Pattern, Signature};
pub use solution::{Node, Optimality, Solution};
pub use solver::{Preference, Snapshot, Solver};
pub use view::{Field, View, Wildcard};
