//! Fields that are read and that no record has. The program has a type, but most likely the name is misspelt.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use subsolve_source::{Diagnostic, Severity, Span, closest};

use super::Checker;
use super::toplevel::MOST_ERRORS;
use crate::syntax::ast::Path;

/// Looking for the name that was meant is slow, so only the first warnings get a hint.
const MOST_HINTS: usize = 20;

/// The fields of structural records.
#[derive(Default)]
pub(super) struct Fields<'a> {
    /// Each with its first place.
    read: IndexMap<&'a str, Span, FxBuildHasher>,
    /// Those of the records that are built.
    pub made: FxHashSet<&'a str>,
}

impl<'a> Checker<'a, '_> {
    /// Notes fields that are read together, and that no declared record in scope has together.
    pub(super) fn note_read(&mut self, fields: &[Path<'a>]) {
        let are_all_declared = fields.iter().all(|field| self.declared.is_member(field.name));
        for field in fields.iter().filter(|field| are_all_declared || !self.declared.is_member(field.name)) {
            self.fields.read.entry(field.name).or_insert(field.span);
        }
    }

    pub(super) fn field_warnings(&self) -> Vec<Diagnostic> {
        let structural = || self.fields.made.iter().chain(&self.declared.written_fields).copied();
        let declared = self.declared.types.iter().flat_map(|definition| definition.fields).map(|field| field.name);
        let known: FxHashSet<&str> = structural().collect();
        let unknown = self.fields.read.iter().filter(|(name, _)| !known.contains(*name)).take(MOST_ERRORS);
        let warning = |(number, (&name, &span)): (usize, (&&str, &Span))| {
            let near = (number < MOST_HINTS).then(|| closest(name, declared.clone().chain(structural()))).flatten();
            let message = match near {
                _ if self.declared.is_member(name) => {
                    format!("no record that is in scope and fits here has the field `{name}`")
                }
                Some(near) => format!("no record of the program has the field `{name}`; did you mean `{near}`?"),
                None => format!("no record of the program has the field `{name}`"),
            };
            Diagnostic::new(message)
                .severity(Severity::Warning)
                .label(self.loaded.source, span, "")
                .replacing(span, near.filter(|&near| near != name))
        };
        unknown.enumerate().map(warning).collect()
    }
}
