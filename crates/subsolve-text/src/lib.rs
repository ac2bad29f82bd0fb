//! Reads subsolve's problem files. `docs/format.md` describes them.
//!
//! ```
//! use subsolve::Budget;
//! use subsolve_source::Source;
//! use subsolve_text::Document;
//!
//! let source = Source::new("example.sub", "type nat <: int\nnat <: 'a <: int");
//! let document = Document::parse(&source, None).unwrap();
//! let problem = document.problem(0).unwrap();
//! assert!(problem.solver.solve(&Budget::default()).is_sat());
//! ```

mod cursor;
mod declarations;
mod document;
mod includes;
mod lookup;
mod names;
mod problem;
mod regular;
mod rigid;
mod statements;
mod term;
mod token;
mod variables;

pub use document::Document;
pub use includes::Includes;
pub use names::{Name, Role, Statement, statements};
pub use problem::Problem;

/// After this many errors, the rest of a file goes unreported.
const MOST_ERRORS: usize = 20;
