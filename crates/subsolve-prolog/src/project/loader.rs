//! Finds the files to check and those that they load, and reads them in parallel.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::{Diagnostic, Source};

use super::directives::{FileSpec, Loading};
use super::file::{Load, Surroundings, Target};
use super::{File, FileId, Library};
use crate::Options;
use crate::syntax::{Atoms, Operator};

/// The extensions of the files that are checked in a folder.
const EXTENSIONS: [&str; 3] = ["pl", "prolog", "plt"];

/// The Prolog files in a folder and below it, sorted; any other path stands for itself.
/// Hidden entries and links to folders are passed over.
pub fn find_files(path: &Path) -> Vec<Result<PathBuf, Diagnostic>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let (mut files, mut errors, mut folders) = (Vec::new(), Vec::new(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        match folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>) {
            Err(error) => errors.push(Diagnostic::new(format!("cannot read {}: {error}", folder.display()))),
            Ok(entries) => {
                for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
                    let path = entry.path();
                    if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                        folders.push(path);
                    } else if path.extension().is_some_and(|it| EXTENSIONS.iter().any(|&e| it == e)) && path.is_file() {
                        files.push(path);
                    }
                }
            }
        }
    }
    if files.is_empty() && errors.is_empty() {
        errors.push(Diagnostic::new(format!("{} holds no .pl, .prolog or .plt file", path.display())));
    }
    files.sort();
    files.into_iter().map(Ok).chain(errors.into_iter().map(Err)).collect()
}

/// The files given, then those that they load.
pub struct Loaded {
    pub files: Vec<File>,
    pub atoms: Atoms,
    pub ids: FxHashMap<PathBuf, FileId>,
    /// The files that are a copy of one of SWI-Prolog's libraries.
    pub libraries: FxHashMap<FileId, &'static Library>,
}

/// Reads the sources and, from the disk, what they load. A source's name is its path.
pub fn load(sources: &[Source], options: &Options) -> Loaded {
    let mut paths: Vec<PathBuf> = sources.iter().map(|source| canonical(Path::new(source.name()))).collect();
    let loader = Loader::new(sources, &paths);
    let mut ids: FxHashMap<PathBuf, FileId> = paths.iter().cloned().zip(0..sources.len()).rev().collect();
    let read = |source: &Source, path: &Path, inherited: &[Operator]| {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let around = Around { loader: &loader, path, header_only: false };
        let (mut file, atoms) = File::read(source, inherited, &around, deadline);
        let side_file = path.with_extension("typ");
        if side_file != path && side_file.is_file() {
            file.loads.push(Load { target: Target::File(side_file), loading: Loading::Import, imports: None });
        }
        (file, atoms)
    };

    let mut done: Vec<(File, Atoms)> = Vec::new();
    let mut waiting = sources.to_vec();
    while !waiting.is_empty() {
        let first = done.len();
        done.par_extend(waiting.par_iter().zip(&paths[first..]).map(|(source, path)| read(source, path, &[])));
        waiting.clear();
        for load in done[first..].iter().flat_map(|(file, _)| &file.loads) {
            if let Target::File(path) = &load.target
                && !ids.contains_key(path)
                && let Ok(source) = Source::read(shown(path))
            {
                ids.insert(path.clone(), paths.len());
                paths.push(path.clone());
                waiting.push(source);
            }
        }
    }

    // A file that is no module is read with the operators of the file that loads it.
    for loading in 0..done.len() {
        let parts = done[loading].0.loads.iter().filter_map(|load| match &load.target {
            Target::File(path) => ids.get(path).copied(),
            _ => None,
        });
        for part in parts.collect::<Vec<_>>() {
            let file = &done[part].0;
            if file.header.is_none() && !file.errors.is_empty() && part != loading {
                done[part] = read(&file.source, &paths[part], &done[loading].0.operators);
            }
        }
    }

    let mut atoms = Atoms::default();
    let merge = |(mut file, own): (File, Atoms)| {
        let renamed = atoms.absorb(own);
        file.terms.rename(&renamed);
        file.documentation.terms.rename(&renamed);
        file
    };
    let files = done.into_iter().map(merge).collect();
    let library = |path: &Path| Library::at(path.to_str()?.rsplit_once("/library/")?.1.strip_suffix(".pl")?);
    let libraries = paths.iter().enumerate().filter_map(|(id, path)| Some((id, library(path)?))).collect();
    Loaded { files, atoms, ids, libraries }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A path as messages show it: relative, if it is below the working folder.
fn shown(path: &Path) -> &Path {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path)
}

/// What a file gives to the reader of a file that loads it.
#[derive(Default)]
struct Offer {
    operators: Vec<Operator>,
    passed_on: Vec<Target>,
}

struct Loader {
    /// The given files, by their name without folder and extension.
    given: FxHashMap<OsString, Vec<(PathBuf, Source)>>,
    offers: Mutex<FxHashMap<PathBuf, Arc<Offer>>>,
}

impl Loader {
    fn new(sources: &[Source], paths: &[PathBuf]) -> Loader {
        let mut given: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (source, path) in sources.iter().zip(paths) {
            let stem = path.file_stem().unwrap_or_default().to_owned();
            given.entry(stem).or_default().push((path.clone(), source.clone()));
        }
        Loader { given, offers: Mutex::default() }
    }

    /// The given files whose path ends like this, extension aside.
    fn ending_in(&self, end: &Path) -> impl Iterator<Item = &(PathBuf, Source)> {
        let same_name = end.file_stem().and_then(|stem| self.given.get(stem));
        let folder = end.parent().unwrap_or(end);
        same_name.into_iter().flatten().filter(move |(path, _)| path.parent().is_some_and(|it| it.ends_with(folder)))
    }

    /// Search paths are set by running code, so an alias is matched against the folders of the given files.
    fn search(&self, alias: &str, path: &str) -> Target {
        let path = path.strip_suffix(".pl").unwrap_or(path);
        let library = if alias == "library" { Library::at(path) } else { Library::at(&format!("{alias}/{path}")) };
        let given = |end: String| {
            let end = PathBuf::from(end);
            let mut found = self.ending_in(&end);
            found.next().filter(|_| found.next().is_none()).map(|(path, _)| Target::File(path.clone()))
        };
        match library {
            Some(library) => given(format!("library/{}", library.path)).unwrap_or(Target::Library(library)),
            None => given(format!("{alias}/{path}")).or_else(|| given(path.to_owned())).unwrap_or(Target::Missing),
        }
    }

    fn offer(&self, path: &Path) -> Arc<Offer> {
        let offers = || self.offers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = offers().get(path) {
            return known.clone();
        }
        let given = self.ending_in(path).find(|(given, _)| given == path).map(|(_, source)| source.clone());
        let offer = given.or_else(|| Source::read(path).ok()).map_or_else(Offer::default, |source| {
            let (file, _) = File::read(&source, &[], &Around { loader: self, path, header_only: true }, None);
            let passed_on = file.loads.into_iter().filter(|load| match load.loading {
                Loading::Reexport => true,
                Loading::Import => file.header.is_none(),
                Loading::Autoload => false,
            });
            Offer { operators: file.exported_operators, passed_on: passed_on.map(|load| load.target).collect() }
        });
        offers().entry(path.to_owned()).or_insert(Arc::new(offer)).clone()
    }
}

struct Around<'a> {
    loader: &'a Loader,
    path: &'a Path,
    header_only: bool,
}

impl Surroundings for Around<'_> {
    fn locate(&self, spec: &FileSpec) -> Target {
        if let Some(alias) = &spec.alias {
            return self.loader.search(alias, &spec.path);
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let names = [".pl", ".prolog", ""].map(|extension| folder.join(format!("{}{extension}", spec.path)));
        let exists = |path: &&PathBuf| path.is_file() || self.loader.ending_in(path).any(|(given, _)| given == *path);
        names.iter().find(exists).map_or(Target::Missing, |path| Target::File(canonical(path)))
    }

    fn operators(&self, target: &Target) -> Vec<Operator> {
        let (mut found, mut seen, mut rest) = (Vec::new(), FxHashSet::default(), vec![target.clone()]);
        while let Some(target) = rest.pop() {
            match target {
                Target::Library(library) => found.extend(library.operators()),
                Target::File(path) if !self.header_only && seen.insert(path.clone()) => {
                    let offer = self.loader.offer(&path);
                    found.extend_from_slice(&offer.operators);
                    rest.extend_from_slice(&offer.passed_on);
                }
                _ => {}
            }
        }
        found
    }

    fn header_only(&self) -> bool {
        self.header_only
    }
}
