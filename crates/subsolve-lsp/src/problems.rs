//! Problem files.

use std::path::Path;
use std::time::Duration;

use gen_lsp_types::SymbolKind;
use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Budget, quoted};
use subsolve_report::{Options, Report, Status};
use subsolve_source::{Source, Span};
use subsolve_text::{Name, Role, Statement, statements};

use crate::analysis::{Analysis, Finding, Names, Symbol, touches};
use crate::job::Job;
use crate::repair::Repaired;

/// A problem that takes longer does not hold up the answers of the others.
const FIRST_TRY: Duration = Duration::from_millis(100);

struct File {
    source: Source,
    /// The editor's other texts, which an `include` prefers to the disk's.
    open: Vec<Source>,
    statements: Vec<Statement>,
    /// For each problem, the statement that it starts with, and its variables' values.
    problems: Vec<(usize, FxHashMap<String, String>)>,
}

/// Gives `show` what is known: once, or twice if some problem is hard.
pub fn analyse(source: &Source, open: &[Source], job: &Job, show: impl Fn(Analysis)) {
    let repaired = Repaired::read(source, |path| opened(open, path), job);
    let mut options = Options::default();
    options.all_conflicts = true;
    let solve = |problem, job: &Job| {
        let budget = job.budget();
        let report = Report::new(problem, &options, &budget, |why| job.reason(why));
        (report, budget.is_cancelled())
    };
    let hurried = job.at_most(FIRST_TRY);
    let first = repaired.problems.iter().take_while(|_| !job.is_cancelled()).map(|problem| solve(problem, &hurried));
    let mut reports: Vec<Option<Report>> =
        first.map(|(report, is_cut_short)| (!is_cut_short).then_some(report)).collect();
    if reports.iter().any(Option::is_none) && !job.is_cancelled() {
        show(analysis(source, open, &repaired, &reports));
        for (report, problem) in reports.iter_mut().zip(&repaired.problems) {
            report.get_or_insert_with(|| solve(problem, job).0);
        }
    }
    if !job.is_cancelled() {
        show(analysis(source, open, &repaired, &reports));
    }
}

fn opened(open: &[Source], path: &Path) -> Option<Source> {
    open.iter().find(|source| Path::new(source.name()) == path).cloned()
}

fn with_role(statements: &[Statement], role: Role) -> impl Iterator<Item = (&Statement, &Name)> {
    statements
        .iter()
        .flat_map(move |it| it.names.iter().filter(move |name| name.role == role).map(move |name| (it, name)))
}

fn analysis(source: &Source, open: &[Source], repaired: &Repaired, reports: &[Option<Report>]) -> Analysis {
    let all = &repaired.statements;
    let include = with_role(all, Role::File).next().map_or(Span::default(), |(_, name)| name.span);
    let findings = repaired.reports.iter().map(|report| Finding::new(report.clone(), source, include)).collect();
    let mut analysis = Analysis::of(source, findings);
    let mut declared = FxHashSet::default();
    for (statement, name) in with_role(all, Role::Declaration).filter(|(_, name)| declared.insert(&name.text)) {
        analysis.symbols.push(symbol(name, SymbolKind::Class, statement.span));
    }

    // What stands before the first `problem` line is a problem only if it has constraints.
    let named = (0..all.len()).filter(|&at| with_role(&all[at..=at], Role::Problem).next().is_some());
    let starts: Vec<usize> = [0].into_iter().chain(named).collect();
    let mut reports = (0..starts.len().saturating_sub(reports.len())).map(|_| &None).chain(reports);
    let mut problems = Vec::new();
    for (number, &start) in starts.iter().enumerate() {
        let end = starts.get(number + 1).copied();
        let own = &all[start..end.unwrap_or(all.len())];
        let offset = |at: usize| all.get(at).map_or(0, |statement| statement.span.start);
        let text = if number == 0 { 0 } else { offset(start) }..end.map_or(u32::MAX, offset);
        let title = with_role(own, Role::Problem).next().map(|(_, name)| name);
        let extent = own.iter().map(|statement| statement.span).reduce(Span::to).unwrap_or_default();
        analysis.symbols.extend(title.map(|name| symbol(name, SymbolKind::Namespace, extent)));

        let is_in_doubt = with_role(own, Role::Type).any(|(_, name)| repaired.doubtful.contains(&name.text));
        let report = reports.next().and_then(Option::as_ref).filter(|_| !is_in_doubt);
        // A conflict stays one when constraints are added, and a solution may not.
        let is_whole = !repaired.blanked.iter().any(|span| text.contains(&span.start));
        let report = report.filter(|report| is_whole || report.status() == Status::Unsat);
        let values: FxHashMap<String, String> = report.into_iter().flat_map(Report::values).collect();
        if let Some(report) = report {
            let place = title.map_or(own.last().map_or(extent, |last| last.span), |name| name.span);
            let conflicts = report.conflicts().into_iter().map(|conflict| Finding::new(conflict, source, place));
            let unknown = report.reason().filter(|_| report.status() == Status::Unknown);
            analysis.findings.extend(conflicts.chain(unknown.map(|reason| Finding::unknown(reason, place))));
            analysis.hints.extend(title.map(|name| (name.span.end, report.status().word().to_owned())));
        }
        let mut seen = FxHashSet::default();
        for (_, name) in with_role(own, Role::Variable).filter(|(_, name)| seen.insert(&name.text)) {
            analysis
                .hints
                .extend(values.get(&format!("'{}", name.text)).map(|value| (name.span.end, format!("= {value}"))));
        }
        problems.push((start, values));
    }
    analysis.symbols.sort_by_key(|symbol| symbol.span);
    let names = Box::new(File { source: source.clone(), open: open.to_vec(), statements: all.clone(), problems });
    Analysis { names, ..analysis }
}

fn symbol(name: &Name, kind: SymbolKind, extent: Span) -> Symbol {
    Symbol { name: quoted(&name.text).into_owned(), kind, span: name.span, extent, members: Vec::new() }
}

impl File {
    /// The name at an offset, the statements of its problem, and that problem's values.
    fn name_at(&self, offset: u32) -> Option<(&Name, &[Statement], &FxHashMap<String, String>)> {
        let at = self.statements.partition_point(|statement| statement.span.start <= offset).checked_sub(1)?;
        let name = self.statements[at].names.iter().find(|name| touches(name.span, offset))?;
        let next = self.problems.partition_point(|&(start, _)| start <= at);
        let ((start, values), end) = (&self.problems[next - 1], self.problems.get(next).map(|next| next.0));
        Some((name, &self.statements[*start..end.unwrap_or(self.statements.len())], values))
    }

    fn included(&self, from: &Source, name: &Name) -> Option<Source> {
        let path =
            Path::new(from.name()).parent()?.join(&name.text).canonicalize().ok().filter(|path| path.is_file())?;
        opened(&self.open, &path).or_else(|| Source::read(&path).ok())
    }

    /// The first statement that declares a type, with the name in it. A `rigid` line counts only for its own problem.
    fn declaration(&self, name: &str, problem: &[Statement]) -> Option<(Source, Span, Span)> {
        let first_in = |source: &Source, statements: &[Statement], is_rigid: bool| {
            let is_meant = |(statement, found): &(&Statement, &Name)| {
                found.text == name && source.text()[statement.span.range()].starts_with("rigid") == is_rigid
            };
            let (statement, found) = with_role(statements, Role::Declaration).find(is_meant)?;
            Some((source.clone(), statement.span, found.span))
        };
        let (mut todo, mut seen) = (vec![self.source.clone()], FxHashSet::default());
        while let Some(source) = todo.pop() {
            let all: Vec<Statement> = statements(&source).collect();
            if let Some(found) = first_in(&source, &all, false) {
                return Some(found);
            }
            let included = with_role(&all, Role::File).filter_map(|(_, file)| self.included(&source, file));
            todo.extend(included.filter(|file| seen.insert(file.name().to_owned())));
        }
        first_in(&self.source, problem, true)
    }
}

impl Names for File {
    fn hover(&self, offset: u32, _: &Budget) -> Option<(Span, String)> {
        let (name, problem, values) = self.name_at(offset)?;
        let code = match name.role {
            Role::Variable => {
                values.get_key_value(&format!("'{}", name.text)).map(|(name, value)| format!("{name} = {value}"))
            }
            Role::Type => {
                self.declaration(&name.text, problem).map(|(source, span, _)| source.text()[span.range()].to_owned())
            }
            _ => None,
        };
        Some((name.span, code?))
    }

    fn definition(&self, offset: u32, _: &Budget) -> Option<(Source, Span)> {
        let (name, problem, _) = self.name_at(offset)?;
        match name.role {
            Role::Variable => {
                let (_, first) = with_role(problem, Role::Variable).find(|(_, other)| other.text == name.text)?;
                Some((self.source.clone(), first.span))
            }
            Role::Type | Role::Declaration => {
                self.declaration(&name.text, problem).map(|(source, _, span)| (source, span))
            }
            Role::File => Some((self.included(&self.source, name)?, Span::default())),
            Role::Problem => None,
        }
    }
}
