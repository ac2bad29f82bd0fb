//! Finds the file that `alias(path)` or a relative name stands for.
//!
//! Search paths are set by running code. So the folders that `file_search_path/2` names are matched by their ends.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;
use subsolve_source::Source;

use super::directives::{Directives, FileSpec};
use super::file::Target;
use super::{Library, canonical};
use crate::Project;
use crate::syntax::{Atoms, Dialect, Flags, Parser, Term, TermId};

const EXTENSIONS: [&str; 4] = [".pl", ".prolog", ".pro", ""];

pub struct Search {
    root: Option<PathBuf>,
    /// The known files, by their name without folder and extension.
    files: FxHashMap<OsString, Vec<(PathBuf, Source)>>,
    /// By alias: how its folders end.
    folders: FxHashMap<String, Vec<PathBuf>>,
}

impl Search {
    pub fn new(project: &Project, sources: &[Source], paths: &[PathBuf]) -> Search {
        let root = project.root().map(Path::to_owned);
        let mut search = Search { root, files: FxHashMap::default(), folders: FxHashMap::default() };
        search.folders.insert("library".into(), project.library_folders().map(|path| canonical(&path)).collect());
        for (source, path) in sources.iter().zip(paths) {
            let stem = path.file_stem().unwrap_or_default().to_owned();
            search.files.entry(stem).or_default().push((path.clone(), source.clone()));
            let folder = path.parent().unwrap_or(path);
            if path.ends_with("pack.pl") {
                search.add("library", folder.join("prolog"));
            }
            search.note_declarations(source.text(), folder);
        }
        search
    }

    fn add(&mut self, alias: &str, folder: PathBuf) {
        self.folders.entry(alias.to_owned()).or_default().push(folder);
    }

    /// Reads the clauses that mention a search path, each from the line where it starts.
    fn note_declarations(&mut self, text: &str, folder: &Path) {
        let mentions = ["file_search_path(", "library_directory("]
            .into_iter()
            .flat_map(|word| memchr::memmem::find_iter(text.as_bytes(), word));
        let mut read = 0..0;
        for at in mentions {
            if read.contains(&at) {
                continue;
            }
            let is_start = |&start: &usize| !text[start..].starts_with(char::is_whitespace);
            let start = text[..at].rmatch_indices('\n').map(|(at, _)| at + 1).find(is_start).unwrap_or(0);
            let mut parser = Parser::new(&text[start..], Flags::of(Dialect::Swi), Atoms::default());
            let sentence = parser.sentence();
            read = start..start + parser.last_tokens().next_back().map_or(0, |(span, _)| span.end as usize);
            if let Some(Ok(sentence)) = sentence.filter(|_| read.contains(&at)) {
                self.note_declaration(Directives { terms: &parser.terms, atoms: &parser.atoms }, sentence.term, folder);
            }
        }
    }

    fn note_declaration(&mut self, syntax: Directives, sentence: TermId, here: &Path) {
        for term in syntax.terms.subterms(sentence) {
            let (alias, folder) = match syntax.call(term) {
                Some(("file_search_path", &[alias, folder])) => (syntax.call(alias).map_or("", |it| it.0), folder),
                Some(("library_directory", &[folder])) => ("library", folder),
                _ => continue,
            };
            // A folder that is computed is most often that of the file, or one that the clause names.
            let named: Vec<TermId> = match syntax.terms.get(folder) {
                Term::Var(_) => {
                    syntax.terms.subterms(sentence).filter(|&it| syntax.terms.children(it).is_empty()).collect()
                }
                _ => vec![folder],
            };
            if syntax.terms.var(folder).is_some() {
                self.add(alias, here.to_owned());
            }
            for spec in named.into_iter().filter_map(|term| syntax.file(term)) {
                let path = spec.path.trim_start_matches('/');
                let end: PathBuf =
                    Path::new(path).components().filter(|it| matches!(it, Component::Normal(_))).collect();
                self.add(alias, if end.as_os_str().is_empty() { canonical(&here.join(path)) } else { end });
            }
        }
    }

    pub fn source(&self, path: &Path) -> Option<&Source> {
        self.files.get(path.file_stem()?)?.iter().find(|(known, _)| known == path).map(|(_, source)| source)
    }

    /// The known files whose path ends like this, extension aside, each with the folder that is left.
    fn ending_in<'a>(&'a self, end: &'a Path) -> impl Iterator<Item = (&'a Path, &'a Path)> {
        let same_name = end.file_name().and_then(|stem| self.files.get(stem)).into_iter().flatten();
        let folder = end.parent().unwrap_or(end);
        same_name.filter_map(move |(path, _)| {
            let is_match = path.parent()?.ends_with(folder) && path.extension().is_some_and(|it| it != "plt");
            is_match.then_some((path.as_path(), path.ancestors().nth(end.components().count())?))
        })
    }

    pub fn locate(&self, spec: FileSpec, from: &Path, dialect: Dialect) -> Target {
        let found = match &spec.alias {
            Some(alias) => {
                self.through_alias(alias, spec.path.strip_suffix(".pl").unwrap_or(&spec.path), from, dialect)
            }
            // SWI-Prolog also tries the working folder, which is most often the project's.
            None => from.parent().into_iter().chain(self.root.as_deref()).find_map(|it| self.in_folder(it, &spec.path)),
        };
        found.unwrap_or(Target::Missing(Some(spec)))
    }

    fn in_folder(&self, folder: &Path, name: &str) -> Option<Target> {
        let mut names = EXTENSIONS.iter().map(|extension| folder.join(format!("{name}{extension}")));
        names.find(|path| path.is_file() || self.source(path).is_some()).map(|path| Target::File(canonical(&path)))
    }

    fn through_alias(&self, alias: &str, path: &str, from: &Path, dialect: Dialect) -> Option<Target> {
        let (end, index) = (Path::new(path), dialect.index());
        let declared = self.folders.get(alias).map_or(&[][..], Vec::as_slice);
        // Of several, the one that shares the most folders with the loading file.
        let nearest = |end: &Path, is_wanted: &dyn Fn(&Path) -> bool| {
            let shared = |path: &Path| path.components().zip(from.components()).take_while(|(a, b)| a == b).count();
            let found = self.ending_in(end).filter(|&(path, folder)| path != from && is_wanted(folder));
            found.max_by_key(|&(path, _)| shared(path)).map(|(path, _)| Target::File(path.to_owned()))
        };
        let in_declared = || {
            nearest(end, &|folder| declared.iter().any(|it| folder.ends_with(it)))
                .or_else(|| declared.iter().filter(|it| it.is_absolute()).find_map(|it| self.in_folder(it, path)))
        };
        let library = if alias == "library" { index.at(path) } else { index.at(&format!("{alias}/{path}")) };
        match library {
            Some(library) => {
                let copy = nearest(Path::new(library.path), &|folder| is_library_folder(folder, dialect));
                copy.or(Some(Target::Library(library)))
            }
            None if alias == "library" => in_declared().or_else(|| {
                let packs = from.ancestors().skip(1).filter(|folder| folder.join("pack.pl").is_file());
                packs.into_iter().find_map(|pack| self.in_folder(&pack.join("prolog"), path))
            }),
            None => in_declared()
                .or_else(|| nearest(end, &|folder| folder.ends_with(alias)))
                .or_else(|| nearest(end, &|_| self.ending_in(end).count() == 1)),
        }
    }
}

/// Whether a folder is laid out as the dialect's own library is, in its sources or its installation.
fn is_library_folder(folder: &Path, dialect: Dialect) -> bool {
    match dialect {
        Dialect::Swi => folder.ends_with("library"),
        _ => folder.ends_with("src/lib") && folder.join("builtins.pl").is_file(),
    }
}

/// The library that a file is a copy of, if it declares this module.
pub fn copy_of(path: &Path, module: &str, dialect: Dialect) -> Option<&'static Library> {
    let folder = path.ancestors().skip(1).find(|folder| is_library_folder(folder, dialect))?;
    let name = path.strip_prefix(folder).ok()?.to_str()?.strip_suffix(".pl")?;
    dialect.index().at(name).filter(|library| library.module == module)
}
