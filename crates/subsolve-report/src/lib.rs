//! Answers of subsolve as text, JSON and DOT, for the command and for other bindings alike.

mod json;
mod outcome;
mod text;

pub use outcome::{Report, Status};
