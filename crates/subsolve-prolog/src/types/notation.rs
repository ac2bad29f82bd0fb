//! Reads the terms that stand for types.

use rustc_hash::FxHashMap;
use subsolve_source::{Span, closest};

use super::{Hierarchy, Kinds, NameId, Type};
use crate::syntax::{Atoms, Functor, Term, TermId, Terms, atoms};

/// How deeply a type may nest, and how many parts it may have, with its abbreviations written out.
const DEEPEST: u32 = 32;
const LARGEST: usize = 20_000;

/// The types that are not abbreviations.
const PRIMITIVE: [(&str, Kinds); 8] = [
    ("term", Kinds::ALL),
    ("integer", Kinds::INTEGER),
    ("int", Kinds::INTEGER),
    ("float", Kinds::FLOAT),
    ("atom", Kinds::ATOM),
    ("string", Kinds::STRING),
    ("structure", Kinds::COMPOUND),
    ("blob", Kinds::BLOB),
];

/// What each type name stands for, over its parameters, with the number of parts that this has.
#[derive(Clone, Debug)]
pub struct Names(FxHashMap<Functor, (Type, usize)>);

impl Names {
    pub fn new(atoms: &Atoms) -> Names {
        let named = |name, arity, ty| Some((Functor::new(atoms.get(name)?, arity), (ty, 1)));
        let primitive = PRIMITIVE.iter().filter_map(|&(name, kinds)| named(name, 0, kinds.into()));
        Names(primitive.chain(named("list", 1, Type::list(Type::Param(0)))).collect())
    }

    pub fn get(&self, functor: Functor) -> Option<&Type> {
        self.0.get(&functor).map(|entry| &entry.0)
    }

    pub fn define(&mut self, functor: Functor, ty: Type, parts: usize) {
        self.0.insert(functor, (ty, parts));
    }

    pub fn introduce(&mut self, functor: Functor, id: NameId) {
        self.define(functor, Type::Named(id, (0..functor.arity).map(Type::Param).collect()), 1);
    }
}

pub type Fault = (Span, String);

/// Reads the types of one declaration, numbering its variables as they come.
pub struct Notation<'a> {
    pub terms: &'a Terms,
    pub text: &'a str,
    pub atoms: &'a Atoms,
    pub names: &'a Names,
    pub hierarchy: &'a Hierarchy,
    /// In documentation and in `must_be/2`, a variable or a name that is no type says nothing.
    pub lenient: bool,
    pub variables: Vec<u32>,
    pub parts: usize,
}

impl Notation<'_> {
    pub fn read(&mut self, term: TermId) -> Result<Type, Fault> {
        let ty = self.at_depth(term, 0)?;
        if ty.depth() > DEEPEST { Err(self.too_large(term)) } else { Ok(ty) }
    }

    /// Whether a term starts with its own name in quotes, which makes it that atom or functor, and no word of ours.
    pub fn is_quoted(&self, term: TermId) -> bool {
        let span = self.terms.span(term);
        let first = self.terms.children(term).first().map(|&first| self.terms.span(first).start as usize);
        let start = &self.text[span.start as usize..first.unwrap_or(span.end as usize)];
        start.starts_with('\'') && (first.is_none() || start.contains("'("))
    }

    fn too_large(&self, term: TermId) -> Fault {
        (self.terms.span(term), format!("a type may have {DEEPEST} levels and {LARGEST} parts, and this one has more"))
    }

    pub fn variable(&mut self, index: u32) -> Type {
        let known = self.variables.iter().position(|&other| other == index);
        Type::Param(known.unwrap_or_else(|| {
            self.variables.push(index);
            self.variables.len() - 1
        }) as u32)
    }

    fn at_depth(&mut self, term: TermId, depth: u32) -> Result<Type, Fault> {
        let (terms, span) = (self.terms, self.terms.span(term));
        self.parts += 1;
        if depth > DEEPEST || self.parts > LARGEST {
            return Err(self.too_large(term));
        }
        let written = &self.text[span.range()];
        let (name, args) = match terms.get(term) {
            Term::Var(index) if !self.lenient && written != "_" => return Ok(self.variable(index)),
            Term::Var(_) => return Ok(Type::Unknown),
            Term::List([], None) => return Ok(Type::list(Type::never())),
            Term::Compound(atoms::BAR | atoms::SEMICOLON, [_, _]) if !self.is_quoted(term) => {
                return self.union(term, depth);
            }
            Term::Atom(name) => (name, &[][..]),
            Term::Compound(name, args) => (name, args),
            _ if self.lenient => return Ok(Type::Unknown),
            _ => return Err((span, "this is not a type".into())),
        };
        if let ("oneof", &[choices]) = (&self.atoms[name], args)
            && !self.is_quoted(term)
            && let Term::List(choices @ [_, ..], None) = terms.get(choices)
        {
            let choices: Option<Vec<_>> = choices.iter().map(|&choice| terms.atom(choice)).collect();
            return Ok(choices.map_or(Type::Unknown, Type::atoms));
        }
        let before = self.parts;
        let types = args.iter().map(|&arg| self.at_depth(arg, depth + 1)).collect::<Result<Vec<_>, _>>()?;
        // Comments write `list(codes)` for a list of codes as often as for a list of such lists.
        if let (true, "list", [Type::Set(inner)]) = (self.lenient, &self.atoms[name], &types[..])
            && terms.atom(args[0]).is_some_and(|word| matches!(&self.atoms[word], "codes" | "chars"))
        {
            return Ok(Type::list(self.hierarchy.join(&types[0], &inner.element)));
        }
        if self.is_quoted(term) || (name == atoms::MINUS && args.len() == 2) {
            let is_atom = terms.atom(term).is_some();
            return Ok(if is_atom { Type::atom(name) } else { Type::compound(name, types) });
        }
        let functor = Functor::new(name, args.len());
        match self.names.0.get(&functor) {
            Some((ty, parts)) => {
                let argument_parts = self.parts - before;
                let mut uses = 0;
                let ty = ty.substitute(&mut |index| {
                    uses += 1;
                    types[index as usize].clone()
                });
                self.parts = before + parts + uses * argument_parts;
                if self.parts > LARGEST { Err(self.too_large(term)) } else { Ok(ty) }
            }
            None if self.lenient => Ok(Type::Unknown),
            None => Err((span, self.undeclared(functor))),
        }
    }

    fn union(&mut self, mut term: TermId, depth: u32) -> Result<Type, Fault> {
        let mut all = Type::never();
        while let Term::Compound(atoms::BAR | atoms::SEMICOLON, &[first, rest]) = self.terms.get(term)
            && !self.is_quoted(term)
        {
            all = self.hierarchy.join(&all, &self.at_depth(first, depth + 1)?);
            term = rest;
        }
        Ok(self.hierarchy.join(&all, &self.at_depth(term, depth + 1)?))
    }

    fn undeclared(&self, functor: Functor) -> String {
        let known = || self.names.0.keys().copied();
        let near = closest(&self.atoms[functor.name], known().map(|known| &self.atoms[known.name]));
        let near = known().filter(|known| Some(&self.atoms[known.name]) == near);
        let near = near.min_by_key(|known| (known.arity.abs_diff(functor.arity), known.arity));
        let hint = near.map(|near| format!("; `{}` is", self.atoms.indicator(near))).unwrap_or_default();
        format!("the type `{}` is not declared{hint}", self.atoms.indicator(functor))
    }
}
