//! Sorts the sentences of a file into predicates, and obeys the directives that are about them.

use rustc_hash::FxHashSet;
use subsolve_source::Span;

use super::directives::Directives;
use super::gaps::Expansion;
use super::modules::Module;
use super::{Cause, Clause, File, FileId, Meta, ModuleId, Neck, Place, Predicate, Program};
use crate::syntax::{Functor, Term, TermId, atoms};

/// Directives that say that clauses may come from elsewhere.
const EXTENDING: [&str; 4] = ["dynamic", "multifile", "thread_local", "volatile"];
/// Directives that the compiler or a common library takes for itself. They define nothing, and need not be predicates.
const INERT: &str = "module use_module autoload reexport ensure_loaded consult include load_files op export import \
    discontiguous public module_transparent set_prolog_flag create_prolog_flag style_check encoding license \
    predicate_options set_module det expects_dialect require char_conversion mode non_counted_backtracking html_meta \
    rdf_meta setting noprofile arithmetic_function use_class_template";

/// What can only be followed up once all clauses are sorted.
#[derive(Default)]
pub(super) struct Pending {
    /// Whether a file outside any module makes `==>` an operator of its own.
    pub declares_long_arrow: bool,
    pub expansions: Vec<Expansion>,
    pub directives: Vec<(FileId, TermId)>,
    /// The modules that assert clauses which they have built.
    pub building: FxHashSet<ModuleId>,
}

pub(super) fn sort(program: &mut Program, pending: &mut Pending, id: FileId, file: &File, syntax: Directives) {
    Sorter { program, pending, id, file, syntax, section: None }.sort();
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
        let is_own = |neck| {
            (neck == "==>" && self.pending.declares_long_arrow)
                || self.file.operators.iter().any(|operator| operator.name == neck)
        };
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
            // In the standard this is a directive, and no predicate.
            ("initialization", &[inner]) if !self.file.flags.is_swi() => return self.directive(inner, whole),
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
