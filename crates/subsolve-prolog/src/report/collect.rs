//! Sorts what was found by file, and applies the settings and the ignore comments.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::Unknown;
use subsolve_source::{Diagnostic, Label, Severity, Span};

use super::ignoring::Ignored;
use super::{Checked, Predicate, Reduction, Report};
use crate::check::{Context, Findings};
use crate::project::{File, FileId, ModuleId, Place, PredId};
use crate::syntax::canonical;
use crate::types::{Origin, Printer, Type};
use crate::{Cause, Kind, Rule};

/// How many reports against one documented type make it the one to blame.
const OUTVOTING: usize = 4;

pub(crate) fn collect(context: Context, findings: Findings) -> Vec<Checked> {
    let Context { program, declarations, given, .. } = context;
    let mut all: Vec<Checked> = (0..program.files.len()).map(|id| as_read(context, id)).collect();
    for (place, message) in &declarations.faults {
        let diagnostic = Diagnostic::new(message).label(&program.files[place.file].source, place.span, "");
        all[place.file].reports.push(Report::new(Rule::InvalidDeclaration, diagnostic));
    }
    for &(file, mention) in &findings.mentions {
        all[file].references.push(super::references::reference(context, &findings, file, mention));
    }
    for (file, report) in blame_comments(context, findings.reports, given) {
        all[file].reports.push(report);
    }
    for (file, why) in findings.undecided.into_iter().filter(|&(file, _)| file < given) {
        all[file].unknown.get_or_insert(why);
    }
    for &(place, cause) in program.reductions.iter().chain(&findings.reductions).filter(|(place, _)| place.file < given)
    {
        all[place.file].reductions.push(Reduction { cause, span: place.span });
    }
    inherit_reductions(context, &mut all[..given]);
    for (id, summary) in findings.summaries.iter().enumerate() {
        let predicate = &program.predicates[id];
        let file = predicate.clauses.first().map_or(predicate.place.file, |clause| clause.file);
        if file < given && (!predicate.clauses.is_empty() || predicate.extensible) {
            all[file].predicates.push(describe(context, id, &summary.args));
        }
    }
    // Of the other files, only the declarations that a given file uses are its concern.
    let modules: FxHashSet<_> = program.module_of[..=given].iter().collect();
    let results = all.into_iter().zip(&program.files).enumerate().filter_map(|(id, (mut checked, file))| {
        let is_side_file = file.source.name().ends_with(".typ") || id == given;
        let is_concern = |report: &Report| is_side_file || report.rule == Rule::InvalidDeclaration;
        checked.reports.retain(|report| id < given || (modules.contains(&program.module_of[id]) && is_concern(report)));
        finish(context, file, &mut checked);
        (id < given || checked.reports.iter().any(is_concern)).then_some(checked)
    });
    results.collect()
}

/// What reduces checking in a module does so in each of its files, also when only one of them is checked.
fn inherit_reductions(context: Context, files: &mut [Checked]) {
    let program = context.program;
    let mut causes: FxHashMap<ModuleId, BTreeSet<Cause>> = FxHashMap::default();
    for &(place, cause) in program.reductions.iter().filter(|(_, cause)| cause.covers_its_module()) {
        causes.entry(program.module_of[place.file]).or_default().insert(cause);
    }
    for (file, module) in files.iter_mut().zip(&program.module_of) {
        let mut lacking = causes.get(module).cloned().unwrap_or_default();
        lacking.extend(program.modules[*module].gaps.is_expanded.then_some(Cause::Expansion));
        file.reductions.iter().for_each(|own| _ = lacking.remove(&own.cause));
        let inherited = lacking.into_iter().map(|cause| Reduction { cause, span: Span::default() });
        file.reductions.extend(inherited.filter(|_| file.skipped.is_none()));
    }
}

fn finish(context: Context, file: &File, checked: &mut Checked) {
    let ignored = Ignored::read(file, &mut checked.reports);
    for report in &mut checked.reports {
        report.diagnostic.severity = context.settings.severity(report.rule).unwrap_or(Severity::Note);
        report.kind = report.rule.kind();
    }
    // One slip often breaks several arguments of a goal. The surest report stands for the others, even if silenced.
    let line = |report: &Report| file.source.line(report.blamed().span.start);
    let rank = |report: &Report| (std::cmp::Reverse(report.rule.severity()), report.blamed().span, report.rule);
    checked.reports.sort_by_key(|report| (line(report), report.kind as u8, rank(report)));
    checked.reports.dedup_by(|a, b| {
        a.kind == b.kind && (a.blamed().span == b.blamed().span || (a.kind == Kind::Type && line(a) == line(b)))
    });
    checked.reports.retain(|report| context.shows(report.rule) && !ignored.covers(report));
    checked.reports.sort_by_key(|report| report.blamed().span);
    gather_undefined(&mut checked.reports);
    checked.references.sort_by_key(|reference| reference.span);
    checked.reductions.sort_by_key(|reduction| (reduction.span, reduction.cause));
}

/// One definition mends all calls of an undefined predicate, so a file gets one report for them.
fn gather_undefined(reports: &mut Vec<Report>) {
    let mut firsts: FxHashMap<(Rule, String), usize> = FxHashMap::default();
    for report in std::mem::take(reports) {
        let key = (report.kind == Kind::Undefined).then(|| (report.rule, report.diagnostic.message.clone()));
        match key.map(|key| *firsts.entry(key).or_insert(reports.len())).and_then(|first| reports.get_mut(first)) {
            None => reports.push(report),
            Some(first) => {
                first.diagnostic.labels.push(report.blamed().clone());
                first.fix.iter_mut().zip(report.fix).for_each(|(all, one)| all.edits.extend(one.edits));
            }
        }
    }
}

/// Where many places contradict one documented type, the comment is the likelier fault, and is reported once.
fn blame_comments(context: Context, reports: Vec<(FileId, Report)>, given: usize) -> Vec<(FileId, Report)> {
    let mut disputes: FxHashMap<(Place, usize), Vec<Label>> = FxHashMap::default();
    for (_, report) in &reports {
        if let Some(comment) = report.disputed.filter(|(place, _)| place.file < given) {
            disputes.entry(comment).or_default().push(report.blamed().clone());
        }
    }
    disputes.retain(|_, places| places.len() >= OUTVOTING);
    let is_kept = |(_, report): &(FileId, Report)| report.disputed.is_none_or(|it| !disputes.contains_key(&it));
    let mut kept: Vec<_> = reports.into_iter().filter(is_kept).collect();
    let mut disputes: Vec<_> = disputes.into_iter().collect();
    disputes.sort_by_key(|&((place, position), _)| (place.file, place.span, position));
    for ((place, position), places) in disputes {
        let message =
            format!("the code contradicts the documented type of argument {} in {} places", position + 1, places.len());
        let mut diagnostic =
            Diagnostic::new(message).label(&context.program.files[place.file].source, place.span, "documented here");
        diagnostic.labels.extend(places);
        kept.push((place.file, Report::new(Rule::CommentMismatch, diagnostic)));
    }
    kept
}

fn as_read(context: Context, id: FileId) -> Checked {
    let (program, file) = (context.program, &context.program.files[id]);
    let lacks_a_file = program.modules[program.module_of[id]].gaps.lacks_a_file;
    // A bad byte has a report of its own.
    let unread = file.unread.iter().filter(|unread| !unread.error.message.is_empty()).map(|unread| {
        let may_be_right = unread.conditional || (lacks_a_file && !unread.error.operators.is_empty());
        let diagnostic = Diagnostic::new(&unread.error.message).label(&file.source, unread.error.span, "");
        Report::new(if may_be_right { Rule::UnreadText } else { Rule::Syntax }, diagnostic)
    });
    let mut terms: Vec<_> =
        file.sentences.iter().map(|it| it.0.term).chain(file.left_out.iter().map(|it| it.term)).collect();
    let clauses = terms.len();
    terms.retain(|_| context.options.terms && id < context.given);
    terms.sort_unstable();
    Checked {
        clauses,
        terms: terms.into_iter().map(|term| canonical(&file.terms, &program.atoms, file.source.text(), term)).collect(),
        reports: unread.chain(file.faults.iter().cloned()).collect(),
        skipped: file.skipped.map(str::to_owned),
        unknown: file.timed_out.then_some(Unknown::Cancelled),
        ..Checked::new(&file.source, file.flags.dialect)
    }
}

pub(super) fn describe(context: Context, id: PredId, inferred: &[Type]) -> Predicate {
    let Context { program, declarations, .. } = context;
    let functor = program.predicates[id].functor;
    let printer = Printer { atoms: &program.atoms, declarations, widest: usize::MAX };
    let typings = declarations.own.get(&id).map_or(&[][..], Vec::as_slice);
    let written = typings.iter().filter_map(|typing| match typing.origin {
        Origin::Declared(place) => Some(&program.files[place.file].source.text()[place.span.range()]),
        _ => None,
    });
    let written: Vec<&str> = written.collect();
    let documented = |position: usize| typings.first().map(|typing| &typing.params[position].ty);
    let best =
        |(position, ty): (usize, &Type)| documented(position).filter(|_| ty.says_nothing()).unwrap_or(ty).clone();
    let (file, name) = (&program.files[program.predicates[id].place.file], &program.atoms[functor.name]);
    let is_operator = functor.arity == 0
        && (file.flags.dialect.has_operator(name) || file.operators.iter().any(|it| it.name == name));
    let has_typeof = !written.is_empty();
    Predicate {
        name: program.atoms[functor.name].to_owned(),
        arity: functor.arity,
        ty: match has_typeof {
            true => written.join(" ; "),
            false if is_operator => format!("({})", printer.head(functor, &[])),
            false => printer.head(functor, &inferred.iter().enumerate().map(best).collect::<Vec<_>>()),
        },
        declared: has_typeof || typings.iter().flat_map(|typing| &typing.params).any(|param| param.ty != Type::Unknown),
        span: program.predicates[id]
            .clauses
            .first()
            .map_or(program.predicates[id].place.span, |clause| program.files[clause.file].terms.span(clause.head)),
        has_typeof,
    }
}
