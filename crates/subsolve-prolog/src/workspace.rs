//! A project on the disk: its root, its settings and its files.

use std::path::{Component, Path, PathBuf};

use ignore::WalkBuilder;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use subsolve_source::{Diagnostic, Source, Span};

use crate::project::{Loader, canonical, foreign, shown};
use crate::{Cause, Checked, Options, Reduction, Settings, check_among};

const SETTINGS_FILE: &str = "subsolve.toml";
/// The extensions of the files that are checked in a folder.
const EXTENSIONS: [&str; 4] = ["pl", "pro", "prolog", "plt"];
/// The code around the given files is not read if the project has more entries, or more bytes of it.
const MOST_ENTRIES: usize = 200_000;
const MOST_BYTES: u64 = 64 << 20;

/// The code that a file is checked with.
#[derive(Clone, Debug, Default)]
pub struct Project {
    root: Option<PathBuf>,
    settings: Settings,
    excluded: Option<Gitignore>,
}

impl Project {
    /// The root of the project that holds a file or folder: the nearest folder with a `subsolve.toml` or a `.git`, or
    /// else with a `pack.pl`. The file need not exist.
    pub fn root_of(path: &Path) -> Option<PathBuf> {
        let path = canonical(path);
        let having = |names: &[&str]| path.ancestors().find(|folder| names.iter().any(|it| folder.join(it).exists()));
        having(&[SETTINGS_FILE, ".git"]).or_else(|| having(&["pack.pl"])).map(Path::to_owned)
    }

    /// The project that holds a file or folder.
    pub fn of(path: &Path) -> Result<Project, Diagnostic> {
        let Some(root) = Project::root_of(path) else { return Ok(Project::default()) };
        let file = root.join(SETTINGS_FILE);
        let settings = if file.exists() { Settings::parse(&Source::read(shown(&file))?)? } else { Settings::default() };
        Project::new(&root, settings)
    }

    /// A project whose root and settings are known.
    pub fn new(root: &Path, settings: Settings) -> Result<Project, Diagnostic> {
        let root = canonical(root);
        let refuse =
            |error| Diagnostic::new(format!("{}: exclude: {error}", shown(&root.join(SETTINGS_FILE)).display()));
        let mut patterns = GitignoreBuilder::new(&root);
        for pattern in &settings.exclude {
            patterns
                .add_line(None, pattern.strip_prefix('.').filter(|it| it.starts_with('/')).unwrap_or(pattern))
                .map_err(refuse)?;
        }
        Ok(Project { excluded: Some(patterns.build().map_err(refuse)?), root: Some(root), settings })
    }

    /// `None` for files that are in no project.
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Those of its `subsolve.toml`, or the defaults.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    fn below_root(&self, path: &Path) -> PathBuf {
        let path: PathBuf = self.root().unwrap_or(Path::new(".")).join(path).components().collect();
        Some(shown(&path)).filter(|path| *path != Path::new("")).unwrap_or(Path::new(".")).to_owned()
    }

    /// What is checked when no path is given.
    pub fn default_paths(&self) -> Vec<PathBuf> {
        match &self.settings.paths[..] {
            [] => vec![self.below_root(Path::new(""))],
            paths => paths.iter().map(|path| self.below_root(path)).collect(),
        }
    }

    /// The file that the settings name as the baseline.
    pub fn baseline_file(&self) -> Option<PathBuf> {
        self.settings.baseline.as_ref().map(|path| self.below_root(path))
    }

    pub(crate) fn library_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.settings.library_paths.iter().map(|path| self.below_root(path))
    }

    /// The names that its code in other languages may define.
    pub(crate) fn foreign_names(&self) -> FxHashSet<String> {
        let entries = self.root().into_iter().flat_map(|root| self.walk(root, None, &foreign::EXTENSIONS));
        foreign::words(entries.take(MOST_ENTRIES).flatten().flatten().collect())
    }

    /// Whether the settings exclude a file or folder.
    pub fn excludes(&self, path: &Path) -> bool {
        let (Some(root), Some(patterns)) = (self.root(), self.excluded.as_ref().filter(|it| !it.is_empty())) else {
            return false;
        };
        let path = canonical(path);
        path.starts_with(root) && patterns.matched_path_or_any_parents(&path, path.is_dir()).is_ignore()
    }

    /// The Prolog files in a folder and below it, sorted; any other path stands for itself.
    /// What is hidden, excluded or ignored by Git is passed over, and so are links to folders.
    pub fn files(&self, path: &Path) -> Vec<Result<PathBuf, Diagnostic>> {
        if !path.is_dir() {
            return vec![Ok(path.to_owned())];
        }
        let refuse = |error| Diagnostic::new(format!("cannot read {error}"));
        let mut found: Vec<_> =
            self.walk(path, None, &EXTENSIONS).filter_map(|entry| entry.map_err(refuse).transpose()).collect();
        if found.is_empty() {
            let message = format!("{} holds no .pl, .pro, .prolog or .plt file that is not excluded", path.display());
            found.push(Err(Diagnostic::new(message)));
        }
        found
    }

    /// Gives `None` for each entry that is no file with one of the extensions.
    fn walk(
        &self,
        folder: &Path,
        depth: Option<usize>,
        extensions: &'static [&str],
    ) -> impl Iterator<Item = Result<Option<PathBuf>, ignore::Error>> + use<> {
        let (mut walk, project) = (WalkBuilder::new(folder), self.clone());
        // One person's global ignore file must not change what a project's check finds.
        walk.max_depth(depth).git_global(false).sort_by_file_name(Ord::cmp);
        walk.filter_entry(move |entry| !project.excludes(entry.path()));
        let is_wanted = move |path: &PathBuf| {
            path.extension().is_some_and(|it| extensions.iter().any(|&e| it == e)) && path.is_file()
        };
        walk.build().map(move |entry| Ok(Some(entry?.into_path()).filter(is_wanted)))
    }

    /// As [`check`](crate::check), with the settings and the other files of the project. A source replaces the file
    /// that it is named after, so it may be text that is not saved yet.
    ///
    /// Outside any project, the other files are those in a source's folder, or the one above, that load it.
    pub fn check(&self, sources: &[Source], options: &Options) -> Vec<Checked> {
        let given: FxHashSet<PathBuf> = sources.iter().map(|source| canonical(Path::new(source.name()))).collect();
        let others = match self.root() {
            Some(root) => self.read_others(self.walk(root, None, &EXTENSIONS), &given),
            None => Some(self.loaders(given, options)),
        };
        let is_too_large = others.is_none();
        let mut checked = check_among(self, sources, others.unwrap_or_default(), options);
        for file in checked.iter_mut().filter(|_| is_too_large) {
            file.reductions.insert(0, Reduction { cause: Cause::LargeProject, span: Span::default() });
        }
        checked
    }

    /// `None` if they are too many.
    fn read_others(
        &self,
        entries: impl Iterator<Item = Result<Option<PathBuf>, ignore::Error>>,
        given: &FxHashSet<PathBuf>,
    ) -> Option<Vec<Source>> {
        let entries: Vec<_> = entries.take(MOST_ENTRIES + 1).collect();
        let is_whole = entries.len() <= MOST_ENTRIES;
        let paths: Vec<PathBuf> =
            entries.into_iter().flatten().flatten().filter(|it| !given.contains(&canonical(it))).collect();
        let bytes: u64 = paths.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
        (is_whole && bytes <= MOST_BYTES)
            .then(|| paths.par_iter().filter_map(|path| Source::read(shown(path)).ok()).collect())
    }

    fn loaders(&self, mut wanted: FxHashSet<PathBuf>, options: &Options) -> Vec<Source> {
        let mut folders: Vec<&Path> = wanted.iter().flat_map(|path| path.ancestors().skip(1).take(2)).collect();
        folders.sort_unstable();
        folders.dedup();
        let entries = folders.into_iter().flat_map(|folder| self.walk(folder, Some(1), &EXTENSIONS));
        let mut neighbours = self.read_others(entries, &wanted).unwrap_or_default();
        let (loader, mut found) = (Loader::new(self, &[], options), Vec::new());
        let mut newest: Vec<PathBuf> = wanted.iter().cloned().collect();
        while !newest.is_empty() {
            let stems: Vec<&str> = newest.iter().filter_map(|path| path.file_stem()?.to_str()).collect();
            let loads_one = |source: &Source| {
                stems.iter().any(|stem| source.text().contains(stem) || source.name().ends_with(&format!("{stem}.pl")))
                    && loader.loaded_by(source).iter().any(|path| wanted.contains(path))
            };
            let loading: Vec<Source>;
            (loading, neighbours) = neighbours.into_iter().partition(loads_one);
            newest = loading.iter().map(|source| canonical(Path::new(source.name()))).collect();
            wanted.extend(newest.iter().cloned());
            found.extend(loading);
        }
        found
    }
}

/// Whether a `.gitignore` of its repository covers a Prolog file, which need not exist or have its extension.
pub(crate) fn is_ignored_by_git(file: &Path) -> bool {
    let file = std::path::absolute(file).unwrap_or_default().components().fold(PathBuf::new(), |mut path, part| {
        if part == Component::ParentDir {
            _ = path.pop()
        } else {
            path.push(part)
        }
        path
    });
    let Some(root) = file.ancestors().find(|folder| folder.join(".git").exists()) else { return false };
    let mut folders = file.ancestors().skip(1).take_while(|folder| folder.starts_with(root));
    folders.any(|folder| {
        let (patterns, _) = Gitignore::new(folder.join(".gitignore"));
        [&file, &file.with_extension("pl")].iter().any(|it| patterns.matched_path_or_any_parents(it, false).is_ignore())
    })
}
