//! A program: its clauses by predicate, and its predicates by module.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::Target;
use super::gaps::Gaps;
use super::loader::Loaded;
use super::resolve::Provider;
use super::sorting::{Pending, sort};
use super::{Cause, File, FileId, Library, Place};
use crate::syntax::{Atom, Atoms, Dialect, Functor, Sentence, TermId};

pub type ModuleId = usize;
pub type PredId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neck {
    Rule,
    Grammar,
    Directive,
}

#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub file: FileId,
    /// Where its body's calls are looked up.
    pub module: ModuleId,
    pub sentence: Sentence,
    pub neck: Neck,
    /// Of a directive, the whole sentence.
    pub head: TermId,
    /// The guard of a `=>` rule, or what a grammar rule pushes back.
    pub beside_head: Option<TermId>,
    pub body: Option<TermId>,
    /// Whether it stands under an `:- if` that may not hold.
    pub conditional: bool,
    /// Whether it is a test that is meant to fail or to raise an error.
    pub expects_failure: bool,
}

#[derive(Debug)]
pub struct Predicate {
    pub functor: Functor,
    pub module: ModuleId,
    pub place: Place,
    pub clauses: Vec<Clause>,
    /// Whether its clauses here may not be all that it has.
    pub extensible: bool,
    /// Whether a directive says so, rather than an expansion or unread text.
    pub is_dynamic: bool,
    pub is_tabled: bool,
    /// Its `meta_predicate` declaration, a mark for each argument.
    pub meta: Vec<Meta>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meta {
    Plain,
    /// Gets a `module:` prefix.
    Qualified,
    /// Is called with this many more arguments.
    Closure(u16),
    Grammar,
}

/// A module, or files that are no modules and load one another.
#[derive(Debug, Default)]
pub struct Module {
    pub(super) defined: FxHashMap<Functor, PredId>,
    pub(super) imported: FxHashMap<Functor, (Provider, Functor)>,
    pub gaps: Gaps,
    /// Whether it has an expansion for all modules.
    pub(super) expands_others: bool,
    /// Whether its file is among those read, rather than only clauses for it.
    pub(super) has_source: bool,
    pub dialect: Dialect,
    pub library: Option<&'static Library>,
}

pub struct Program {
    pub files: Vec<File>,
    /// The files by their paths.
    pub ids: FxHashMap<PathBuf, FileId>,
    pub atoms: Atoms,
    pub modules: Vec<Module>,
    pub module_of: Vec<ModuleId>,
    pub predicates: Vec<Predicate>,
    /// Directives, and clauses that belong to no predicate.
    pub loose: Vec<Clause>,
    /// The goals of the directives `type`, `order`, `typeof`, `untyped` and `evaluable`.
    pub declarations: Vec<(FileId, TermId)>,
    /// What `arithmetic_function/1` adds to arithmetic.
    pub functions: Vec<Functor>,
    pub(super) named: FxHashMap<Atom, ModuleId>,
    pub(super) copies: FxHashMap<&'static str, ModuleId>,
    /// What a running program may assert, or reach through `user`.
    pub(super) asserted: FxHashSet<Functor>,
    /// What a file exports, or defines outside any module: it is there if that file has been loaded.
    pub elsewhere: FxHashMap<Functor, FileId>,
    /// The names that expansions for all modules may make or change.
    pub(super) rewritten: FxHashSet<Atom>,
    pub reductions: Vec<(Place, Cause)>,
}

impl Program {
    pub fn new(loaded: Loaded) -> Program {
        let Loaded { files, atoms, ids, libraries } = loaded;
        let loaded_file = |target: &Target| if let Target::File(path) = target { ids.get(path).copied() } else { None };
        let module_of = share_modules(&files, loaded_file);
        let mut program = Program {
            modules: files
                .iter()
                .map(|file| Module { has_source: true, dialect: file.flags.dialect, ..Module::default() })
                .collect(),
            files: Vec::new(),
            ids: ids.clone(),
            atoms,
            module_of,
            predicates: Vec::new(),
            loose: Vec::new(),
            declarations: Vec::new(),
            functions: Vec::new(),
            named: FxHashMap::default(),
            copies: FxHashMap::default(),
            asserted: FxHashSet::default(),
            elsewhere: FxHashMap::default(),
            rewritten: FxHashSet::default(),
            reductions: Vec::new(),
        };
        for (id, file) in files.iter().enumerate() {
            let module = program.module_of[id];
            if let Some(name) = file.header.and_then(|name| file.terms.atom(name)) {
                program.named.entry(name).or_insert(module);
            }
            if let Some(&library) = libraries.get(&id) {
                program.modules[module].library = Some(library);
                program.copies.entry(library.path).or_insert(module);
            }
        }
        let (names, mut pending) = (std::mem::take(&mut program.atoms), Pending::default());
        pending.declares_long_arrow =
            files.iter().any(|file| file.header.is_none() && file.exported_operators.iter().any(|it| it.name == "==>"));
        for (id, file) in files.iter().enumerate() {
            let syntax = file.directives(&names);
            sort(&mut program, &mut pending, id, file, syntax);
        }
        program.atoms = names;
        program.import(&files, loaded_file);
        program.files = files;
        program.follow_expansions(&pending.expansions);
        program.follow_assertions(&pending.building);
        program.spread_expansions(loaded_file);
        let mut defining = FxHashMap::default();
        pending.directives.into_iter().for_each(|directive| program.note_directive(directive, &mut defining));
        program
    }

    /// Whether a module defines or imports a predicate.
    pub fn has(&self, module: ModuleId, functor: Functor) -> bool {
        self.defined(module, functor).is_some() || self.modules[module].imported.contains_key(&functor)
    }

    pub fn defined(&self, module: ModuleId, functor: Functor) -> Option<PredId> {
        self.modules[module].defined.get(&functor).copied()
    }
}

/// A file that is no module joins the module of each file that loads it.
fn share_modules(files: &[File], loaded_file: impl Fn(&Target) -> Option<FileId>) -> Vec<ModuleId> {
    let mut parent: Vec<FileId> = (0..files.len()).collect();
    let root = |parent: &mut [FileId], mut file: FileId| {
        while parent[file] != file {
            parent[file] = parent[parent[file]];
            file = parent[file];
        }
        file
    };
    for (id, file) in files.iter().enumerate() {
        for part in file.loads.iter().filter_map(|load| loaded_file(&load.target)) {
            if files[part].header.is_none() {
                let [part, whole] = [part, id].map(|file| root(&mut parent, file));
                parent[part] = whole;
            }
        }
    }
    (0..files.len()).map(|file| root(&mut parent, file)).collect()
}
