//! Reads the files of a program, and those that they load, in parallel.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::{Source, Span};

use super::directives::{FileSpec, Loading};
use super::file::{Load, Target};
use super::reading::{Start, Surroundings};
use super::search::{Search, copy_of};
use super::{File, FileId, Library, language};
use crate::syntax::{Atoms, Dialect, Flags, Operator, Sentence, Term, atoms};
use crate::{Options, Project};

/// The files given, then those that they load.
pub struct Loaded {
    pub files: Vec<File>,
    pub atoms: Atoms,
    pub ids: FxHashMap<PathBuf, FileId>,
    /// The files that are a copy of one of their dialect's libraries.
    pub libraries: FxHashMap<FileId, &'static Library>,
}

/// Reads the sources and, from the disk, what they load. A source's name is its path.
pub fn load(project: &Project, sources: &[Source], options: &Options) -> Loaded {
    let loader = Loader::new(project, sources, options);
    let mut paths = loader.paths.clone();
    let mut ids: FxHashMap<PathBuf, FileId> = paths.iter().cloned().zip(0..sources.len()).rev().collect();
    let mut done: Vec<(File, Atoms)> = Vec::new();
    let mut waiting = sources.to_vec();
    while !waiting.is_empty() {
        let first = done.len();
        let read = |(source, path): (&Source, &PathBuf)| loader.read(source, path, loader.flags(source), &[]);
        done.par_extend(waiting.par_iter().zip(&paths[first..]).map(read));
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
    loader.inherit_syntax(&mut done, &paths, &ids);
    if loader.chosen.is_none() {
        skip_answer_sets(&mut done, &paths);
    }

    let (mut atoms, mut libraries) = (Atoms::default(), FxHashMap::default());
    let merge = |(id, (mut file, own)): (FileId, (File, Atoms))| {
        let module = file.header.and_then(|name| file.terms.atom(name));
        libraries
            .extend(module.and_then(|name| copy_of(&paths[id], &own[name], file.flags.dialect)).map(|it| (id, it)));
        let renamed = atoms.absorb(own);
        file.terms.rename(&renamed);
        file.documentation.terms.rename(&renamed);
        file
    };
    let files = done.into_iter().enumerate().map(merge).collect();
    Loaded { files, atoms, ids, libraries }
}

/// A file that does not exist yet still gets the real path of its folder.
pub fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// A path as messages show it: relative, if it is below the working folder.
pub(crate) fn shown(path: &Path) -> &Path {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path)
}

/// Many answer set programs are Prolog too. So where most of a folder's files are plainly such, its others may be.
fn skip_answer_sets(done: &mut [(File, Atoms)], paths: &[PathBuf]) {
    let mut folders: FxHashMap<Option<&Path>, (usize, usize)> = FxHashMap::default();
    for ((file, _), path) in done.iter().zip(paths) {
        let (plainly, all) = folders.entry(path.parent()).or_default();
        (*plainly, *all) = (*plainly + usize::from(file.signs.of_answer_sets()), *all + 1);
    }
    for ((file, _), path) in done.iter_mut().zip(paths) {
        let (plainly, all) = folders[&path.parent()];
        let is_outvoted = plainly > 1 && 2 * plainly >= all && !file.signs.of_prolog;
        let is_their_query = plainly > 0 && file.signs.has_only_queries() && !file.sentences.is_empty();
        let is_among_them = (is_outvoted || is_their_query) && file.skipped.is_none();
        if file.signs.of_answer_sets() || is_among_them {
            *file = File { skipped: Some(language::ANSWER_SETS), ..File::empty(&file.source, file.flags) };
        }
    }
}

/// What a file gives to the reader of a file that loads it.
#[derive(Default)]
struct Offer {
    operators: Vec<Operator>,
    passed_on: Vec<Target>,
}

pub struct Loader<'a> {
    options: &'a Options<'a>,
    paths: Vec<PathBuf>,
    search: Search,
    /// The dialect that the user names, and the one that most files show.
    chosen: Option<Dialect>,
    usual: Dialect,
    offers: Mutex<FxHashMap<PathBuf, Arc<Offer>>>,
}

impl<'a> Loader<'a> {
    pub fn new(project: &Project, sources: &[Source], options: &'a Options) -> Loader<'a> {
        let paths: Vec<PathBuf> = sources.iter().map(|source| canonical(Path::new(source.name()))).collect();
        let shown: Vec<_> = sources.iter().filter_map(|source| language::dialect_by_imports(source.text())).collect();
        let scryer = shown.iter().filter(|&&dialect| dialect == Dialect::Scryer).count();
        let usual =
            if 2 * scryer > shown.len() && 5 * scryer >= sources.len() { Dialect::Scryer } else { Dialect::Swi };
        let (search, chosen) = (Search::new(project, sources, &paths), options.dialect.or(project.settings().dialect));
        Loader { options, paths, search, chosen, usual, offers: Mutex::default() }
    }

    fn flags(&self, source: &Source) -> Flags {
        Flags::of(self.chosen.or_else(|| language::dialect_by_imports(source.text())).unwrap_or(self.usual))
    }

    /// The files that a source loads.
    pub fn loaded_by(&self, source: &Source) -> Vec<PathBuf> {
        let (file, _) = self.read(source, &canonical(Path::new(source.name())), self.flags(source), &[]);
        let path = |load: Load| if let Target::File(path) = load.target { Some(path) } else { None };
        file.loads.into_iter().filter_map(path).collect()
    }

    fn read(&self, source: &Source, path: &Path, flags: Flags, operators: &[Operator]) -> (File, Atoms) {
        let deadline = self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let around = Around { loader: self, path, dialect: flags.dialect, header_only: false };
        let (mut file, atoms) = File::read(source, Start { flags, operators, deadline }, &around);
        let is_unreadable = file.unread.len() >= file.sentences.len().max(1);
        if let Some(language) =
            is_unreadable.then(|| language::other_language(source.text())).flatten().or(file.skipped)
        {
            return (File { skipped: Some(language), ..File::empty(source, flags) }, Atoms::default());
        }
        // Declarations stand beside their file, and PlUnit loads the tests there into its module.
        for side_file in ["typ", "plt"].map(|extension| path.with_extension(extension)) {
            if path.extension().is_some_and(|it| it != "typ") && side_file != path && side_file.is_file() {
                let (target, span) = (Target::File(side_file), Span::default());
                file.loads.push(Load { target, loading: Loading::Import, imports: None, span, is_certain: false });
            }
        }
        (file, atoms)
    }

    /// Reads again the files whose syntax depends on the ones that load them.
    fn inherit_syntax(&self, done: &mut [(File, Atoms)], paths: &[PathBuf], ids: &FxHashMap<PathBuf, FileId>) {
        let mut loaders: Vec<Vec<FileId>> = vec![Vec::new(); done.len()];
        for (id, (file, _)) in done.iter().enumerate() {
            for load in &file.loads {
                let Target::File(path) = &load.target else { continue };
                ids.get(path).into_iter().filter(|&&part| part != id).for_each(|&part| loaders[part].push(id));
            }
        }
        let mut anywhere = None;
        for id in 0..done.len() {
            let (file, source) = (&done[id].0, done[id].0.source.clone());
            // A file that is no module goes on with the flags of the one that loads it.
            let own = self.flags(&source);
            let inherits = file.header.is_none() && own.dialect == self.usual && !source.name().ends_with(".typ");
            let flags = loaders[id].first().filter(|_| inherits).map_or(own, |&loader| done[loader].0.flags);
            if file.skipped.is_some() || file.timed_out || (file.unread.is_empty() && flags == own) {
                continue;
            }
            let inherited = inherited_operators(done, &loaders, id);
            if flags != own || !inherited.is_empty() {
                let again = self.read(&source, &paths[id], flags, &inherited);
                if again.0.unread.len() <= done[id].0.unread.len() {
                    done[id] = again;
                }
            }
            // Only running the program would tell whether these are in force. They are tried where one is missed.
            for candidates in
                anywhere.get_or_insert_with(|| [false, true].map(|exports| operators_anywhere(done, exports)))
            {
                let (file, atoms) = &done[id];
                let is_missed =
                    |it: &Operator| file.unread.iter().any(|unread| unread.error.operators.contains(&it.name));
                if candidates.iter().any(is_missed) {
                    let is_used = |it: &&Operator| atoms.get(&it.name).is_some();
                    let operators: Vec<Operator> =
                        candidates.iter().filter(is_used).chain(&inherited).cloned().collect();
                    let again = self.read(&source, &paths[id], flags, &operators);
                    if again.0.unread.len() < file.unread.len() {
                        done[id] = again;
                    }
                }
                // A solver exports the operators of its language, and that does not make its input Prolog.
                if done[id].0.signs.of_answer_sets() {
                    break;
                }
            }
        }
    }

    fn offer(&self, path: &Path) -> Arc<Offer> {
        let offers = || self.offers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = offers().get(path) {
            return known.clone();
        }
        let source = self.search.source(path).cloned().or_else(|| Source::read(path).ok());
        let offer = source.map_or_else(Offer::default, |source| {
            let flags = self.flags(&source);
            let around = Around { loader: self, path, dialect: flags.dialect, header_only: true };
            let (file, _) = File::read(&source, Start { flags, operators: &[], deadline: None }, &around);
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

/// The operators of the module that a file is a part of, and those that its loaders declare for all modules.
fn inherited_operators(done: &[(File, Atoms)], loaders: &[Vec<FileId>], id: FileId) -> Vec<Operator> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter([id]));
    let mut rest = vec![(id, done[id].0.header.is_none())];
    while let Some((part, shares_module)) = rest.pop() {
        for &loader in loaders[part].iter().filter(|&&loader| seen.insert(loader)) {
            let file = &done[loader].0;
            if shares_module || file.header.is_none() {
                found.extend_from_slice(&file.operators);
            }
            rest.push((loader, shares_module && file.header.is_none()));
        }
    }
    found
}

/// The operators that some file declares for `user`, or has in a clause that may declare them when it runs.
/// Its `exports` may count too, since what the top level imports is in force in every module.
fn operators_anywhere(done: &[(File, Atoms)], exports: bool) -> Vec<Operator> {
    let mut found = Vec::new();
    for (file, names) in done {
        let (terms, syntax) = (&file.terms, file.directives(names));
        let is_operator = |&term: &_| matches!(terms.get(term), Term::Compound(atoms::OP, [_, _, _]));
        let has_operator = |(sentence, _): &&(Sentence, bool)| file.text(sentence.term).contains("op(");
        for (sentence, _) in file.sentences.iter().filter(has_operator) {
            let goals = syntax.goals(sentence.term).filter(|_| file.header.is_some()).unwrap_or_default();
            let is_local = |goal| {
                (!exports && file.exports.contains(&goal))
                    || (goals.contains(&goal) && !file.text(goal).contains("user:"))
            };
            let declared = terms.subterms(sentence.term).filter(is_operator).filter(|&goal| !is_local(goal));
            found.extend(declared.flat_map(|goal| syntax.operators(goal)).filter(|operator| operator.priority > 0));
        }
    }
    found
}

struct Around<'a> {
    loader: &'a Loader<'a>,
    path: &'a Path,
    dialect: Dialect,
    header_only: bool,
}

impl Surroundings for Around<'_> {
    fn locate(&self, spec: FileSpec) -> Target {
        self.loader.search.locate(spec, self.path, self.dialect)
    }

    fn operators(&self, target: &Target) -> Vec<Operator> {
        let (mut found, mut seen, mut rest) = (Vec::new(), FxHashSet::default(), vec![target.clone()]);
        while let Some(target) = rest.pop() {
            match target {
                Target::Library(library) => found.extend_from_slice(library.operators()),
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
