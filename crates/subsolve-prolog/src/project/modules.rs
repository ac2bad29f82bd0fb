//! Sorts clauses into predicates, and predicates into modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::Directives;
use super::file::Target;
use super::loader::Loaded;
use super::resolve::Provider;
use super::{File, FileId, Library, Place};
use crate::syntax::{Atom, Atoms, Functor, Sentence, Term, TermId, atoms};

pub type ModuleId = usize;
pub type PredId = usize;

/// Directives that say that clauses may come from elsewhere.
const EXTENDING: [&str; 4] = ["dynamic", "multifile", "thread_local", "volatile"];
/// Directives that define nothing.
const INERT: &str = "module use_module autoload reexport ensure_loaded consult include load_files op if elif else \
    endif discontiguous public module_transparent initialization thread_initialization set_prolog_flag \
    create_prolog_flag style_check encoding license predicate_options set_module det begin_tests end_tests at_halt \
    debug nodebug type order typeof untyped setting format writeln write print nl halt main";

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
    /// Whether it stands under `:- if`.
    pub conditional: bool,
}

#[derive(Debug)]
pub struct Predicate {
    pub functor: Functor,
    pub module: ModuleId,
    pub place: Place,
    pub clauses: Vec<Clause>,
    /// Whether its clauses here may not be all that it has.
    pub extensible: bool,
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
    /// Whether it may have predicates that its source does not show: foreign, generated, or from a missing file.
    pub open: bool,
    /// Whether code rewrites its clauses as they load.
    pub expanded: bool,
    /// Whether it loads code in another language, or has a clause that could not be read.
    pub partial: bool,
    pub library: Option<&'static Library>,
}

pub struct Program {
    pub files: Vec<File>,
    pub atoms: Atoms,
    pub modules: Vec<Module>,
    pub module_of: Vec<ModuleId>,
    pub predicates: Vec<Predicate>,
    /// Directives, and clauses that belong to no predicate.
    pub loose: Vec<Clause>,
    /// The goals of the directives `type`, `order`, `typeof`, `untyped` and `evaluable`.
    pub declarations: Vec<(FileId, TermId)>,
    pub(super) named: FxHashMap<Atom, ModuleId>,
    pub(super) copies: FxHashMap<&'static str, ModuleId>,
    /// What a running program may reach through `user`, or may assert.
    pub(super) global: FxHashSet<Functor>,
}

impl Program {
    pub fn new(loaded: Loaded) -> Program {
        let Loaded { files, atoms, ids, libraries } = loaded;
        let loaded_file = |target: &Target| if let Target::File(path) = target { ids.get(path).copied() } else { None };
        let module_of = share_modules(&files, loaded_file);
        let mut program = Program {
            modules: files.iter().map(|_| Module::default()).collect(),
            files: Vec::new(),
            atoms,
            module_of,
            predicates: Vec::new(),
            loose: Vec::new(),
            declarations: Vec::new(),
            named: FxHashMap::default(),
            copies: FxHashMap::default(),
            global: FxHashSet::default(),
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
        let names = std::mem::take(&mut program.atoms);
        for (id, file) in files.iter().enumerate() {
            Sorter { program: &mut program, id, file, syntax: file.directives(&names), in_tests: false }.sort();
        }
        program.atoms = names;
        program.import(&files, loaded_file);
        Program { files, ..program }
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

struct Sorter<'a> {
    program: &'a mut Program,
    id: FileId,
    file: &'a File,
    syntax: Directives<'a>,
    in_tests: bool,
}

impl Sorter<'_> {
    fn home(&self) -> ModuleId {
        self.program.module_of[self.id]
    }

    fn module(&mut self) -> &mut Module {
        let home = self.home();
        &mut self.program.modules[home]
    }

    fn sort(mut self) {
        // A clause that could not be read may be all that a predicate has.
        if !self.file.errors.is_empty() || self.file.timed_out {
            (self.module().open, self.module().partial) = (true, true);
        }
        for &(sentence, conditional) in &self.file.sentences {
            let (file, module, head) = (self.id, self.home(), sentence.term);
            let fact =
                Clause { file, module, sentence, neck: Neck::Rule, head, beside_head: None, body: None, conditional };
            match self.syntax.goals(sentence.term) {
                Some(goals) => goals.into_iter().for_each(|goal| self.directive(goal, fact)),
                None => self.clause(fact),
            }
            self.note_assertions(sentence.term);
        }
    }

    fn clause(&mut self, mut clause: Clause) {
        let terms = &self.file.terms;
        let (outer, whole) = terms.unqualified(clause.head);
        if let Term::Compound(neck @ (atoms::NECK | atoms::GRAMMAR | atoms::SINGLE_SIDED), &[head, body]) =
            terms.get(whole)
        {
            (clause.head, clause.body) = (head, Some(body));
            clause.neck = if neck == atoms::GRAMMAR { Neck::Grammar } else { Neck::Rule };
            if let Some((head, beside)) = terms.infix(head, atoms::COMMA) {
                (clause.head, clause.beside_head) = (head, Some(beside));
            }
            clause.module = self.owner(outer);
        }
        let (inner, head) = terms.unqualified(clause.head);
        clause.head = head;
        let Some((name, args)) = terms.callable(head) else { return };
        let functor = Functor::new(name, args.len() + if clause.neck == Neck::Grammar { 2 } else { 0 });
        match (&self.syntax.atoms[name], args) {
            ("term_expansion" | "goal_expansion", _) => (self.module().open, self.module().expanded) = (true, true),
            // A test may be meant to fail or to raise an error.
            ("test", &[_, options]) if self.in_tests && self.expects_failure(options) => return,
            // A method of a dict gets two more arguments.
            (":=", [_, _]) => return self.module().open = true,
            _ => {}
        }
        let predicate = self.predicate(inner.or(outer), functor, head);
        predicate.clauses.push(clause);
    }

    fn expects_failure(&self, options: TermId) -> bool {
        let is_negative =
            |option| matches!(self.syntax.call(option), Some(("fail" | "error" | "throws" | "blocked", _)));
        self.file.terms.members(options).into_iter().any(is_negative)
    }

    fn owner(&mut self, qualifier: Option<TermId>) -> ModuleId {
        let Some(name) = qualifier.and_then(|module| self.file.terms.atom(module)) else { return self.home() };
        if name == atoms::USER && self.file.header.is_none() {
            return self.home();
        }
        let modules = &mut self.program.modules;
        *self.program.named.entry(name).or_insert_with(|| {
            modules.push(Module { open: true, ..Module::default() });
            modules.len() - 1
        })
    }

    fn predicate(&mut self, qualifier: Option<TermId>, functor: Functor, at: TermId) -> &mut Predicate {
        let (module, home) = (self.owner(qualifier), self.home());
        let place = Place { file: self.id, span: self.file.terms.span(at) };
        let Program { predicates, modules, global, .. } = self.program;
        let id = *modules[module].defined.entry(functor).or_insert_with(|| {
            predicates.push(Predicate {
                functor,
                module,
                place,
                clauses: Vec::new(),
                extensible: false,
                meta: Vec::new(),
            });
            if module != home || self.file.header.is_none() {
                global.insert(functor);
            }
            predicates.len() - 1
        });
        predicates[id].extensible |= module != home;
        &mut predicates[id]
    }

    fn directive(&mut self, goal: TermId, whole: Clause) {
        let Some((name, args)) = self.syntax.call(goal) else { return };
        let qualifier = self.file.terms.unqualified(goal).0;
        match (name, args) {
            ("type" | "order" | "typeof" | "untyped", [_]) | ("evaluable", [_, _, _]) => {
                return self.program.declarations.push((self.id, goal));
            }
            (_, &[names, ..]) if EXTENDING.contains(&name) => return self.extend(qualifier, names),
            ("meta_predicate", &[heads]) => return self.meta(heads),
            ("table", &[specs]) => return self.table(specs),
            ("begin_tests" | "end_tests", _) => return self.in_tests = name == "begin_tests",
            ("initialization", [_] | [_, _]) => {}
            ("use_foreign_library", _) => return (self.module().open, self.module().partial) = (true, true),
            _ if INERT.split(' ').any(|inert| inert == name) => return,
            // What it calls, or what expands it, may define predicates.
            _ if self.may_define(name, args.len()) => {
                let (terms, text) = (&self.file.terms, self.syntax.text);
                let named = |part| {
                    let head = terms.callable(part).map(|(name, args)| Functor::new(name, args.len()));
                    terms.indicator(part, text).or(head)
                };
                self.program.global.extend(args.iter().flat_map(|&arg| terms.members(arg)).filter_map(named));
                return self.module().open = true;
            }
            _ => {}
        }
        self.program.loose.push(Clause { neck: Neck::Directive, body: Some(goal), ..whole });
    }

    /// Whether a directive is anything but a call of a predicate above it, or of a built-in that loads nothing.
    fn may_define(&self, name: &str, arity: usize) -> bool {
        let functor = self.syntax.atoms.get(name).map(|name| Functor::new(name, arity));
        let is_own = functor.is_some_and(|functor| self.program.defined(self.home(), functor).is_some());
        let is_plain = Library::providing(name, arity as u32).is_some_and(|library| library.module == "system")
            && !matches!(name, "import" | "add_import_module" | "compile_aux_clauses")
            && !matches!(name, ";" | "->" | "catch" | "forall" | "ignore" | "once" | "call");
        !is_own && !is_plain
    }

    fn extend(&mut self, qualifier: Option<TermId>, names: TermId) {
        let terms = &self.file.terms;
        let mut rest = vec![(qualifier, names)];
        while let Some((outer, names)) = rest.pop() {
            let (inner, names) = terms.unqualified(names);
            let qualifier = inner.or(outer);
            match terms.indicator(names, self.syntax.text) {
                Some(functor) => {
                    let qualifier = terms.unqualified(terms.children(names)[0]).0.or(qualifier);
                    self.predicate(qualifier, functor, names).extensible = true;
                }
                None => rest.extend(terms.children(names).iter().map(|&part| (qualifier, part))),
            }
        }
    }

    /// Moded tabling combines answers, so they are not those of the clauses.
    fn table(&mut self, specs: TermId) {
        for spec in self.file.terms.members(specs) {
            let spec = if let Some(("as", &[spec, _])) = self.syntax.call(spec) { spec } else { spec };
            if let (None, Term::Compound(name, args)) =
                (self.file.terms.indicator(spec, self.syntax.text), self.file.terms.get(spec))
            {
                self.predicate(None, Functor::new(name, args.len()), spec).extensible = true;
            }
        }
    }

    fn meta(&mut self, heads: TermId) {
        let terms = &self.file.terms;
        for head in terms.members(heads) {
            let (qualifier, head) = terms.unqualified(head);
            let Some((name, args)) = terms.callable(head) else { continue };
            let mark = |&arg: &TermId| match (terms.natural(arg, self.syntax.text), self.syntax.call(arg)) {
                (Some(extra @ 0..=9), _) => Meta::Closure(extra),
                (_, Some(("^", []))) => Meta::Closure(0),
                (_, Some(("//", []))) => Meta::Grammar,
                (_, Some((":", []))) => Meta::Qualified,
                _ => Meta::Plain,
            };
            let meta = args.iter().map(mark).collect();
            self.predicate(qualifier, Functor::new(name, args.len()), head).meta = meta;
        }
    }

    /// Asserting a clause makes its predicate, with no need of a `dynamic` declaration.
    fn note_assertions(&mut self, sentence: TermId) {
        let terms = &self.file.terms;
        for term in terms.subterms(sentence) {
            let Term::Compound(name, &[clause] | &[clause, _]) = terms.get(term) else { continue };
            if matches!(&self.syntax.atoms[name], "assert" | "asserta" | "assertz" | "retractall" | "dynamic") {
                let clause = terms.unqualified(clause).1;
                let head = terms.unqualified(terms.infix(clause, atoms::NECK).map_or(clause, |(head, _)| head)).1;
                let called = terms.callable(head).map(|(name, args)| Functor::new(name, args.len()));
                self.program.global.extend(terms.indicator(head, self.syntax.text).or(called));
            }
        }
    }
}
