//! The directives that change how the rest of a file is read.

use subsolve_source::Span;

use crate::syntax::{Atoms, Operator, Term, TermId, Terms, atoms};

/// How a directive brings in another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loading {
    Import,
    Reexport,
    /// `autoload/1,2` imports no operators.
    Autoload,
}

/// A file as a directive names it: `alias(path)`, or a path relative to the directive's file.
#[derive(Clone, Debug)]
pub struct FileSpec {
    pub alias: Option<String>,
    pub path: String,
}

/// A file's name at its place; `None` if a running program computes it.
type Named = (Option<FileSpec>, Span);

#[derive(Clone, Copy)]
pub struct Directives<'a> {
    pub terms: &'a Terms,
    pub atoms: &'a Atoms,
}

impl<'a> Directives<'a> {
    /// The goals of a sentence, if it is a directive.
    pub fn goals(self, sentence: TermId) -> Option<Vec<TermId>> {
        let Term::Compound(atoms::NECK | atoms::QUERY, &[body]) = self.terms.get(sentence) else { return None };
        let is_list = matches!(self.terms.get(body), Term::List(..));
        Some(if is_list { vec![body] } else { self.terms.members(body) })
    }

    /// The goals that run as parts of a goal, through control constructs, from left to right.
    pub fn nested_goals(self, goal: TermId) -> Vec<TermId> {
        let (mut found, mut rest) = (Vec::new(), vec![goal]);
        while let Some(goal) = rest.pop() {
            match self.call(goal) {
                Some(("," | ";" | "|" | "->" | "*->" | "forall", &[left, right])) => rest.extend([right, left]),
                Some(("\\+" | "once" | "ignore" | "call" | "{}", &[inner]) | ("initialization", &[inner, ..])) => {
                    rest.push(inner)
                }
                Some(("^", &[_, inner])) => rest.push(inner),
                Some(("catch", &[inner, _, recovery])) => rest.extend([recovery, inner]),
                Some(("setup_call_cleanup", parts)) => rest.extend(parts.iter().rev()),
                _ => found.push(goal),
            }
        }
        found
    }

    /// A goal's name and arguments, whatever its module.
    pub fn call(self, goal: TermId) -> Option<(&'a str, &'a [TermId])> {
        let (name, args) = self.terms.callable(self.terms.unqualified(goal).1)?;
        Some((&self.atoms[name], args))
    }

    /// The operators of an `op/3` goal, or of those in a list.
    pub fn operators(self, goals: TermId) -> Vec<Operator> {
        let mut found = Vec::new();
        for goal in self.terms.members(goals) {
            let Some(("op", &[priority, kind, names])) = self.call(goal) else { continue };
            let (Some(priority), Some(kind)) = (self.terms.natural(priority), self.terms.atom(kind)) else {
                continue;
            };
            let names = self.terms.unqualified(names).1;
            let names = match self.terms.get(names) {
                Term::List([], None) => vec!["[]"],
                _ => self.terms.members(names).into_iter().filter_map(|name| Some(self.call(name)?.0)).collect(),
            };
            let kind = &self.atoms[kind];
            found.extend(names.into_iter().map(|name| Operator { priority, kind: kind.into(), name: name.into() }));
        }
        found
    }

    pub fn may_load(name: &str) -> bool {
        matches!(name, "use_module" | "ensure_loaded" | "consult" | "reconsult" | "load_files")
    }

    /// What a goal loads, and its import list.
    pub fn loads(self, goal: TermId) -> Option<(Loading, Vec<Named>, Option<TermId>)> {
        let (loading, files, imports) = match self.call(goal) {
            None if matches!(self.terms.get(goal), Term::List(..)) => (Loading::Import, goal, None),
            Some(("use_module", [files, rest @ ..])) => (Loading::Import, *files, rest.first().copied()),
            Some(("autoload", [files, rest @ ..])) => (Loading::Autoload, *files, rest.first().copied()),
            Some(("reexport", [files, rest @ ..])) => (Loading::Reexport, *files, rest.first().copied()),
            Some(
                ("ensure_loaded" | "consult" | "reconsult" | "include", &[files])
                | ("load_files", &[files] | &[files, _]),
            ) => (Loading::Import, files, None),
            Some(("expects_dialect", &[dialect])) => {
                let path = format!("dialect/{}", self.path(dialect).filter(|name| name != "swi")?);
                let spec = FileSpec { alias: Some("library".into()), path };
                return Some((Loading::Import, vec![(Some(spec), self.terms.span(dialect))], None));
            }
            _ => return None,
        };
        let files = self.terms.members(self.terms.unqualified(files).1);
        Some((loading, files.into_iter().map(|file| (self.file(file), self.terms.span(file))).collect(), imports))
    }

    pub fn file(self, spec: TermId) -> Option<FileSpec> {
        let spec = self.terms.unqualified(spec).1;
        match self.terms.get(spec) {
            Term::Compound(alias, &[path]) => {
                Some(FileSpec { alias: Some(self.atoms[alias].into()), path: self.path(path)? })
            }
            _ => Some(FileSpec { alias: None, path: self.path(spec)? }),
        }
    }

    fn path(self, term: TermId) -> Option<String> {
        let mut segments = Vec::new();
        for part in self.terms.subterms(term) {
            match self.terms.get(part) {
                Term::Atom(name) | Term::Text(_, name) => segments.push(&self.atoms[name]),
                Term::Compound(atoms::SLASH, [_, _]) => {}
                _ => return None,
            }
        }
        Some(segments.join("/"))
    }

    /// Whether an import list lets an operator through: it must name it, perhaps as `op(_, _, _)`.
    pub fn admits(self, imports: Option<TermId>, operator: &Operator) -> bool {
        let names_it = |item| match self.call(item) {
            Some(("op", &[_, _, name])) => self.terms.atom(name).is_none_or(|name| self.atoms[name] == operator.name),
            _ => false,
        };
        match imports.map(|list| (list, self.call(list))) {
            None => true,
            Some((_, Some(("except", &[list])))) => !self.terms.members(list).into_iter().any(names_it),
            Some((list, _)) => self.terms.members(list).into_iter().any(names_it),
        }
    }
}
