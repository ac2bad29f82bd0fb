//! Writes types in the notation of declarations.

use super::{Declarations, Kinds, Set, Type};
use crate::syntax::{Atoms, Functor, atoms};

/// The shipped abbreviations that are used in writing, most specific first.
const ABBREVIATIONS: [&str; 13] = [
    "evaluable",
    "integral",
    "text",
    "callable",
    "atomic",
    "number",
    "compound",
    "stream",
    "assoc",
    "rbtree",
    "dict",
    "bool",
    "fd",
];

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub atoms: &'a Atoms,
    pub declarations: &'a Declarations,
    /// How many atoms or functors of a union are written before `...`.
    pub widest: usize,
}

impl Printer<'_> {
    pub fn head(self, functor: Functor, args: &[Type]) -> String {
        self.applied(self.atoms.quoted(functor.name), args)
    }

    fn applied(self, name: String, args: &[Type]) -> String {
        if args.is_empty() { name } else { format!("{name}({})", self.arguments(args)) }
    }

    fn arguments(self, args: &[Type]) -> String {
        args.iter().map(|arg| self.show(arg)).collect::<Vec<_>>().join(", ")
    }

    pub fn show(self, ty: &Type) -> String {
        match ty {
            Type::Param(index @ 0..26) => char::from(b'A' + *index as u8).to_string(),
            Type::Param(index) => format!("T{index}"),
            Type::Named(id, args) => self.applied(self.declarations.hierarchy.named[*id].name.clone(), args),
            Type::Set(set) if !ty.is_never() => match ABBREVIATIONS.iter().find(|name| self.means(name, ty)) {
                Some(name) => (*name).to_owned(),
                None => self.alternatives(set).join("|"),
            },
            _ => "_".into(),
        }
    }

    fn means(self, name: &str, ty: &Type) -> bool {
        self.atoms.get(name).and_then(|name| self.declarations.names.get(Functor::new(name, 0))) == Some(ty)
    }

    fn alternatives(self, set: &Set) -> Vec<String> {
        let mut parts: Vec<String> = Vec::new();
        match (set.kinds.has(Kinds::INTEGER), set.kinds.has(Kinds::FLOAT)) {
            (true, true) => parts.push("number".into()),
            (true, false) => parts.push("integer".into()),
            (false, true) => parts.push("float".into()),
            (false, false) => {}
        }
        match &set.atoms {
            Some(atoms) => parts.extend(self.some_of(atoms.iter().map(|&atom| self.atoms.in_quotes(atom)))),
            None => parts.extend(set.kinds.has(Kinds::ATOM).then(|| "atom".into())),
        }
        parts.extend(set.kinds.has(Kinds::STRING).then(|| "string".into()));
        if set.kinds.has(Kinds::LIST) {
            parts.push(if set.element.is_never() { "[]".into() } else { format!("list({})", self.show(&set.element)) });
        }
        match &set.shapes {
            Some(shapes) => parts.extend(self.some_of(shapes.iter().map(|(functor, args)| self.shape(*functor, args)))),
            None => parts.extend(set.kinds.has(Kinds::COMPOUND).then(|| "structure".into())),
        }
        parts.extend(set.kinds.has(Kinds::BLOB).then(|| "blob".into()));
        parts
    }

    fn shape(self, functor: Functor, args: &[Type]) -> String {
        match (functor.name, args) {
            (atoms::MINUS, [_, _]) => format!("pair({})", self.arguments(args)),
            _ => format!("{}({})", self.atoms.in_quotes(functor.name), self.arguments(args)),
        }
    }

    fn some_of(self, names: impl Iterator<Item = String>) -> Vec<String> {
        let mut names: Vec<String> = names.collect();
        names.sort();
        if names.len() > self.widest {
            names.truncate(self.widest);
            names.push("...".into());
        }
        names
    }
}
