//! The results for each file, and their text and JSON.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use subsolve::Unknown;
use subsolve_source::{Diagnostic, Label, Source};

use crate::check::{Context, Findings};
use crate::project::{File, FileId, ModuleId, Place, PredId};
use crate::syntax::Functor;
use crate::types::{Origin, Printer, Type};

/// How many reports against one documented type make it the one to blame.
const OUTVOTING: usize = 4;
/// Looking for a near miss costs as much as there are names, so only a file's first undefined calls get one.
const MOST_NEAR_MISSES: usize = 50;

/// What was found in one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The file.
    pub source: Source,
    /// How many terms were read, directives too.
    pub clauses: usize,
    /// Those that it defines, in order.
    pub predicates: Vec<Predicate>,
    /// In order of place, less those that a comment silences.
    pub reports: Vec<Report>,
    /// Why some of it could not be checked.
    pub unknown: Option<Unknown>,
}

/// A predicate with its type.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Predicate {
    /// Its name, unquoted.
    pub name: String,
    /// That of a grammar rule counts the two hidden arguments.
    pub arity: u32,
    /// A head with types as its arguments. Overloads are joined by ` ; `.
    #[serde(rename = "type")]
    pub ty: String,
    /// Whether `typeof` or a PlDoc comment gives it a type.
    pub declared: bool,
    #[serde(skip)]
    has_typeof: bool,
}

/// One fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Its kind.
    pub kind: Kind,
    /// Its message and places. The first label is the place to blame.
    pub diagnostic: Diagnostic,
    /// The argument of a PlDoc comment that has a part in it.
    pub(crate) disputed: Option<(Place, usize)>,
    /// The predicate that is not defined, and where it was looked for.
    pub(crate) missing: Option<(ModuleId, Functor)>,
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Text that is no term.
    Syntax,
    /// A goal that cannot succeed, a clause that breaks a declaration, or a faulty declaration.
    Type,
    /// A call of a predicate that nothing defines.
    Undefined,
}

impl Report {
    pub(crate) fn new(kind: Kind, diagnostic: Diagnostic) -> Report {
        Report { kind, diagnostic, disputed: None, missing: None }
    }

    fn blamed(&self) -> &Label {
        &self.diagnostic.labels[0]
    }
}

impl Checked {
    /// The types of the predicates that have no `typeof`, as declarations to paste into the file.
    pub fn declarations(&self) -> String {
        let inferred = self.predicates.iter().filter(|predicate| !predicate.has_typeof);
        inferred.map(|predicate| format!(":- typeof {} is pred.\n", predicate.ty)).collect()
    }

    /// One line of JSON, without its line break. `reason` words [`unknown`](Checked::unknown).
    pub fn to_json(&self, reason: impl Fn(&Unknown) -> String) -> String {
        #[derive(Serialize)]
        struct Step<'a> {
            #[serde(skip_serializing_if = "Option::is_none")]
            file: Option<&'a str>,
            line: u32,
            column: u32,
            message: &'a str,
        }
        #[derive(Serialize)]
        struct Error<'a> {
            line: u32,
            column: u32,
            kind: Kind,
            message: &'a str,
            steps: Vec<Step<'a>>,
            notes: &'a [String],
        }
        #[derive(Serialize)]
        struct Object<'a> {
            file: &'a str,
            clauses: usize,
            predicates: &'a [Predicate],
            errors: Vec<Error<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            unknown: Option<String>,
        }
        let errors = self.reports.iter().map(|Report { kind, diagnostic, .. }| {
            let steps: Vec<Step> = (diagnostic.labels.iter())
                .map(|label| {
                    let (at, name) = (label.source.position(label.span.start), label.source.name());
                    let file = (name != self.source.name()).then_some(name);
                    Step { file, line: at.line, column: at.column, message: &label.message }
                })
                .collect();
            let (line, column, notes) = (steps[0].line, steps[0].column, &diagnostic.notes);
            Error { line, column, kind: *kind, message: &diagnostic.message, steps, notes }
        });
        let (file, clauses, predicates) = (self.source.name(), self.clauses, &self.predicates);
        let object =
            Object { file, clauses, predicates, errors: errors.collect(), unknown: self.unknown.as_ref().map(reason) };
        serde_json::to_string(&object).expect("these types have no map keys to refuse")
    }
}

/// Sorts the findings by file. The first `given` files are the ones that were asked for.
pub(crate) fn collect(context: Context, findings: Findings, given: usize) -> Vec<Checked> {
    let Context { program, declarations, .. } = context;
    let mut all: Vec<Checked> = program.files.iter().map(read_only).collect();
    let mut is_shown: Vec<bool> = (0..all.len()).map(|file| file < given).collect();
    for (place, message) in &declarations.faults {
        let diagnostic = Diagnostic::new(message).label(&program.files[place.file].source, place.span, "");
        all[place.file].reports.push(Report::new(Kind::Type, diagnostic));
    }
    for (is_shown, file) in is_shown.iter_mut().zip(&all) {
        let name = file.source.name();
        *is_shown |=
            !file.reports.is_empty() && (name.ends_with(".typ") || file.reports.iter().any(|it| it.kind == Kind::Type));
    }
    for (file, report) in blame_comments(context, findings.reports, given) {
        all[file].reports.push(report);
    }
    for (file, why) in findings.undecided {
        all[file].unknown.get_or_insert(why);
    }
    for (id, summary) in findings.summaries.iter().enumerate() {
        let predicate = &program.predicates[id];
        let file = predicate.clauses.first().map_or(predicate.place.file, |clause| clause.file);
        if file < given && (!predicate.clauses.is_empty() || predicate.extensible) {
            all[file].predicates.push(describe(context, id, &summary.args));
        }
    }
    for (checked, file) in all.iter_mut().zip(&program.files) {
        checked.reports.sort_by_key(|report| report.blamed().span);
        // One slip often breaks several arguments of a goal.
        let is_echo = |a: &mut Report, b: &mut Report| {
            let line = |report: &Report| file.source.line(report.blamed().span.start);
            a.blamed().span == b.blamed().span || (a.kind == Kind::Type && b.kind == Kind::Type && line(a) == line(b))
        };
        checked.reports.dedup_by(is_echo);
        let silenced = silenced_lines(file);
        checked.reports.retain(|report| !silenced.contains(&file.source.line(report.blamed().span.start)));
    }
    let mut shown: Vec<_> = all.into_iter().zip(is_shown).filter_map(|(it, is_shown)| is_shown.then_some(it)).collect();
    shown.par_iter_mut().for_each(|checked| add_near_misses(context, &mut checked.reports));
    shown
}

fn add_near_misses(context: Context, reports: &mut [Report]) {
    let undefined = reports.iter_mut().filter_map(|report| Some((report.missing?, &mut report.diagnostic.message)));
    for ((module, functor), message) in undefined.take(MOST_NEAR_MISSES) {
        message.extend(context.program.near_miss(module, functor).map(|hint| format!("; {hint}")));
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
    // The comment also shapes the inferred type, so a place may have a second report that does not name it.
    let place = |label: &Label| (label.source.name().to_owned(), label.span);
    let excused: FxHashSet<_> = disputes.values().flatten().map(place).collect();
    let is_kept = |(_, report): &(FileId, Report)| !excused.contains(&place(report.blamed()));
    let mut kept: Vec<_> = reports.into_iter().filter(is_kept).collect();
    let mut disputes: Vec<_> = disputes.into_iter().collect();
    disputes.sort_by_key(|&((place, position), _)| (place.file, place.span, position));
    for ((place, position), places) in disputes {
        let message =
            format!("the code contradicts the documented type of argument {} in {} places", position + 1, places.len());
        let mut diagnostic =
            Diagnostic::new(message).label(&context.program.files[place.file].source, place.span, "documented here");
        diagnostic.labels.extend(places);
        kept.push((place.file, Report::new(Kind::Type, diagnostic)));
    }
    kept
}

fn read_only(file: &File) -> Checked {
    let reports = file
        .errors
        .iter()
        .map(|error| Report::new(Kind::Syntax, Diagnostic::new(&error.message).label(&file.source, error.span, "")));
    Checked {
        source: file.source.clone(),
        clauses: file.sentences.len(),
        predicates: Vec::new(),
        reports: reports.collect(),
        unknown: file.timed_out.then_some(Unknown::Cancelled),
    }
}

/// `% subsolve: ignore` silences its own line, or the next one if it stands alone.
fn silenced_lines(file: &File) -> FxHashSet<u32> {
    let text = file.source.text();
    let ignoring = file.pragmas.iter().filter(|span| {
        text[span.range()].split_once("subsolve:").is_some_and(|(_, rest)| rest.trim_start().starts_with("ignore"))
    });
    let line = |start: u32| {
        let stands_alone = text[..start as usize].chars().rev().take_while(|&c| c != '\n').all(char::is_whitespace);
        file.source.line(start) + u32::from(stands_alone)
    };
    ignoring.map(|span| line(span.start)).collect()
}

fn describe(context: Context, id: PredId, inferred: &[Type]) -> Predicate {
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
    let has_typeof = !written.is_empty();
    Predicate {
        name: program.atoms[functor.name].to_owned(),
        arity: functor.arity,
        ty: match has_typeof {
            true => written.join(" ; "),
            false => printer.head(functor, &inferred.iter().enumerate().map(best).collect::<Vec<_>>()),
        },
        declared: has_typeof || typings.iter().flat_map(|typing| &typing.params).any(|param| param.ty != Type::Unknown),
        has_typeof,
    }
}
