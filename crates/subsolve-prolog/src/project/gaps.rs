//! What a module may have that its source does not show, and why.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Callee, Clause, FileId, ModuleId, Neck, Place, PredId, Program, Target};
use crate::syntax::{Atom, Functor, Term, TermId};

/// An expansion's helpers are followed through so many calls, and so many clauses.
const DEEPEST_HELPER: u32 = 4;
const MOST_HELPERS: usize = 2000;
/// The libraries' directives that make predicates, or that exist only for an expansion to find.
const GENERATING: &str = "record persistent json_object lazy_list_iterator chr_constraint chr_type chr_option attribute \
    pce_begin_class pce_end_class pce_extend_class pce_global pce_group block coinductive compile_aux_clauses";
/// The names of the built-ins that make clauses, or that may run a goal which does, have one of these in them.
const DEFINING: [&str; 9] = ["assert", "compile", "dynamic", "load", "consult", "import", "call", "context", "throw"];

/// Why checking is reduced somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// A file or library that is not found, and is loaded without a list of imports.
    MissingFile,
    /// An import that passes on one that is not found.
    MissingReexport,
    /// A file whose name the program computes.
    ComputedLoad,
    /// A library in another language.
    ForeignCode,
    /// A source in C, C++ or Rust that uses a foreign interface, and has the name of an undefined predicate.
    ForeignSource,
    /// A clause of `term_expansion/2` or `goal_expansion/2`.
    Expansion,
    /// A directive that may make predicates.
    Directive,
    /// Clauses between directives such as `:- begin_lpad` and `:- end_lpad`.
    EmbeddedLanguage,
    /// Clauses that the program may interpret itself, through `clause/2`.
    MetaInterpreter,
    /// An `:- if` that only a running program can decide.
    Condition,
    /// Text that could not be read.
    UnreadText,
    /// The project has too many files to read them all.
    LargeProject,
}

impl Cause {
    pub(crate) fn covers_its_module(self) -> bool {
        use Cause::*;
        matches!(self, MissingFile | MissingReexport | ComputedLoad | ForeignCode | MetaInterpreter | Expansion)
    }

    /// What it is, and what is not checked for it.
    pub fn description(self) -> &'static str {
        match self {
            Cause::MissingFile => "an import is not found, so only near misses are reported as undefined",
            Cause::ComputedLoad => {
                "the name of a loaded file is computed, so only near misses are reported as undefined"
            }
            Cause::MissingReexport => {
                "an import passes on one that is not found, so what is called from that is taken to exist"
            }
            Cause::MetaInterpreter => "clauses may be interpreted, so only near misses are reported as undefined",
            Cause::ForeignCode => "foreign code is loaded, so only near misses are reported as undefined",
            Cause::ForeignSource => "the project's foreign code has this name, and may define it",
            Cause::Expansion => "expansion is not run, so the predicates that it names are not checked",
            Cause::Directive => "a directive may define the names that it mentions",
            Cause::EmbeddedLanguage => "clauses in an embedded language are not checked",
            Cause::Condition => "under an undecided `:- if`, syntax errors and most undefined calls are notes",
            Cause::UnreadText => "text that cannot be read may define predicates",
            Cause::LargeProject => "the project is too large to read whole, so only what is loaded is known",
        }
    }
}

#[derive(Debug, Default)]
pub struct Gaps {
    /// Whether any predicate at all may come from elsewhere.
    pub is_open: bool,
    /// Whether a module that it imports passes on a missing one, which that module uses itself.
    pub is_open_through_import: bool,
    /// Whether it is such a module.
    pub passes_on_a_missing_file: bool,
    /// Whether it loads foreign code, which may define what it exports, and other arities of its own names.
    pub has_foreign_code: bool,
    /// Whether a file is missing, which may also declare operators.
    pub lacks_a_file: bool,
    /// Whether code makes clauses as the module loads, so that what it defines is not known for certain.
    pub is_generated: bool,
    /// Whether it loads an expansion for all modules.
    pub is_expanded: bool,
    /// The names that may get clauses, of any arity.
    pub(super) names: FxHashSet<Atom>,
    /// The names that others may be made from, as `make_point` is from `point`.
    pub(super) stems: FxHashSet<Atom>,
}

/// How far it is in doubt that a predicate is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    /// Clauses are generated, but nothing names this one.
    Slight,
    /// It may well exist; only a near miss is worth a warning.
    Great,
    /// What the checker cannot follow names it.
    Named,
}

/// A clause that rewrites others, written out or asserted.
pub(super) struct Expansion {
    pub file: FileId,
    pub module: ModuleId,
    pub clause: TermId,
    /// Whether it is for `user` or `system`, and so for every module.
    pub is_global: bool,
}

impl Program {
    /// Whether a directive or an expansion may make the name from one that it mentions.
    pub fn is_derived(&self, module: ModuleId, name: Atom) -> bool {
        let (stems, text) = (&self.modules[module].gaps.stems, &self.atoms[name]);
        let is_stem = |part: &str| self.atoms.get(part).is_some_and(|part| stems.contains(&part));
        let starts = || [0].into_iter().chain(text.match_indices('_').map(|(at, _)| at + 1));
        let ends = || text.match_indices('_').map(|(at, _)| at).chain([text.len()]);
        text.len() < 200 && starts().any(|start| ends().any(|end| start < end && is_stem(&text[start..end])))
    }

    pub fn doubt(&self, module: ModuleId, name: Atom) -> Doubt {
        let gaps = &self.modules[module].gaps;
        match () {
            _ if self.is_rewritten(module, name) || gaps.stems.contains(&name) => Doubt::Named,
            _ if gaps.is_open || self.is_derived(module, name) => Doubt::Great,
            _ if gaps.is_generated || gaps.is_open_through_import => Doubt::Slight,
            _ => Doubt::None,
        }
    }

    /// Whether clauses or calls with this name may be other than they are written.
    pub fn is_rewritten(&self, module: ModuleId, name: Atom) -> bool {
        self.modules[module].gaps.names.contains(&name) || self.rewritten.contains(&name)
    }

    /// An expansion can only make or change the predicates that it names, or that the terms which it takes do.
    pub(super) fn follow_expansions(&mut self, expansions: &[Expansion]) {
        let mut seen = FxHashSet::default();
        for &Expansion { file, module, clause, is_global } in expansions {
            let names = self.vocabulary(module, file, clause, is_global, &mut seen);
            let span = self.files[file].terms.span(clause);
            self.reductions.push((Place { file, span }, Cause::Expansion));
            self.modules[module].gaps.is_generated = true;
            self.modules[module].expands_others |= is_global;
            if is_global { &mut self.rewritten } else { &mut self.modules[module].gaps.names }.extend(names);
        }
        for id in 0..self.predicates.len() {
            let (module, name) = (self.predicates[id].module, self.predicates[id].functor.name);
            if !self.is_rewritten(module, name) {
                continue;
            }
            self.predicates[id].extensible = true;
            for clause in self.predicates[id].clauses.iter().filter(|clause| clause.body.is_none()) {
                let terms = &self.files[clause.file].terms;
                let names = terms.children(clause.head).iter().flat_map(|&arg| terms.members(arg));
                // A prefix operator may stand before the name.
                let names = names.flat_map(|it| [it].into_iter().chain(terms.children(it).first().copied()));
                let names = names.filter_map(|it| terms.indicator(it).or(terms.functor(it))).map(|it| it.name);
                self.modules[module].gaps.stems.extend(names);
            }
        }
    }

    /// A module that loads an expansion for all modules, however indirectly, is loaded through it.
    pub(super) fn spread_expansions(&mut self, loaded_file: impl Fn(&Target) -> Option<FileId>) {
        let mut loaders: Vec<Vec<ModuleId>> = vec![Vec::new(); self.modules.len()];
        for (file, &module) in self.files.iter().zip(&self.module_of) {
            let parts = file.loads.iter().filter_map(|load| loaded_file(&load.target));
            parts.for_each(|part| loaders[self.module_of[part]].push(module));
        }
        let mut rest: Vec<ModuleId> = (0..self.modules.len()).filter(|&id| self.modules[id].expands_others).collect();
        while let Some(id) = rest.pop() {
            (self.modules[id].gaps.is_generated, self.modules[id].gaps.is_expanded) = (true, true);
            rest.append(&mut loaders[id]);
        }
    }

    /// A directive that is a plain call of a library's predicate defines nothing. Any other may define what it names.
    pub(super) fn note_directive(&mut self, (file, goal): (FileId, TermId), defining: &mut FxHashMap<PredId, bool>) {
        let (terms, module) = (&self.files[file].terms, self.module_of[file]);
        let Some(functor) = terms.functor(terms.unqualified(goal).1) else { return };
        let is_generating = GENERATING.split(' ').any(|it| it == &self.atoms[functor.name]);
        let is_operator = self.files[file].operators.iter().any(|it| it.name == self.atoms[functor.name]);
        match self.resolve(module, None, functor) {
            _ if is_generating => {}
            Callee::Library(..) => return,
            _ if functor.arity == 0 => return,
            Callee::Defined(id) if !is_operator && !*defining.entry(id).or_insert_with(|| self.may_define(id)) => {
                return;
            }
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

    /// The names that a clause and its helpers have as data.
    fn vocabulary(
        &self,
        module: ModuleId,
        file: FileId,
        clause: TermId,
        is_global: bool,
        seen: &mut FxHashSet<(PredId, bool)>,
    ) -> Vec<Atom> {
        let (mut names, mut rest, mut budget) = (Vec::new(), vec![(module, file, clause, 0)], MOST_HELPERS);
        while let Some((module, file, clause, depth)) = rest.pop() {
            let goals = self.data_and_goals(file, clause, &mut |term| names.push(term.name));
            let callees = goals
                .into_iter()
                .flat_map(|goal| (0..=3).map(move |more| Functor { arity: goal.arity + more, ..goal }));
            for functor in callees.filter(|_| depth < DEEPEST_HELPER) {
                let Callee::Defined(id) = self.resolve(module, None, functor) else { continue };
                let predicate = &self.predicates[id];
                if self.modules[predicate.module].library.is_none_or(|_| predicate.module == module)
                    && seen.insert((id, is_global))
                {
                    let clauses = &predicate.clauses[..predicate.clauses.len().min(budget)];
                    budget -= clauses.len();
                    rest.extend(clauses.iter().map(|it| (it.module, it.file, it.sentence.term, depth + 1)));
                }
            }
        }
        names
    }

    /// Hands over the functors that a clause has as data, and returns those of its goals.
    fn data_and_goals(&self, file: FileId, clause: TermId, data: &mut dyn FnMut(Functor)) -> Vec<Functor> {
        let (terms, syntax) = (&self.files[file].terms, self.files[file].directives(&self.atoms));
        let clause = terms.unqualified(clause).1;
        let (head, body) = match syntax.call(clause) {
            Some((":-" | "-->" | "=>", &[head, body])) => (Some(head), syntax.nested_goals(body)),
            Some((":-" | "?-", &[body])) => (None, syntax.nested_goals(body)),
            _ => (Some(clause), Vec::new()),
        };
        let (mut goals, mut rest) = (Vec::new(), Vec::from_iter(head.into_iter().chain(body)));
        while let Some(whole) = rest.pop() {
            let goal = terms.unqualified(whole).1;
            let mut args = terms.children(goal);
            goals.extend(terms.functor(goal).filter(|_| Some(whole) != head));
            if let Some(("findall" | "bagof" | "setof", [template, inner, _])) = syntax.call(goal) {
                rest.extend(syntax.nested_goals(*inner));
                args = std::slice::from_ref(template);
            }
            if let Some(("maplist" | "foldl" | "phrase" | "call" | "convlist", [closure, rest @ ..])) =
                syntax.call(goal)
            {
                goals.extend(terms.functor(*closure));
                args = rest;
            }
            let parts = args.iter().flat_map(|&arg| terms.subterms(arg));
            parts
                .filter(|&part| !matches!(terms.get(part), Term::Var(_)))
                .filter_map(|it| terms.functor(it))
                .for_each(&mut *data);
        }
        goals
    }

    /// A module that asserts clauses which it has built may define any functor that it has as data.
    pub(super) fn follow_assertions(&mut self, modules: &FxHashSet<ModuleId>) {
        let mut asserted = std::mem::take(&mut self.asserted);
        let clauses = self.predicates.iter().flat_map(|predicate| &predicate.clauses).chain(&self.loose);
        for Clause { file, sentence, neck, body, .. } in clauses.filter(|clause| modules.contains(&clause.module)) {
            let term = if *neck == Neck::Directive { body.unwrap_or(sentence.term) } else { sentence.term };
            self.data_and_goals(*file, term, &mut |functor| _ = asserted.insert(functor));
        }
        self.asserted = asserted;
    }
}
