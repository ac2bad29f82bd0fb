//! Names in scope, and modules.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use subsolve::{Scheme, Type};
use subsolve_source::{Diagnostic, Source, Span, closest};

use super::lacking::OTHERS;
use super::{Constructor, Template, TypeId};
use crate::infer::{Alias, Origin};
use crate::syntax::ast::{Item, Path};

/// `include` copies names, so a short program can double their number again and again.
const MOST_NAMES: usize = 3_000_000;
/// Looking for a name that was misspelt is slow, so only the first errors get a hint.
const MOST_HINTS: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Value,
    Type,
    Constructor,
    Field,
    Module,
    Signature,
}

#[derive(Clone)]
pub(crate) enum Meaning<'a> {
    Value(Value<'a>),
    Type(TypeId),
    Constructor(&'a Constructor<'a>),
    /// A field of this type.
    Field(TypeId),
    Module(usize),
    /// With the length of its text.
    Signature(&'a [Item<'a>], usize),
    /// OCaml has it, in this module, and the prelude does not; with whether labelled arguments are the reason.
    Lacking(Space, &'a str, bool),
}

#[derive(Clone)]
pub(crate) enum Value<'a> {
    Monomorphic(Type),
    Constrained(Rc<Scheme<Origin>>),
    /// A plain `let`: the pair of what must stay fixed and its type, and its number among such lets.
    Plain(Type, usize),
    /// A written type, whose first variables are quantified and whose others are these.
    Written(&'a Template<'a>, usize, &'a [Type]),
    /// The name after an `as`.
    Alias(&'a Alias<'a>),
    /// Its definition has an error, so it has every type.
    Broken,
}

#[derive(Clone)]
pub(crate) struct Entry<'a> {
    name: &'a str,
    pub meaning: Meaning<'a>,
    /// Where the program binds it; nothing for the prelude.
    pub span: Option<Span>,
    /// `open` brings names in without making them part of the module.
    exported: bool,
    shadows: Option<u32>,
}

#[derive(Clone, Default)]
struct Table<'a> {
    entries: Vec<Entry<'a>>,
    newest: FxHashMap<(Space, &'a str), u32>,
}

#[derive(Default)]
pub(crate) struct Scope<'a> {
    current: Table<'a>,
    modules: Vec<Table<'a>>,
    /// How many entries all the modules have.
    captured: usize,
    hints: Cell<u32>,
    /// An offset that an editor has asked about; and the name there, with where it is bound.
    pub probe: Option<u32>,
    pub probed: Cell<Option<(Span, Span)>>,
}

/// Something wrong that is no conflict of types.
#[derive(Clone)]
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
    /// OCaml may well accept the program, so there is no verdict.
    pub is_refusal: bool,
    pub unbound: Option<Box<Unbound>>,
}

/// A name that has no meaning, and the one that it most likely misspells.
#[derive(Clone)]
pub(crate) struct Unbound {
    pub name: String,
    near: Option<String>,
}

impl std::fmt::Display for Space {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Space::Value => "value",
            Space::Type => "type",
            Space::Constructor => "constructor",
            Space::Field => "field",
            Space::Module => "module",
            Space::Signature => "signature",
        })
    }
}

impl Meaning<'_> {
    fn space(&self) -> Space {
        match self {
            Meaning::Value(_) => Space::Value,
            Meaning::Lacking(space, ..) => *space,
            Meaning::Type(_) => Space::Type,
            Meaning::Constructor(_) => Space::Constructor,
            Meaning::Field(_) => Space::Field,
            Meaning::Module(_) => Space::Module,
            Meaning::Signature(..) => Space::Signature,
        }
    }
}

impl<'a> Table<'a> {
    fn push(&mut self, entry: Entry<'a>) {
        let shadows = self.newest.insert((entry.meaning.space(), entry.name), self.entries.len() as u32);
        self.entries.push(Entry { shadows, ..entry });
    }

    fn all(&self, space: Space, name: &'a str) -> impl Iterator<Item = &Entry<'a>> + Clone {
        let entry = |at: u32| &self.entries[at as usize];
        std::iter::successors(self.newest.get(&(space, name)).copied().map(entry), move |found| {
            found.shadows.map(entry)
        })
    }
}

impl<'a> Scope<'a> {
    pub fn bind(&mut self, name: &'a str, span: Option<Span>, meaning: Meaning<'a>) {
        self.current.push(Entry { name, meaning, span, exported: true, shadows: None });
    }

    /// Adds a name to a module of the prelude.
    pub fn extend(&mut self, module: usize, name: &'a str, meaning: Meaning<'a>) {
        self.modules[module].push(Entry { name, meaning, span: None, exported: true, shadows: None });
    }

    pub fn mark(&self) -> usize {
        self.current.entries.len()
    }

    /// Forgets the names that were bound since the mark.
    pub fn restore(&mut self, mark: usize) {
        for entry in self.current.entries.drain(mark..).rev() {
            let key = (entry.meaning.space(), entry.name);
            match entry.shadows {
                Some(older) => self.current.newest.insert(key, older),
                None => self.current.newest.remove(&key),
            };
        }
    }

    /// Makes a module of the names that were defined since the mark.
    pub fn capture(&mut self, mark: usize) -> usize {
        let mut module = Table::default();
        self.current.entries[mark..].iter().filter(|entry| entry.exported).for_each(|entry| module.push(entry.clone()));
        self.captured += module.entries.len();
        self.modules.push(module);
        self.modules.len() - 1
    }

    /// Gives the number of names that it brought in, or `None` if there would be too many.
    pub fn open(&mut self, module: usize, exported: bool) -> Option<usize> {
        let entries = &self.modules[module].entries;
        if self.captured + self.mark() + entries.len() > MOST_NAMES {
            return None;
        }
        entries.iter().for_each(|entry| self.current.push(Entry { exported, ..entry.clone() }));
        Some(entries.len())
    }

    /// A module's values, in order.
    pub fn values(&self, module: usize) -> Vec<(&'a str, Value<'a>)> {
        let value = |entry: &Entry<'a>| match &entry.meaning {
            Meaning::Value(value) => Some((entry.name, value.clone())),
            _ => None,
        };
        self.modules[module].entries.iter().filter_map(value).collect()
    }

    /// Like `find`, for a name that may well have no meaning: no hint is worked out for it.
    pub fn newest(&self, space: Space, path: &Path<'a>) -> Option<&Entry<'a>> {
        self.table(path).ok()?.all(space, path.name).next()
    }

    pub fn member(&self, module: usize, space: Space, name: &'a str) -> Option<&Entry<'a>> {
        self.modules[module].all(space, name).next()
    }

    /// Whether an unqualified name has no meaning yet.
    pub fn lacks(&self, space: Space, path: &Path<'a>) -> bool {
        path.modules.is_empty() && !self.current.newest.contains_key(&(space, path.name))
    }

    /// Every meaning of a name, the newest first.
    pub fn all(&self, space: Space, path: &Path<'a>) -> Result<impl Iterator<Item = &Entry<'a>> + Clone, Fault> {
        Ok(self.table(path)?.all(space, path.name))
    }

    pub fn find(&self, space: Space, path: &Path<'a>) -> Result<&Entry<'a>, Fault> {
        let table = self.table(path)?;
        match table.all(space, path.name).next() {
            Some(Entry { meaning: Meaning::Lacking(_, _, true), .. }) => {
                Err(Fault::refusal(path.span, format!("`{path}` has labelled arguments, which are not supported")))
            }
            Some(Entry { meaning: Meaning::Lacking(_, module, false), .. }) => Err(Fault::refusal(
                path.span,
                format!("the {space} `{path}` is not defined, and not all of OCaml's `{module}` is supported"),
            )),
            found => found
                .inspect(|entry| self.note_use(path, || entry.span))
                .ok_or_else(|| self.unbound(table, space, path.name, path.span, path)),
        }
    }

    /// Notes that a constructor or a field was taken to be that of this type.
    pub fn note_member(&self, space: Space, path: &Path<'a>, owner: TypeId) {
        let is_meant = |entry: &&Entry| matches!(entry.meaning, Meaning::Field(id) | Meaning::Constructor(&Constructor { owner: id, .. }) if id == owner);
        self.note_use(path, || self.all(space, path).ok()?.find(is_meant)?.span);
    }

    #[inline]
    fn note_use(&self, path: &Path<'a>, definition: impl FnOnce() -> Option<Span>) {
        if self.probe.is_some_and(|offset| (path.span.start..path.span.end).contains(&offset)) {
            self.probed.set(definition().map(|definition| (path.span, definition)).or(self.probed.get()));
        }
    }

    pub fn module(&self, path: &Path<'a>) -> Result<usize, Fault> {
        match self.find(Space::Module, path)?.meaning {
            Meaning::Module(module) => Ok(module),
            _ => unreachable!("the space of modules holds modules"),
        }
    }

    fn table(&self, path: &Path<'a>) -> Result<&Table<'a>, Fault> {
        path.modules.iter().try_fold(&self.current, |table, &name| match table.all(Space::Module, name).next() {
            Some(&Entry { meaning: Meaning::Module(module), .. }) => Ok(&self.modules[module]),
            _ => Err(self.unbound(table, Space::Module, name, path.span, name)),
        })
    }

    fn unbound(&self, table: &Table, space: Space, name: &str, span: Span, shown: impl std::fmt::Display) -> Fault {
        // The newest names are the likeliest.
        let searched = if self.hints.replace(self.hints.get().saturating_add(1)) < MOST_HINTS { 2_000 } else { 0 };
        let known = table.entries.iter().rev().take(searched).filter(|entry| entry.meaning.space() == space);
        let near = closest(name, known.map(|entry| entry.name)).filter(|_| name.chars().nth(2).is_some());
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        let message = format!("the {space} `{shown}` is not defined");
        let fault = match table.all(Space::Value, OTHERS).next() {
            Some(Entry { meaning: Meaning::Lacking(_, module, _), .. }) => {
                Fault::refusal(span, format!("{message}, and not all of OCaml's `{module}` is supported{hint}"))
            }
            _ => Fault::new(span, message + &hint),
        };
        Fault { unbound: Some(Box::new(Unbound { name: name.to_owned(), near: near.map(str::to_owned) })), ..fault }
    }
}

impl Fault {
    pub fn new(span: Span, message: String) -> Fault {
        Fault { span, message, is_refusal: false, unbound: None }
    }

    pub fn refusal(span: Span, message: String) -> Fault {
        Fault { span, message, is_refusal: true, unbound: None }
    }

    pub fn diagnostic(self, source: &Source) -> Diagnostic {
        let error = Diagnostic::new(self.message).label(source, self.span, "");
        let Some(Unbound { name, near }) = self.unbound.map(|unbound| *unbound) else { return error };
        // The span is that of the whole path.
        let Some(at) = source.text()[self.span.range()].rfind(&name) else { return error };
        let start = self.span.start as usize + at;
        error.replacing((start..start + name.len()).into(), near)
    }
}
