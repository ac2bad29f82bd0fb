//! Reports the calls, exports and files that nothing defines, each as surely as it is known.

use std::cell::LazyCell;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::{Diagnostic, Span};

use super::{Context, Findings};
use crate::project::{Callee, Cause, Doubt, File, FileId, Load, ModuleId, NearMiss, Place, Target, is_slip};
use crate::syntax::{Functor, TermId, atoms};
use crate::workspace::is_ignored_by_git;
use crate::{Report, Rule};

/// Looking for a near miss costs as much as there are names, so only so many of a file's get one.
const MOST_NEAR_MISSES: usize = 500;

#[derive(Clone, Copy, Debug)]
pub struct Unresolved {
    /// Where it was looked for.
    pub module: ModuleId,
    pub functor: Functor,
    pub term: TermId,
    /// Whether the clause is ready for it to be missing.
    pub is_guarded: bool,
    /// Whether it is a closure, which may never be called.
    pub is_closure: bool,
}

/// `borrowed` are the predicates that the program takes from imports that are not found.
pub fn reports(context: Context, id: FileId, calls: &[Unresolved], borrowed: &FxHashSet<Functor>) -> Vec<Report> {
    let (program, module) = (context.program, context.program.module_of[id]);
    let mut finder = Finder { context, id, file: &program.files[id], near_misses: FxHashMap::default() };
    let mut found = finder.missing_files();
    found.extend(finder.file.loads.iter().filter(|load| load.is_certain).flat_map(|load| finder.imports(load)));
    for &term in finder.file.exports.iter().filter(|_| !program.modules[module].gaps.has_foreign_code) {
        let Some(functor) = finder.file.terms.indicator(term) else { continue };
        if let Callee::Undefined(_) = program.resolve(module, None, functor) {
            found.extend(
                finder.report(Unresolved { module, functor, term, is_guarded: false, is_closure: false }, true),
            );
        }
    }
    for &call in calls {
        let is_borrowed = program.modules[call.module].gaps.is_open_through_import && borrowed.contains(&call.functor);
        found.extend(finder.report(Unresolved { is_guarded: call.is_guarded || is_borrowed, ..call }, false));
    }
    found
}

/// What a source in another language mentions may be defined there. Those are only read if a name is missed.
pub fn allow_for_foreign_code(findings: &mut Findings, names: impl FnOnce() -> FxHashSet<String>) {
    let names = LazyCell::new(names);
    for (file, report) in &mut findings.reports {
        if report.missed.as_ref().is_some_and(|name| report.rule != Rule::Unresolved && names.contains(name)) {
            report.rule = Rule::Unresolved;
            findings.reductions.push((Place { file: *file, span: report.blamed().span }, Cause::ForeignSource));
        }
    }
}

struct Finder<'a> {
    context: Context<'a>,
    id: FileId,
    file: &'a File,
    near_misses: FxHashMap<(ModuleId, Functor, bool), Option<NearMiss>>,
}

impl Finder<'_> {
    fn missing_files(&self) -> Vec<Report> {
        let report = |(spec, span): (&crate::project::FileSpec, Span)| {
            let libraries = self.file.flags.dialect.index().all().iter().map(|library| library.name());
            let is_library = spec.alias.as_deref() == Some("library");
            // Other systems have many libraries whose name is one letter longer or shorter.
            let is_typo = |name: &&str| {
                is_library && name.len() == spec.path.len() && name.len() > 4 && is_slip(&spec.path, name)
            };
            let near = libraries.into_iter().find(is_typo);
            let hint = near.map(|name| format!("; `library({name})` exists")).unwrap_or_default();
            let message = format!("`{}` is not found{hint}", &self.file.source.text()[span.range()]);
            let is_own = spec.alias.is_none() && !spec.path.starts_with(['/', '~', '$']);
            let is_built = || is_ignored_by_git(&Path::new(self.file.source.name()).with_file_name(&spec.path));
            let rule = if (is_own && !is_built()) || near.is_some() { Rule::MissingFile } else { Rule::Unresolved };
            Report::new(rule, Diagnostic::new(message).label(&self.file.source, span, "loaded here"))
        };
        let missing = self.file.loads.iter().filter(|load| load.is_certain).filter_map(|load| match &load.target {
            Target::Missing(Some(spec)) => Some((spec, load.span)),
            _ => None,
        });
        missing.map(report).collect()
    }

    fn imports(&self, load: &Load) -> Vec<Report> {
        let (program, file) = (self.context.program, self.file);
        let report = |item: TermId| {
            let (functor, span) = (file.terms.indicator(item)?, file.terms.span(item));
            let text = &program.atoms[functor.name];
            let near = |names: &mut dyn Iterator<Item = (&str, u32)>| {
                let close =
                    names.filter(|&(name, arity)| name == text || (arity == functor.arity && is_slip(text, name)));
                close.min().map(|(name, arity)| format!("; it exports `{name}/{arity}`"))
            };
            let hint = match &load.target {
                // Libraries gain arities from version to version.
                Target::Library(library) if !library.exports(text, functor.arity) => {
                    near(&mut library.predicates().filter(|&(name, _)| name != text))?
                }
                Target::File(path) => {
                    let id = *program.ids.get(path)?;
                    let (other, module) = (&program.files[id], program.module_of[id]);
                    let is_offered =
                        other.exported().any(|it| it == functor) || other.skipped.is_some() || other.header.is_none();
                    if is_offered || program.has(module, functor) || program.doubt(module, functor.name) > Doubt::Slight
                    {
                        return None;
                    }
                    near(&mut other.exported().map(|it| (&program.atoms[it.name], it.arity))).unwrap_or_default()
                }
                _ => return None,
            };
            let (from, name) = (&file.source.text()[load.span.range()], program.atoms.indicator(functor));
            let diagnostic = Diagnostic::new(format!("`{from}` does not have `{name}`{hint}"));
            Some(Report::new(Rule::UndefinedImport, diagnostic.label(&file.source, span, "imported here")))
        };
        load.imports.into_iter().flat_map(|list| file.terms.members(list)).filter_map(report).collect()
    }

    fn report(&mut self, call: Unresolved, is_export: bool) -> Option<Report> {
        let (program, file, Unresolved { module, functor, term, is_guarded, is_closure }) =
            (self.context.program, self.file, call);
        let elsewhere = program.elsewhere.get(&functor).copied().filter(|_| !is_export);
        let doubt = program.doubt(module, functor.name).max(if is_guarded { Doubt::Great } else { Doubt::None });
        // What its own file exports is reported there.
        if doubt == Doubt::Named
            || elsewhere == Some(self.id)
            || (elsewhere.is_some() && !self.context.shows(Rule::Unresolved))
        {
            return None;
        }
        let near = match elsewhere {
            Some(other) => {
                let hint = format!("{} has it, but is not loaded here", program.files[other].source.name());
                Some(NearMiss { hint, name: None, is_close: false })
            }
            None => self
                .with_dash(call)
                .or_else(|| self.near_miss(call, doubt == Doubt::Great && !self.context.shows(Rule::Unresolved))),
        };
        let rule = match doubt {
            _ if elsewhere.is_some() => Rule::Unresolved,
            Doubt::None if is_export => Rule::UndefinedExport,
            Doubt::None if !is_closure => Rule::UndefinedPredicate,
            Doubt::Great if !near.as_ref().is_some_and(|near| near.is_close) => Rule::Unresolved,
            _ => Rule::PossiblyUndefined,
        };
        let (name, span) = (program.atoms.indicator(functor), file.terms.span(term));
        let hint = near.as_ref().map(|near| format!("; {}", near.hint)).unwrap_or_default();
        let diagnostic = match is_export {
            true => Diagnostic::new(format!("`{name}` is exported, but not defined{hint}")).label(
                &file.source,
                span,
                "exported here",
            ),
            false => Diagnostic::new(format!("`{name}` is not defined{hint}")).label(&file.source, span, "called here"),
        };
        let report = Report { missed: Some(program.atoms[functor.name].to_owned()), ..Report::new(rule, diagnostic) };
        Some(match near.and_then(|near| near.name) {
            Some(name) => report.with_name(&program.atoms[functor.name], &name),
            None => report,
        })
    }

    fn near_miss(&mut self, Unresolved { module, functor, .. }: Unresolved, only_close: bool) -> Option<NearMiss> {
        let key = (module, functor, only_close);
        if self.near_misses.len() >= MOST_NEAR_MISSES && !self.near_misses.contains_key(&key) {
            return None;
        }
        self.near_misses
            .entry(key)
            .or_insert_with(|| self.context.program.near_miss(module, functor, only_close))
            .clone()
    }

    /// `drop-lock(X)` calls `-/2`.
    fn with_dash(&self, call: Unresolved) -> Option<NearMiss> {
        let (terms, program) = (&self.file.terms, self.context.program);
        let last = terms.functor(terms.infix(call.term, atoms::MINUS)?.1)?;
        let name = self.file.text(call.term).split('(').next()?.replace('-', "_");
        let functor = Functor {
            name: program.atoms.get(&name).unwrap_or(call.functor.name),
            arity: last.arity + call.functor.arity - 2,
        };
        let is_known = !matches!(program.resolve(call.module, None, functor), Callee::Undefined(_))
            || self.file.flags.dialect.index().providing(&name, functor.arity).is_some();
        is_known.then(|| NearMiss { hint: format!("`{name}/{}` exists", functor.arity), name: None, is_close: true })
    }
}
