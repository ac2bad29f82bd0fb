//! The `[prolog]` table of `subsolve.toml`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use subsolve_source::{Diagnostic, Severity, Source};

use crate::{Dialect, Rule};

/// A project's settings. Its paths are relative to the project's root.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Settings {
    /// What is checked when no path is given. If there are none, that is the whole project.
    pub paths: Vec<PathBuf>,
    /// Patterns as in `.gitignore`, for the files that are never checked.
    pub exclude: Vec<String>,
    /// If there is none, each file's imports tell.
    pub dialect: Option<Dialect>,
    /// The folders that `library(...)` also searches.
    pub library_paths: Vec<PathBuf>,
    /// The file of reports that are known and not shown.
    pub baseline: Option<PathBuf>,
    /// As [`Options::strict`](crate::Options::strict).
    pub strict: bool,
    /// The rules whose severity is not their default.
    pub rules: BTreeMap<Rule, Level>,
}

/// What becomes of a rule's reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// They are dropped.
    Off,
    /// They are shown on request.
    Note,
    /// They are shown, as likely faults.
    Warning,
    /// They are shown, as certain ones.
    Error,
}

impl Settings {
    /// Reads the text of a `subsolve.toml`. An unknown key or rule is refused with its place.
    pub fn parse(source: &Source) -> Result<Settings, Diagnostic> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Tables {
            #[serde(default)]
            prolog: Settings,
        }
        let refuse = |error: toml::de::Error| {
            let span = error.span().unwrap_or_default().into();
            source.misencoded(span).unwrap_or_else(|| Diagnostic::new(error.message()).label(source, span, ""))
        };
        let settings = toml::from_str::<Tables>(source.text()).map_err(refuse)?.prolog;
        let misencoded = format!("{settings:?}").contains(char::REPLACEMENT_CHARACTER);
        misencoded.then(|| source.misencoded((0..source.text().len()).into())).flatten().map_or(Ok(settings), Err)
    }

    /// `None` if the rule is off.
    pub fn severity(&self, rule: Rule) -> Option<Severity> {
        match self.rules.get(&rule) {
            None => Some(rule.severity()),
            Some(Level::Off) => None,
            Some(Level::Note) => Some(Severity::Note),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Error) => Some(Severity::Error),
        }
    }
}
