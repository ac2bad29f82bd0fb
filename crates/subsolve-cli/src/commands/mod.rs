//! One module for each subcommand: its arguments, and `run`.

pub mod check;
pub mod entails;
pub mod infer;
pub mod lsp;
pub mod order;
pub mod prolog;
pub mod reduce;
pub mod simplify;
pub mod solve;
