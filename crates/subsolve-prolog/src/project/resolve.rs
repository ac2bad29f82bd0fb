//! Imports, and what a call refers to.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::closest;

use super::directives::Loading;
use super::file::{Load, Target};
use super::{File, FileId, Library, ModuleId, PredId, Program};
use crate::syntax::{Atom, Functor, atoms};

/// How many modules a name is followed through.
const LONGEST_REEXPORT: usize = 32;

#[derive(Clone, Copy, Debug)]
pub enum Provider {
    Module(ModuleId),
    Library(&'static Library),
    Missing,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Defined(PredId),
    /// With the name that it has there.
    Library(&'static Library, Functor),
    /// It may exist, and nothing more is known.
    Unknown,
    Undefined,
}

impl Program {
    pub(super) fn import(&mut self, files: &[File], loaded_file: impl Fn(&Target) -> Option<FileId>) {
        let mut exports = FxHashMap::default();
        for (id, file) in files.iter().enumerate() {
            let module = self.module_of[id];
            self.global.extend(file.exported());
            for load in &file.loads {
                let (provider, (offered, complete)) = match (&load.target, loaded_file(&load.target)) {
                    (_, Some(part)) if files[part].header.is_none() => continue,
                    (_, Some(part)) => {
                        let all = exports.entry(part).or_insert_with(|| self.exports(files, part, &loaded_file));
                        (Provider::Module(self.module_of[part]), all.clone())
                    }
                    (Target::Library(library), _) => (Provider::Library(library), (self.known(library), true)),
                    _ => (Provider::Missing, (Vec::new(), false)),
                };
                let (names, is_listed) = self.selected(file, load, offered);
                self.modules[module].open |= !complete && !is_listed;
                for (here, there) in names {
                    self.modules[module].imported.entry(here).or_insert((provider, there));
                }
            }
        }
    }

    /// A library's predicates, less those whose name no file mentions.
    fn known(&self, library: &Library) -> Vec<Functor> {
        library.predicates().filter_map(|(name, arity)| Some(Functor { name: self.atoms.get(name)?, arity })).collect()
    }

    /// What a module exports and reexports, and whether that is surely all.
    fn exports(
        &self,
        files: &[File],
        start: FileId,
        loaded_file: impl Fn(&Target) -> Option<FileId>,
    ) -> (Vec<Functor>, bool) {
        let (mut names, mut complete) = (Vec::new(), true);
        let (mut rest, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        while let Some(id) = rest.pop() {
            let file = &files[id];
            names.extend(file.exported());
            for load in file.loads.iter().filter(|load| load.loading == Loading::Reexport) {
                let (selected, is_listed) = self.selected(file, load, Vec::new());
                names.extend(selected.into_iter().map(|(here, _)| here));
                match (&load.target, loaded_file(&load.target)) {
                    _ if is_listed => {}
                    (_, Some(part)) => rest.extend(seen.insert(part).then_some(part)),
                    (Target::Library(library), _) => names.extend(self.known(library)),
                    _ => complete = false,
                }
            }
        }
        (names, complete)
    }

    /// The names that a load imports, here and there, and whether its list spells them all out.
    fn selected(&self, file: &File, load: &Load, mut offered: Vec<Functor>) -> (Vec<(Functor, Functor)>, bool) {
        let syntax = file.directives(&self.atoms);
        let (list, is_listed) = match load.imports.map(|list| (list, syntax.call(list))) {
            None => (Vec::new(), false),
            Some((_, Some(("except", &[list])))) => (file.terms.members(list), false),
            Some((list, _)) => (file.terms.members(list), true),
        };
        let mut names = Vec::new();
        for item in list {
            let (name, alias) = match syntax.call(item) {
                Some(("as", &[name, alias])) => (name, file.terms.atom(alias)),
                _ => (item, None),
            };
            let Some(there) = file.terms.indicator(name, syntax.text) else { continue };
            if !is_listed {
                offered.retain(|&functor| functor != there);
            }
            if is_listed || alias.is_some() {
                names.push((Functor { name: alias.unwrap_or(there.name), ..there }, there));
            }
        }
        if !is_listed {
            names.extend(offered.into_iter().map(|functor| (functor, functor)));
        }
        (names, is_listed)
    }

    /// What a call in `module` refers to, under a `qualifier:` if it has one.
    pub fn resolve(&self, module: ModuleId, qualifier: Option<Atom>, functor: Functor) -> Callee {
        let name = &self.atoms[functor.name];
        let Some(qualifier) = qualifier else { return self.resolve_in(module, functor) };
        let library = Library::of_module(&self.atoms[qualifier]).filter(|it| it.exports(name, functor.arity));
        let found = match (self.named.get(&qualifier), library) {
            (Some(&module), _) if qualifier != atoms::SYSTEM => self.resolve_in(module, functor),
            (_, Some(library)) => Callee::Library(library, functor),
            _ => Callee::Unknown,
        };
        // Any file may add to another module, and many modules of one name may exist.
        match found {
            Callee::Undefined if self.named.get(&qualifier).is_some_and(|&it| self.modules[it].open) => Callee::Unknown,
            found => found,
        }
    }

    fn resolve_in(&self, mut module: ModuleId, mut functor: Functor) -> Callee {
        for hops in 0..LONGEST_REEXPORT {
            if let Some(id) = self.defined(module, functor) {
                return Callee::Defined(id);
            }
            let name = &self.atoms[functor.name];
            let provided = || Library::providing(name, functor.arity).map(|it| (Provider::Library(it), functor));
            let provider;
            (provider, functor) = match self.modules[module].imported.get(&functor).copied() {
                Some(import) => import,
                None if hops > 0 => break,
                None => match provided() {
                    Some(import) => import,
                    None if self.global.contains(&functor) || name.starts_with('$') => break,
                    None => return Callee::Undefined,
                },
            };
            module = match provider {
                Provider::Module(module) => module,
                Provider::Library(library) => match self.copies.get(library.path) {
                    Some(&copy) if copy != module => copy,
                    _ => return Callee::Library(library, functor),
                },
                Provider::Missing => break,
            };
        }
        match self.modules[module].library {
            Some(library) => Callee::Library(library, functor),
            None => Callee::Unknown,
        }
    }

    /// Whether the module has clauses for this name with one argument more or less, and is not rewritten as it loads.
    /// A call then has the wrong arity, even if the module may get predicates from elsewhere.
    pub fn is_plain_namesake(&self, module: ModuleId, functor: Functor) -> bool {
        let arities = [functor.arity.wrapping_sub(1), functor.arity + 1];
        !self.modules[module].expanded
            && !self.modules[module].partial
            && arities.iter().any(|&arity| self.defined(module, Functor { arity, ..functor }).is_some())
    }

    /// What the writer of a call to an undefined predicate may have meant.
    pub fn near_miss(&self, module: ModuleId, functor: Functor) -> Option<String> {
        let Functor { name, arity } = functor;
        let (text, module) = (&self.atoms[name], &self.modules[module]);
        let visible = || {
            let own = module.defined.keys().chain(module.imported.keys());
            own.map(|functor| (&self.atoms[functor.name], functor.arity)).chain(Library::provided())
        };
        let namesakes = visible().filter(|&(other, _)| other == text).map(|(_, other)| other);
        if let Some(arity) = namesakes.min_by_key(|&other| (other.abs_diff(arity), other)) {
            return Some(format!("`{}` exists", self.atoms.indicator(Functor { name, arity })));
        }
        let name = |library: &Library| library.path.trim_start_matches("clp/");
        if let Some(library) = Library::exporting(text, arity).map(name).min_by_key(|name| name.len()) {
            return Some(format!("`library({library})` exports it"));
        }
        let same_arity = visible().filter(|&(_, other)| other == arity).map(|(name, _)| name);
        // Any short name is one slip away from many others.
        closest(text, same_arity).filter(|_| text.len() > 2).map(|near| format!("`{near}/{arity}` exists"))
    }
}
