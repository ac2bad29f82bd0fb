//! Source text, places and diagnostics for the subsolve front ends.

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity, closest};
pub use encoding_rs::Encoding;
pub use source::{MAX_FILE_BYTES, Position, Source, Span};
