//! Source text, places and diagnostics for the subsolve front ends.

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Label, closest};
pub use source::{MAX_FILE_BYTES, Position, Source, Span};
