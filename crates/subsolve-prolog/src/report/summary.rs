//! The lines that end a run: how much was checked, and where less was.

use std::collections::BTreeMap;
use std::fmt::Write;

use subsolve_source::Severity;

use crate::rules::severity_name;
use crate::{Cause, Checked};

/// Counts the reports, and gives each cause of reduced checking with its first place, or with `all` of them.
pub fn summary(files: &[Checked], all: bool) -> String {
    let checked = || files.iter().filter(|file| file.skipped.is_none());
    let mut causes: BTreeMap<Cause, Vec<(&Checked, u32)>> = BTreeMap::new();
    for file in checked() {
        file.reductions.iter().for_each(|it| causes.entry(it.cause).or_default().push((file, it.span.start)));
    }
    let mut out = String::new();
    for (cause, places) in causes {
        let shown = places.iter().take(if all { places.len() } else { 1 });
        let mut names: Vec<_> =
            shown.map(|(file, at)| format!("{}:{}", file.printable_name(), file.source.line(*at))).collect();
        names.dedup();
        let more = if all || places.len() == 1 { String::new() } else { format!(" and {} more", places.len() - 1) };
        _ = writeln!(out, "reduced checking at {}{more}: {}", names.join(", "), cause.description());
    }
    let count = |severity| checked().flat_map(|file| &file.reports).filter(|it| it.severity() == severity).count();
    let severities = [Severity::Error, Severity::Warning, Severity::Note].into_iter().filter(|&it| count(it) > 0);
    let counts: Vec<String> = severities.map(|it| counted(count(it), severity_name(it))).collect();
    let reports = counted(checked().map(|file| file.reports.len()).sum(), "report");
    let clauses = counted(checked().map(|file| file.clauses).sum(), "clause");
    _ = write!(out, "{reports} on {clauses} in {}", counted(checked().count(), "file"));
    if !counts.is_empty() {
        _ = write!(out, ": {}", counts.join(", "));
    }
    let asides = [
        (checked().map(|file| file.baselined).sum(), "in the baseline"),
        (files.len() - checked().count(), "more skipped"),
    ];
    asides.iter().filter(|(count, _)| *count > 0).for_each(|(count, what)| _ = write!(out, "; {count} {what}"));
    out + "\n"
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
