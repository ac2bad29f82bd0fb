//! The reports that a project has accepted, so that only new ones are shown.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use subsolve_source::{Diagnostic, Label, Severity, Source, Span};

use crate::project::canonical;
use crate::{Checked, Kind, Report, Rule};

/// Only so many characters of a line tell its reports from others.
const LONGEST_CODE: usize = 200;

/// Known reports, by their file, their rule and the text of their line, so that they outlast edits elsewhere.
#[derive(Clone, Debug)]
pub struct Baseline {
    path: PathBuf,
    /// Files are named from the baseline's own folder.
    folder: PathBuf,
    counts: BTreeMap<Key, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    file: String,
    /// Text, so that a baseline still opens when a rule has gone.
    rule: String,
    code: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

#[derive(Deserialize)]
struct Saved {
    reports: Vec<Entry>,
}

impl Baseline {
    /// An empty one, that is to be saved at this path.
    pub fn new(path: &Path) -> Baseline {
        let folder = canonical(path).parent().map(Path::to_owned).unwrap_or_default();
        Baseline { path: path.to_owned(), folder, counts: BTreeMap::new() }
    }

    /// Reads a saved one. The source's name is its path.
    pub fn parse(source: &Source) -> Result<Baseline, Diagnostic> {
        let saved: Saved = serde_json::from_str(source.text()).map_err(|error| {
            let lines = source.text().split_inclusive('\n').take(error.line().saturating_sub(1));
            let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let span = Span::from(at.min(source.text().len())..source.text().len().min(at + 1));
            let refusal = Diagnostic::new(format!("this is not a baseline: {error}")).label(source, span, "");
            source
                .misencoded(span)
                .unwrap_or(refusal.note("`--write-baseline` writes one, if the file is deleted first"))
        })?;
        if let Some(refusal) = source.misencoded((0..source.text().len()).into()) {
            return Err(refusal);
        }
        let mut baseline = Baseline::new(Path::new(source.name()));
        for Entry { key, count } in saved.reports {
            let all = baseline.counts.entry(key).or_default();
            *all = all.saturating_add(count);
        }
        Ok(baseline)
    }

    /// Accepts the errors and warnings of these files. What it holds of other files stays, if they still exist.
    pub fn record(&mut self, files: &[Checked]) {
        let names: Vec<String> = files.iter().map(|file| self.name(file)).collect();
        let checked: std::collections::BTreeSet<&String> = names.iter().collect();
        self.counts.retain(|key, _| !checked.contains(&key.file) && self.folder.join(&key.file).exists());
        for (file, name) in files.iter().zip(&names) {
            for report in file.reports.iter().filter(|report| report.severity() > Severity::Note) {
                for place in &report.diagnostic.labels[..places(report)] {
                    *self.counts.entry(key(name, report.rule, place)).or_default() += 1;
                }
            }
        }
    }

    /// Takes the known reports out of a file's, each as often as it was recorded.
    pub fn apply(&self, file: &mut Checked) {
        let (name, before, mut taken) = (self.name(file), file.reports.len(), BTreeMap::new());
        file.reports.retain_mut(|report| {
            let (rule, count) = (report.rule, places(report));
            let mut is_new = |place: &Label| {
                let key = key(&name, rule, place);
                let allowed = self.counts.get(&key).copied().unwrap_or(0);
                let taken: &mut usize = taken.entry(key).or_default();
                *taken += 1;
                *taken > allowed
            };
            let new: Vec<Label> = report.diagnostic.labels.drain(..count).filter(|place| is_new(place)).collect();
            let is_kept = !new.is_empty();
            report.diagnostic.labels.splice(..0, new);
            is_kept
        });
        file.baselined += before - file.reports.len();
    }

    /// Replaces its file in one step, so that a full disk leaves the old one.
    pub fn save(&self) -> Result<(), Diagnostic> {
        let write = || -> std::io::Result<()> {
            let mut file = tempfile::Builder::new().make_in(&self.folder, |path| std::fs::File::create_new(path))?;
            file.write_all(self.to_json().as_bytes())?;
            Ok(_ = file.persist(canonical(&self.path))?)
        };
        write().map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", self.path.display())))
    }

    /// Sorted, and one report a line, so that it merges well.
    fn to_json(&self) -> String {
        let line = |(key, &count): (&Key, &usize)| {
            format!("\n  {}", serde_json::to_string(&Entry { key: key.clone(), count }).expect("its keys are text"))
        };
        format!("{{\"reports\": [{}\n]}}\n", self.counts.iter().map(line).collect::<Vec<_>>().join(","))
    }

    fn name(&self, file: &Checked) -> String {
        let path = canonical(Path::new(file.source.name()));
        let shared = path.components().zip(self.folder.components()).take_while(|(a, b)| a == b).count();
        let up = self.folder.components().skip(shared).map(|_| "..".into());
        up.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
            .collect::<Vec<_>>()
            .join("/")
    }
}

/// How many of a report's labels are faults of their own: each call of an undefined predicate is one.
fn places(report: &Report) -> usize {
    if report.kind == Kind::Undefined { report.diagnostic.labels.len() } else { 1 }
}

fn key(file: &str, rule: Rule, place: &Label) -> Key {
    let (text, at) = (place.source.text(), place.span.start as usize);
    let line = text[text[..at].rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or("");
    let code =
        line.chars().filter(|&c| !c.is_whitespace() && c != char::REPLACEMENT_CHARACTER).take(LONGEST_CODE).collect();
    Key { file: file.to_owned(), rule: rule.id().to_owned(), code }
}
