//! Turns clauses into subtype constraints, has them solved, and infers the types of predicates.

mod calls;
mod clashes;
mod clause;
mod format;
mod goal;
mod habits;
mod infer;
mod keys;
mod lower;
mod modes;
mod occurrences;
mod system;
mod terms;
mod wording;

pub use infer::{Findings, Summary, check};

use crate::Options;
use crate::project::Program;
use crate::types::{Declarations, Printer};

/// What stays the same for all clauses.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub declarations: &'a Declarations,
    pub options: &'a Options<'a>,
}

impl<'a> Context<'a> {
    /// Writes types as messages do.
    fn printer(self) -> Printer<'a> {
        Printer { atoms: &self.program.atoms, declarations: self.declarations, widest: 5 }
    }
}
