//! The terms of one file.

use subsolve_source::Span;

use super::{Atom, Functor, atoms};

/// A term's index in [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What quoted text stands for, by its quotes and the `double_quotes` flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    String,
    Codes,
    Chars,
}

/// One level of a term.
#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    /// Numbered from 0 within its sentence.
    Var(u32),
    Atom(Atom),
    Integer,
    Float,
    Text(Text, Atom),
    /// Elements, and what follows `|`. `[]` has neither.
    List(&'a [TermId], Option<TermId>),
    Compound(Atom, &'a [TermId]),
    /// Its children are the tag and the pairs.
    Dict,
    /// A rational number or a quasi-quotation: nothing is known of its value.
    Opaque,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Var(u32),
    Atom(Atom),
    /// With its value, if that is small and not negative.
    Integer(Option<u16>),
    Float,
    Text(Text, Atom),
    List,
    ListWithTail,
    Compound(Atom),
    Dict,
    Opaque,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    shape: Shape,
    span: Span,
    first_child: u32,
    children: u32,
}

/// An arena. Lists are flat, so their length costs no depth.
#[derive(Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    children: Vec<TermId>,
}

impl Terms {
    pub(super) fn add(&mut self, shape: Shape, span: Span, children: &[TermId]) -> TermId {
        let first_child = self.children.len() as u32;
        self.children.extend_from_slice(children);
        self.nodes.push(Node { shape, span, first_child, children: children.len() as u32 });
        TermId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, id: TermId) -> Term<'_> {
        match self.nodes[id.0 as usize].shape {
            Shape::Var(index) => Term::Var(index),
            Shape::Atom(name) => Term::Atom(name),
            Shape::Integer(_) => Term::Integer,
            Shape::Float => Term::Float,
            Shape::Text(kind, text) => Term::Text(kind, text),
            Shape::List => Term::List(self.children(id), None),
            Shape::ListWithTail => {
                let (tail, items) = self.children(id).split_last().expect("the tail is the last child");
                Term::List(items, Some(*tail))
            }
            Shape::Compound(name) => Term::Compound(name, self.children(id)),
            Shape::Dict => Term::Dict,
            Shape::Opaque => Term::Opaque,
        }
    }

    pub fn children(&self, id: TermId) -> &[TermId] {
        let node = &self.nodes[id.0 as usize];
        &self.children[node.first_child as usize..][..node.children as usize]
    }

    pub fn span(&self, id: TermId) -> Span {
        self.nodes[id.0 as usize].span
    }

    /// The name and arguments of an atom or a compound.
    pub fn callable(&self, id: TermId) -> Option<(Atom, &[TermId])> {
        match self.get(id) {
            Term::Atom(name) => Some((name, &[])),
            Term::Compound(name, args) => Some((name, args)),
            _ => None,
        }
    }

    pub fn functor(&self, id: TermId) -> Option<Functor> {
        self.callable(id).map(|(name, args)| Functor::new(name, args.len()))
    }

    pub fn atom(&self, id: TermId) -> Option<Atom> {
        if let Term::Atom(name) = self.get(id) { Some(name) } else { None }
    }

    pub fn var(&self, id: TermId) -> Option<u32> {
        if let Term::Var(index) = self.get(id) { Some(index) } else { None }
    }

    /// The operands of `left name right`.
    pub fn infix(&self, id: TermId, name: Atom) -> Option<(TermId, TermId)> {
        match self.get(id) {
            Term::Compound(found, &[left, right]) if found == name => Some((left, right)),
            _ => None,
        }
    }

    /// The operands of a chain of right-associative operators.
    pub fn chain(&self, mut id: TermId, operators: &[Atom]) -> Vec<TermId> {
        let mut operands = Vec::new();
        while let Some((left, right)) = operators.iter().find_map(|&name| self.infix(id, name)) {
            operands.push(left);
            id = right;
        }
        operands.push(id);
        operands
    }

    /// A term without its `module:` prefixes, and the innermost of them.
    pub fn unqualified(&self, mut id: TermId) -> (Option<TermId>, TermId) {
        let mut module = None;
        while let Some((prefix, rest)) = self.infix(id, atoms::COLON) {
            (module, id) = (Some(prefix), rest);
        }
        (module, id)
    }

    /// The members of nested lists and conjunctions, as directives take them.
    pub fn members(&self, id: TermId) -> Vec<TermId> {
        let (mut found, mut rest) = (Vec::new(), vec![id]);
        while let Some(id) = rest.pop() {
            match self.get(id) {
                Term::List(items, _) | Term::Compound(atoms::COMMA, items @ [_, _]) => rest.extend(items.iter().rev()),
                _ => found.push(id),
            }
        }
        found
    }

    /// The term and all that it holds, from left to right.
    pub fn subterms(&self, id: TermId) -> impl Iterator<Item = TermId> {
        let mut rest = vec![id];
        std::iter::from_fn(move || {
            let id = rest.pop()?;
            rest.extend(self.children(id).iter().rev());
            Some(id)
        })
    }

    /// The value of a small integer.
    pub fn natural(&self, id: TermId) -> Option<u16> {
        if let Shape::Integer(value) = self.nodes[id.0 as usize].shape { value } else { None }
    }

    /// Reads `name/arity` or `name//arity`.
    pub fn indicator(&self, id: TermId) -> Option<Functor> {
        let (hidden, (name, arity)) = match self.infix(id, atoms::SLASH) {
            Some(parts) => (0, parts),
            None => (2, self.infix(id, atoms::SLASHES)?),
        };
        Some(Functor::new(self.atom(self.unqualified(name).1)?, usize::from(self.natural(arity)?) + hidden))
    }

    /// Every term of the file, parts before the whole.
    pub fn all(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.nodes.len() as u32).map(TermId)
    }

    /// Moves the terms to another table of names.
    pub fn rename(&mut self, renamed: impl Fn(Atom) -> Atom) {
        for node in &mut self.nodes {
            if let Shape::Atom(name) | Shape::Text(_, name) | Shape::Compound(name) = &mut node.shape {
                *name = renamed(*name);
            }
        }
    }
}
