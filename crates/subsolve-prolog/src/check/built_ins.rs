//! Finds clauses for what a program may not define.

use subsolve_source::Diagnostic;

use super::Context;
use crate::project::{Clause, Doubt, FileId, Neck, Predicate};
use crate::syntax::Dialect;
use crate::{Report, Rule};

pub fn clauses(context: Context) -> Vec<(FileId, Report)> {
    let program = context.program;
    let report = |predicate: &Predicate| {
        let (name, module) = (&program.atoms[predicate.functor.name], &program.modules[predicate.module]);
        let is_control = matches!((name, predicate.functor.arity), ("," | ";" | "->", 2) | ("!", 0));
        let is_standard = || Dialect::Iso.index().providing(name, predicate.functor.arity).is_some();
        // An expansion may give such a clause a meaning, and a system's own libraries define its built-ins.
        let is_plain = || {
            module.library.is_none()
                && !predicate.extensible
                && program.doubt(predicate.module, predicate.functor.name) == Doubt::None
        };
        let is_loaded = |it: &&Clause| it.file < context.given && !it.conditional && it.neck == Neck::Rule;
        let clause =
            predicate.clauses.iter().find(is_loaded).filter(|_| (is_control || is_standard()) && is_plain())?;
        let file = &program.files[clause.file];
        // Other systems let a module have a predicate of its own with a built-in's name.
        if !is_control
            && (file.source.text().contains("redefine_system_predicate")
                || !file.flags.is_swi() && file.header.is_some())
        {
            return None;
        }
        let message =
            format!("this is a clause for `{}`, which is built in", program.atoms.indicator(predicate.functor));
        let mut diagnostic = Diagnostic::new(message).label(&file.source, file.terms.span(clause.head), "");
        diagnostic
            .notes
            .extend(clause.body.is_none().then(|| "the full stop before it may be meant for a comma".to_owned()));
        Some((clause.file, Report::new(Rule::BuiltInClause, diagnostic)))
    };
    program.predicates.iter().filter_map(report).collect()
}
