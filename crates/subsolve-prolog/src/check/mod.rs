//! Turns clauses into subtype constraints, has them solved, and infers the types of predicates.

mod aliases;
mod built_ins;
mod calls;
mod certainty;
mod clashes;
mod clause;
mod format;
mod goal;
mod grading;
mod infer;
mod keys;
mod lints;
mod lower;
mod modes;
mod occurrences;
mod system;
mod terms;
mod undefined;
mod wording;

pub use goal::{Mention, Referent};
pub use infer::{Findings, Summary, check};
pub use undefined::allow_for_foreign_code;

use crate::project::Program;
use crate::types::{Declarations, Printer};
use crate::{Options, Rule, Settings, Severity};

/// What stays the same for all clauses.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub declarations: &'a Declarations,
    pub options: &'a Options<'a>,
    pub settings: &'a Settings,
    /// The first so many files are the ones to report on.
    pub given: usize,
}

impl<'a> Context<'a> {
    /// Whether a rule's reports are wanted.
    pub fn shows(self, rule: Rule) -> bool {
        self.settings.severity(rule).is_some_and(|severity| self.options.notes || severity > Severity::Note)
    }

    /// Writes types as messages do.
    fn printer(self) -> Printer<'a> {
        Printer { atoms: &self.program.atoms, declarations: self.declarations, widest: 5 }
    }
}
