//! Sorts clauses into predicates, and predicates into modules.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::Span;

use super::directives::Directives;
use super::file::Target;
use super::gaps::{Expansion, Gaps};
use super::loader::Loaded;
use super::resolve::Provider;
use super::{Callee, Cause, File, FileId, Library, Place};
use crate::syntax::{Atom, Atoms, Dialect, Functor, Sentence, Term, TermId, atoms};

pub type ModuleId = usize;
pub type PredId = usize;

/// Directives that say that clauses may come from elsewhere.
const EXTENDING: [&str; 4] = ["dynamic", "multifile", "thread_local", "volatile"];
/// Directives that the compiler or a common library takes for itself. They define nothing, and need not be predicates.
const INERT: &str = "module use_module autoload reexport ensure_loaded consult include load_files op export import \
    discontiguous public module_transparent set_prolog_flag create_prolog_flag style_check encoding license \
    predicate_options set_module det expects_dialect require char_conversion mode non_counted_backtracking html_meta \
    rdf_meta setting noprofile arithmetic_function use_class_template";
/// The libraries' directives that make predicates, or that exist only for an expansion to find.
const GENERATING: &str = "record persistent json_object lazy_list_iterator chr_constraint chr_type chr_option attribute \
    pce_begin_class pce_end_class pce_extend_class pce_global pce_group block coinductive compile_aux_clauses";
/// The names of the built-ins that make clauses, or that may run a goal which does, have one of these in them.
const DEFINING: [&str; 9] = ["assert", "compile", "dynamic", "load", "consult", "import", "call", "context", "throw"];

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
        for (id, file) in files.iter().enumerate() {
            let syntax = file.directives(&names);
            Sorter { program: &mut program, pending: &mut pending, id, file, syntax, section: None }.sort();
        }
        program.atoms = names;
        program.import(&files, loaded_file);
        program.files = files;
        program.follow_expansions(&pending.expansions);
        program.follow_assertions(&pending.building);
        program.spread_expansions(loaded_file);
        pending.directives.into_iter().for_each(|directive| program.note_directive(directive));
        program
    }

    /// A module that loads an expansion for all modules, however indirectly, is loaded through it.
    fn spread_expansions(&mut self, loaded_file: impl Fn(&Target) -> Option<FileId>) {
        let mut loaders: Vec<Vec<ModuleId>> = vec![Vec::new(); self.modules.len()];
        for (file, &module) in self.files.iter().zip(&self.module_of) {
            let parts = file.loads.iter().filter_map(|load| loaded_file(&load.target));
            parts.for_each(|part| loaders[self.module_of[part]].push(module));
        }
        let mut rest: Vec<ModuleId> = (0..self.modules.len()).filter(|&id| self.modules[id].expands_others).collect();
        while let Some(id) = rest.pop() {
            self.modules[id].gaps.is_generated = true;
            rest.append(&mut loaders[id]);
        }
    }

    /// A directive that is a plain call of a library's predicate defines nothing. Any other may define what it names.
    fn note_directive(&mut self, (file, goal): (FileId, TermId)) {
        let (terms, module) = (&self.files[file].terms, self.module_of[file]);
        let Some(functor) = terms.functor(terms.unqualified(goal).1) else { return };
        let is_generating = GENERATING.split(' ').any(|it| it == &self.atoms[functor.name]);
        let is_operator = self.files[file].operators.iter().any(|it| it.name == self.atoms[functor.name]);
        match self.resolve(module, None, functor) {
            _ if is_generating => {}
            Callee::Library(..) => return,
            _ if functor.arity == 0 => return,
            Callee::Defined(id) if !is_operator && !self.may_define(id) => return,
            _ => {}
        }
        let gaps = &mut self.modules[module].gaps;
        let parts = terms.children(terms.unqualified(goal).1).iter().flat_map(|&arg| terms.subterms(arg));
        let before = gaps.stems.len();
        gaps.stems.extend(parts.filter_map(|part| terms.functor(part)).map(|it| it.name));
        if gaps.stems.len() > before {
            self.reductions.push((Place { file, span: terms.span(goal) }, Cause::Directive));
        }
        if is_generating || is_operator {
            gaps.is_generated = true;
            self.asserted.insert(functor);
        }
    }

    /// Whether running a predicate may make clauses. A long search is given up, in favour of that.
    fn may_define(&self, start: PredId) -> bool {
        let (mut rest, mut seen, mut budget) = (vec![start], FxHashSet::from_iter([start]), 2000usize);
        while let Some(id) = rest.pop() {
            if self.predicates[id].extensible {
                return true;
            }
            for clause in &self.predicates[id].clauses {
                let terms = &self.files[clause.file].terms;
                for part in terms.subterms(clause.sentence.term) {
                    budget = budget.saturating_sub(1);
                    let Some(functor) = terms.functor(part) else { continue };
                    let name = &self.atoms[functor.name];
                    if budget == 0 || DEFINING.iter().any(|word| name.contains(word)) {
                        return true;
                    }
                    for arity in functor.arity..functor.arity + 4 {
                        let callee = self.resolve(clause.module, None, Functor { arity, ..functor });
                        rest.extend(if let Callee::Defined(id) = callee {
                            seen.insert(id).then_some(id)
                        } else {
                            None
                        });
                    }
                }
            }
        }
        false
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

/// What can only be followed up once all clauses are sorted.
#[derive(Default)]
struct Pending {
    expansions: Vec<Expansion>,
    directives: Vec<(FileId, TermId)>,
    /// The modules that assert clauses which they have built.
    building: FxHashSet<ModuleId>,
}

struct Sorter<'a> {
    program: &'a mut Program,
    pending: &'a mut Pending,
    id: FileId,
    file: &'a File,
    syntax: Directives<'a>,
    /// What follows `begin_` in the directive that opened the section at hand.
    section: Option<&'a str>,
}

impl<'a> Sorter<'a> {
    fn home(&self) -> ModuleId {
        self.program.module_of[self.id]
    }

    fn module(&mut self) -> &mut Module {
        let home = self.home();
        &mut self.program.modules[home]
    }

    fn reduce(&mut self, span: Span, cause: Cause) {
        self.program.reductions.push((Place { file: self.id, span }, cause));
    }

    fn sort(mut self) {
        let (file, atoms) = (self.file, self.syntax.atoms);
        self.module().gaps.is_open |= file.is_cut_short;
        for unread in &file.unread {
            self.module().gaps.names.extend(unread.names.iter().filter_map(|name| atoms.get(name)));
            self.reduce(unread.error.span, Cause::UnreadText);
        }
        for &condition in &file.undecided {
            // A condition often asks whether a predicate exists.
            let names = file.terms.subterms(condition).filter_map(|part| file.terms.indicator(part));
            self.program.asserted.extend(names);
            self.reduce(file.terms.span(condition), Cause::Condition);
        }
        for &(sentence, conditional) in &file.sentences {
            let fact = Clause {
                file: self.id,
                module: self.home(),
                sentence,
                neck: Neck::Rule,
                head: sentence.term,
                beside_head: None,
                body: None,
                conditional,
                expects_failure: false,
            };
            match self.syntax.goals(sentence.term) {
                Some(goals) => goals.into_iter().for_each(|goal| self.directive(goal, fact)),
                None => self.clause(fact),
            }
        }
        file.terms.all().for_each(|term| self.note_side_effect(term));
    }

    fn clause(&mut self, mut clause: Clause) {
        let terms = &self.file.terms;
        let (outer, whole) = terms.unqualified(clause.head);
        // `==>` is a grammar rule that commits, unless the program has made it an operator of its own.
        let is_own = |neck| self.file.operators.iter().any(|operator| operator.name == neck);
        if let Some((neck @ (":-" | "-->" | "=>" | "==>"), &[head, body])) = self.syntax.call(whole)
            && (matches!(neck, ":-" | "-->") || !is_own(neck))
        {
            (clause.head, clause.body) = (head, Some(body));
            clause.neck = if matches!(neck, "-->" | "==>") { Neck::Grammar } else { Neck::Rule };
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
            ("term_expansion" | "goal_expansion", [_, _, ..]) => {
                self.note_expansion(clause.sentence.term, inner.or(outer))
            }
            ("test", &[_, options]) if self.section == Some("tests") => {
                clause.expects_failure = self.expects_failure(options)
            }
            // A method of a dict gets two more arguments.
            (":=", &[method, _]) if terms.infix(method, atoms::DOT).is_some() => return,
            _ => {}
        }
        let is_embedded = self.section.is_some_and(|section| section != "tests");
        let predicate = self.predicate(inner.or(outer), functor, head);
        if is_embedded { predicate.extensible = true } else { predicate.clauses.push(clause) }
    }

    fn note_expansion(&mut self, clause: TermId, qualifier: Option<TermId>) {
        let is_global = qualifier.is_some() || self.file.header.is_none();
        self.pending.expansions.push(Expansion { file: self.id, module: self.home(), clause, is_global });
    }

    fn expects_failure(&self, options: TermId) -> bool {
        let is_negative = |option| match self.syntax.call(option) {
            Some(("all" | "set", &[answers])) => self.file.text(answers).ends_with("[]"),
            other => matches!(other, Some(("fail" | "false" | "error" | "throws" | "blocked" | "fixme", _))),
        };
        self.file.terms.members(options).into_iter().any(is_negative)
    }

    fn owner(&mut self, qualifier: Option<TermId>) -> ModuleId {
        let Some(name) = qualifier.and_then(|module| self.file.terms.atom(module)) else { return self.home() };
        if name == atoms::USER && self.file.header.is_none() {
            return self.home();
        }
        let (modules, dialect) = (&mut self.program.modules, self.file.flags.dialect);
        *self.program.named.entry(name).or_insert_with(|| {
            let mut module = Module { dialect, ..Module::default() };
            module.gaps.is_open = true;
            modules.push(module);
            modules.len() - 1
        })
    }

    fn predicate(&mut self, qualifier: Option<TermId>, functor: Functor, at: TermId) -> &mut Predicate {
        let (module, home) = (self.owner(qualifier), self.home());
        let place = Place { file: self.id, span: self.file.terms.span(at) };
        let Program { predicates, modules, asserted, elsewhere, .. } = self.program;
        let id = *modules[module].defined.entry(functor).or_insert_with(|| {
            predicates.push(Predicate {
                functor,
                module,
                place,
                clauses: Vec::new(),
                extensible: false,
                is_dynamic: false,
                is_tabled: false,
                meta: Vec::new(),
            });
            if module != home {
                asserted.insert(functor);
            } else if self.file.header.is_none() {
                elsewhere.entry(functor).or_insert(self.id);
            }
            predicates.len() - 1
        });
        predicates[id].extensible |= module != home;
        predicates[id].is_dynamic |= module != home;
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
            _ if name.starts_with("begin_") => return self.begin(&name["begin_".len()..], goal),
            _ if name.starts_with("end_") && self.section.is_some() => return self.section = None,
            _ if INERT.split(' ').any(|inert| inert == name) => return,
            _ => self.pending.directives.extend(self.syntax.nested_goals(goal).into_iter().map(|goal| (self.id, goal))),
        }
        if self.section.is_none_or(|section| section == "tests") {
            self.program.loose.push(Clause { neck: Neck::Directive, body: Some(goal), ..whole });
        }
    }

    fn begin(&mut self, section: &'a str, goal: TermId) {
        if section == "tests" || self.syntax.atoms.get(&format!("end_{section}")).is_some() {
            self.section = Some(section);
        }
        if self.section.is_some_and(|section| section != "tests") {
            self.reduce(self.file.terms.span(goal), Cause::EmbeddedLanguage);
        }
    }

    fn extend(&mut self, qualifier: Option<TermId>, names: TermId) {
        let terms = &self.file.terms;
        let mut rest = vec![(qualifier, names)];
        while let Some((outer, names)) = rest.pop() {
            let (inner, names) = terms.unqualified(names);
            let qualifier = inner.or(outer);
            match terms.indicator(names) {
                Some(functor) => {
                    let qualifier = terms.unqualified(terms.children(names)[0]).0.or(qualifier);
                    let predicate = self.predicate(qualifier, functor, names);
                    (predicate.extensible, predicate.is_dynamic) = (true, true);
                }
                None => rest.extend(terms.children(names).iter().map(|&part| (qualifier, part))),
            }
        }
    }

    /// Moded tabling combines answers, so they are not those of the clauses.
    fn table(&mut self, specs: TermId) {
        for spec in self.file.terms.members(specs) {
            let spec = if let Some(("as", &[spec, _])) = self.syntax.call(spec) { spec } else { spec };
            for spec in self.file.terms.members(spec) {
                let (terms, (qualifier, spec)) = (&self.file.terms, self.file.terms.unqualified(spec));
                let Some(functor) = terms.indicator(spec).or(terms.functor(spec)) else { continue };
                let predicate = self.predicate(qualifier, functor, spec);
                predicate.is_tabled = true;
                predicate.extensible |= terms.indicator(spec).is_none();
            }
        }
    }

    fn meta(&mut self, heads: TermId) {
        let terms = &self.file.terms;
        for head in terms.members(heads) {
            let (qualifier, head) = terms.unqualified(head);
            let Some((name, args)) = terms.callable(head) else { continue };
            let mark = |&arg: &TermId| match (terms.natural(arg), self.syntax.call(arg)) {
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

    /// Whether the body that `clause/2` finds is passed to the predicate of the clause around it.
    fn interprets(&self, goal: TermId) -> bool {
        let (terms, sentences) = (&self.file.terms, &self.file.sentences);
        let around = sentences.get(sentences.partition_point(|(it, _)| it.term < goal));
        let (Some((head, body)), &[_, found]) =
            (around.and_then(|(it, _)| terms.infix(it.term, atoms::NECK)), terms.children(goal))
        else {
            return false;
        };
        let has_found = |call| {
            terms.children(call).iter().any(|&arg| terms.var(arg).is_some() && terms.var(arg) == terms.var(found))
        };
        terms.subterms(body).take(1000).any(|call| terms.functor(call) == terms.functor(head) && has_found(call))
    }

    /// Notes a goal that makes predicates when it runs. Asserting needs no `dynamic` declaration.
    fn note_side_effect(&mut self, goal: TermId) {
        let terms = &self.file.terms;
        let Term::Compound(name, &[first] | &[first, _]) = terms.get(goal) else { return };
        match &self.syntax.atoms[name] {
            "use_foreign_library" | "load_foreign_library" | "load_foreign_resource" => {
                (self.module().gaps.is_open, self.module().gaps.has_foreign_code) = (true, true);
                self.reduce(terms.span(goal), Cause::ForeignCode);
            }
            "clause" if self.file.header.is_none() && terms.var(first).is_some() && self.interprets(goal) => {
                self.module().gaps.is_open = true;
                self.reduce(terms.span(goal), Cause::MetaInterpreter);
            }
            // Scryer puts what it loads in the module `ffi`.
            "use_foreign_module" => {
                let ffi = self.syntax.atoms.get("ffi").and_then(|name| self.program.named.get(&name));
                ffi.copied().into_iter().for_each(|ffi| self.program.modules[ffi].gaps.is_open = true);
                self.reduce(terms.span(goal), Cause::ForeignCode);
            }
            "arithmetic_function" => {
                let declared =
                    terms.members(first).into_iter().filter_map(|it| terms.indicator(terms.unqualified(it).1));
                self.program.functions.extend(declared);
            }
            "assert" | "asserta" | "assertz" | "retractall" | "dynamic" | "import" | "compile_aux_clauses" => {
                for clause in terms.members(first) {
                    let (outer, whole) = terms.unqualified(clause);
                    let (inner, head) =
                        terms.unqualified(terms.infix(whole, atoms::NECK).map_or(whole, |(head, _)| head));
                    match (terms.indicator(head).or(terms.functor(head)), self.syntax.call(head)) {
                        (_, Some(("term_expansion" | "goal_expansion", _))) => {
                            self.note_expansion(clause, inner.or(outer))
                        }
                        // What a directive declares is known to belong to its module.
                        (Some(functor), _)
                            if self.program.defined(self.home(), functor).is_some()
                                && outer.or(inner).is_none()
                                && self.file.header.is_some() => {}
                        (Some(functor), _) => _ = self.program.asserted.insert(functor),
                        (None, _) => _ = self.pending.building.insert(self.home()),
                    }
                }
            }
            _ => {}
        }
    }
}
