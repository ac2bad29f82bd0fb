//! Answers of subsolve as text, JSON and DOT, for the command and for other bindings alike.

mod dot;
mod entails;
mod graph;
mod json;
mod order;
mod report;
mod saved;
mod simplify;
mod text;

pub use entails::Implication;
pub use order::OrderReport;
pub use report::{Options, Report, Status};
pub use saved::{Checked, check_saved};
pub use simplify::simplified;
