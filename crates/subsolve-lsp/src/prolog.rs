//! Prolog files, each within its project.
//!
//! Reading a large project takes too long for each keystroke. So an edited file is first checked with only the files
//! that it calls, and the whole project follows when the typing pauses.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::SymbolKind;
use rustc_hash::FxHashSet;
use subsolve::Budget;
use subsolve_prolog::{Baseline, Checked, Kind, Options, Project, Reference, Report};
use subsolve_source::{Diagnostic, Severity, Source, Span};

use crate::analysis::{Analysis, Finding, Fix, Names, Symbol, line_at, touches};
use crate::job::Job;

/// What a check of the whole project leaves for the quick checks of one file.
pub struct Neighbourhood {
    /// The project, less the files that this one does not call.
    project: Project,
    baseline: Option<Arc<Baseline>>,
    files: FxHashSet<PathBuf>,
    /// The words of the project's files on the disk.
    words: Arc<FxHashSet<Box<str>>>,
    /// The messages on names that were undefined in the whole project.
    undefined: FxHashSet<String>,
}

/// The folder whose open files are checked together.
pub fn group_of(source: &Source) -> PathBuf {
    let path = Path::new(source.name());
    if path.is_absolute() { Project::root_of(path).unwrap_or_else(|| path.with_file_name("")) } else { path.to_owned() }
}

/// Checks the open files of one group. A file gets a neighbourhood if that gives it the same reports.
pub fn analyse_all(sources: &[Source], job: &Job) -> Vec<(Analysis, Option<Neighbourhood>)> {
    let (project, baseline) = match settings(Path::new(sources[0].name())) {
        Ok(settings) => settings,
        Err(error) => {
            let refused = |source| Analysis::of(source, vec![Finding::new(error.clone(), source, Span::default())]);
            return sources.iter().map(|source| (refused(source), None)).collect();
        }
    };
    let is_checked = |source: &Source| !project.excludes(Path::new(source.name()));
    let given: Vec<Source> = sources.iter().filter(|source| is_checked(source)).cloned().collect();
    let mut checked = check(&project, baseline.as_deref(), &given, job);
    let side_files = checked.split_off(given.len());
    let (words, mut checked) = (Arc::new(words(&project, job)), checked.into_iter());
    let analysed = |source: &Source| {
        let Some(file) = is_checked(source).then(|| checked.next()).flatten() else {
            return (Analysis::of(source, Vec::new()), None);
        };
        let near = Neighbourhood::of(&file, &project, baseline.clone(), words.clone());
        let near = near.filter(|near| near.check(source, &given, job).is_some_and(|quick| agree(&quick, &file)));
        let mut analysis = analysis(file, job);
        let stem = |source: &Source| Path::new(source.name()).file_stem().map(ToOwned::to_owned);
        let beside = side_files.iter().filter(|side| stem(&side.source) == stem(source)).flat_map(|side| &side.reports);
        analysis.findings.extend(beside.map(|report| Finding::new(report.diagnostic.clone(), source, Span::default())));
        (analysis, near)
    };
    sources.iter().map(analysed).collect()
}

fn settings(path: &Path) -> Result<(Project, Option<Arc<Baseline>>), Diagnostic> {
    let project = if path.is_absolute() { Project::of(path)? } else { Project::default() };
    let baseline = project.baseline_file().map(|path| Baseline::parse(&Source::read(&path)?)).transpose()?;
    Ok((project, baseline.map(Arc::new)))
}

fn check(project: &Project, baseline: Option<&Baseline>, sources: &[Source], job: &Job) -> Vec<Checked> {
    let (mut options, progress) = (Options::default(), |_, _| job.unwind_if_cancelled());
    (options.references, options.timeout) = (true, Some(job.timeout));
    options.progress = Some(&progress);
    let mut files = if sources.is_empty() { Vec::new() } else { project.check(sources, &options) };
    baseline.iter().for_each(|baseline| files.iter_mut().for_each(|file| baseline.apply(file)));
    files
}

fn agree(a: &Checked, b: &Checked) -> bool {
    let key = |report: &Report| (report.rule, report.blamed().span);
    a.reports.iter().map(key).eq(b.reports.iter().map(key))
}

fn split_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn words(project: &Project, job: &Job) -> FxHashSet<Box<str>> {
    let mut words = FxHashSet::default();
    let paths = project.root().into_iter().flat_map(|root| project.files(root));
    for source in paths.filter_map(|path| Source::read(&path.ok()?).ok()) {
        job.unwind_if_cancelled();
        for word in split_words(source.text()) {
            if !words.contains(word) {
                words.insert(word.into());
            }
        }
    }
    words
}

impl Neighbourhood {
    fn of(
        file: &Checked,
        project: &Project,
        baseline: Option<Arc<Baseline>>,
        words: Arc<FxHashSet<Box<str>>>,
    ) -> Option<Neighbourhood> {
        let (root, mut settings) = (project.root()?, project.settings().clone());
        let called = file.references.iter().filter_map(|reference| Some(reference.definition.as_ref()?.0.name()));
        let called: FxHashSet<&str> = called.filter(|&name| name != file.source.name()).collect();
        let files: FxHashSet<PathBuf> = called.iter().filter_map(|name| Path::new(name).canonicalize().ok()).collect();
        let kept = files.iter().filter_map(|path| path.strip_prefix(root).ok()).flat_map(Path::ancestors);
        let pattern = |path: &Path| {
            format!("!/{}", globset::escape(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")))
        };
        settings.exclude =
            ["*".to_owned()].into_iter().chain(kept.filter(|path| *path != Path::new("")).map(pattern)).collect();
        let undefined = file.reports.iter().filter(|report| report.kind == Kind::Undefined);
        let undefined = undefined.map(|report| report.diagnostic.message.clone()).collect();
        Some(Neighbourhood { project: Project::new(root, settings).ok()?, baseline, files, words, undefined })
    }

    /// Checks an edited file. `open` has the editor's texts.
    pub fn analyse(&self, source: &Source, open: &[Source], job: &Job) -> Option<Analysis> {
        self.check(source, open, job).map(|file| analysis(file, job))
    }

    fn check(&self, source: &Source, open: &[Source], job: &Job) -> Option<Checked> {
        let is_near =
            |other: &&Source| Path::new(other.name()).canonicalize().is_ok_and(|path| self.files.contains(&path));
        let sources: Vec<Source> = [source].into_iter().chain(open.iter().filter(is_near)).cloned().collect();
        let mut file = check(&self.project, self.baseline.as_deref(), &sources, job).into_iter().next()?;
        // A name that the project has somewhere may be defined there, which only the whole check can tell.
        let may_be_elsewhere = |report: &Report| {
            let (blamed, is_new) = (report.blamed(), !self.undefined.contains(&report.diagnostic.message));
            let name = blamed.source.text()[blamed.span.range()].split('(').next().unwrap_or_default();
            is_new && split_words(name).last().is_none_or(|name| self.words.contains(name))
        };
        file.reports.retain(|report| report.kind != Kind::Undefined || !may_be_elsewhere(report));
        Some(file)
    }
}

fn analysis(file: Checked, job: &Job) -> Analysis {
    let Checked { source, predicates, references, reports, skipped, unknown, .. } = file;
    let mut findings: Vec<Finding> = reports.into_iter().map(|report| finding(report, &source)).collect();
    let skipped = skipped.map(|why| Diagnostic::new(format!("skipped: {why}")).severity(Severity::Note));
    findings.extend(skipped.map(|note| Finding::new(note, &source, Span::default())));
    findings.extend(unknown.map(|why| Finding::unknown(&job.reason(&why), Span::default())));
    let typed = predicates.iter().filter(|predicate| predicate.arity > 0);
    let hints = typed.map(|predicate| (line_at(source.text(), predicate.span.end).end, format!("% {}", predicate.ty)));
    let symbols = predicates.iter().map(|predicate| Symbol {
        name: format!("{}/{}", predicate.name, predicate.arity),
        kind: SymbolKind::Function,
        span: predicate.span,
        extent: predicate.span,
        members: Vec::new(),
    });
    Analysis { findings, hints: hints.collect(), symbols: symbols.collect(), names: Box::new(references), source }
}

fn finding(report: Report, source: &Source) -> Finding {
    let line = line_at(source.text(), report.blamed().span.start);
    let indent: String = source.text()[line.range()].chars().take_while(|c| c.is_whitespace()).collect();
    let comment = (Span { end: line.start, ..line }, format!("{indent}% subsolve: ignore({})\n", report.rule));
    let ignore = Fix { title: format!("Ignore {} on this line", report.rule), edits: vec![comment] };
    let mend = report.fix.map(|fix| {
        let mut title = fix.title;
        title.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        Fix { title, edits: fix.edits.into_iter().map(|edit| (edit.span, edit.text)).collect() }
    });
    let fixes = mend.into_iter().chain((report.kind != Kind::Syntax).then_some(ignore)).collect();
    Finding { rule: Some(report.rule.id()), fixes, ..Finding::new(report.diagnostic, source, Span::default()) }
}

/// A goal that is an operator holds those in its arguments, so the innermost counts.
fn innermost(references: &[Reference], offset: u32) -> Option<&Reference> {
    references.iter().filter(|it| touches(it.span, offset)).min_by_key(|it| it.span.range().len())
}

impl Names for Vec<Reference> {
    fn hover(&self, offset: u32, _: &Budget) -> Option<(Span, String)> {
        let Reference { span, indicator, ty, library, .. } = innermost(self, offset)?;
        let origin = match *library {
            None => String::new(),
            Some("system") => "\n% built in".to_owned(),
            Some(path) => format!("\n% from library({path})"),
        };
        Some((*span, format!("{}{origin}", ty.as_ref().unwrap_or(indicator))))
    }

    fn definition(&self, offset: u32, _: &Budget) -> Option<(Source, Span)> {
        innermost(self, offset)?.definition.clone()
    }
}
