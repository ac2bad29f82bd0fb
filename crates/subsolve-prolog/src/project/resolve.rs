//! Imports, and what a call refers to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::Loading;
use super::file::{Load, Target};
use super::{Cause, File, FileId, Library, ModuleId, Place, PredId, Program};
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
    /// With the module that lacks it.
    Undefined(ModuleId),
}

impl Program {
    pub(super) fn import(&mut self, files: &[File], loaded_file: impl Fn(&Target) -> Option<FileId>) {
        let mut exports = FxHashMap::default();
        for (id, file) in files.iter().enumerate() {
            let module = self.module_of[id];
            file.exported().for_each(|functor| _ = self.elsewhere.entry(functor).or_insert(id));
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
                self.modules[module].gaps.passes_on_a_missing_file |= !complete && load.loading == Loading::Reexport;
                let has_clauses = |part: FileId| !self.modules[self.module_of[part]].defined.is_empty();
                if !complete && !is_listed && loaded_file(&load.target).is_some_and(has_clauses) {
                    self.reductions.push((Place { file: id, span: load.span }, Cause::MissingReexport));
                    let gaps = &mut self.modules[module].gaps;
                    (gaps.is_open_through_import, gaps.lacks_a_file) = (true, true);
                } else if !complete && !is_listed {
                    let cause =
                        if let Target::Missing(None) = load.target { Cause::ComputedLoad } else { Cause::MissingFile };
                    self.reductions.push((Place { file: id, span: load.span }, cause));
                    let gaps = &mut self.modules[module].gaps;
                    (gaps.is_open, gaps.lacks_a_file) = (true, gaps.lacks_a_file || load.loading != Loading::Autoload);
                }
                // Every module inherits what `user` imports.
                let loads_modules =
                    || file.loads.iter().filter_map(|it| loaded_file(&it.target)).any(|it| files[it].header.is_some());
                if file.header.is_none() && loads_modules() {
                    self.asserted.extend(names.iter().map(|&(here, _)| here));
                }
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
            let Some(there) = file.terms.indicator(name) else { continue };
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
        let Some(qualifier) = qualifier else { return self.resolve_in(module, functor) };
        match self.named.get(&qualifier).filter(|_| qualifier != atoms::SYSTEM) {
            Some(&named) if self.modules[named].has_source => return self.resolve_in(named, functor),
            Some(&named) => {
                if let Some(id) = self.defined(named, functor) {
                    return Callee::Defined(id);
                }
            }
            None => {}
        }
        let index = self.modules[module].dialect.index();
        let library = index.of_module(&self.atoms[qualifier], &self.atoms[functor.name], functor.arity);
        library.map_or(Callee::Unknown, |library| Callee::Library(library, functor))
    }

    fn resolve_in(&self, mut module: ModuleId, mut functor: Functor) -> Callee {
        for hops in 0..LONGEST_REEXPORT {
            if let Some(id) = self.defined(module, functor) {
                return Callee::Defined(id);
            }
            let name = &self.atoms[functor.name];
            let provided = || {
                self.modules[module]
                    .dialect
                    .index()
                    .providing(name, functor.arity)
                    .map(|it| (Provider::Library(it), functor))
            };
            let provider;
            (provider, functor) = match self.modules[module].imported.get(&functor).copied() {
                Some(import) => import,
                None if hops > 0 => break,
                None => match provided() {
                    Some(import) => import,
                    None if self.asserted.contains(&functor) || name.starts_with('$') => return Callee::Unknown,
                    None => return Callee::Undefined(module),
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
}
