//! Types as values: what is declared, and what is kept of a clause once it has been solved.

use std::ops::{BitAnd, BitOr};
use std::sync::Arc;

use crate::syntax::{Atom, Functor};

/// The kinds of term that a type allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(pub u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const INTEGER: Kinds = Kinds(1);
    /// Fractions are counted with the floats.
    pub const FLOAT: Kinds = Kinds(2);
    pub const NUMBER: Kinds = Kinds(Kinds::INTEGER.0 | Kinds::FLOAT.0);
    pub const ATOM: Kinds = Kinds(4);
    pub const STRING: Kinds = Kinds(8);
    pub const LIST: Kinds = Kinds(16);
    /// Any compound but a list cell.
    pub const COMPOUND: Kinds = Kinds(32);
    /// Streams, clause references and other handles.
    pub const BLOB: Kinds = Kinds(64);
    pub const ALL: Kinds = Kinds(127);

    pub fn each(self) -> impl Iterator<Item = Kinds> {
        (0..u8::BITS).map(|bit| Kinds(1 << bit)).filter(move |&kind| self.has(kind))
    }

    /// Whether the two have a kind in common.
    pub fn has(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

/// A declared type's index in the [`Hierarchy`](super::Hierarchy).
pub type NameId = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// Any term.
    Unknown,
    /// A variable of a declaration.
    Param(u32),
    /// A type that `:- type` introduced.
    Named(NameId, Arc<[Type]>),
    Set(Arc<Set>),
}

/// Compounds by functor, sorted, each with the types of its arguments.
pub type Shapes = Arc<[(Functor, Box<[Type]>)]>;

/// A union of kinds. What describes a kind that it lacks is left at "any".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set {
    pub kinds: Kinds,
    pub element: Type,
    /// Sorted; `None` is every atom.
    pub atoms: Option<Arc<[Atom]>>,
    /// `None` is every compound.
    pub shapes: Option<Shapes>,
    /// Filled in when it becomes a [`Type`].
    pub(super) measure: Measure,
}

/// What would otherwise take a walk over a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Measure {
    depth: u32,
    size: u32,
    has_params: bool,
    has_names: bool,
}

impl Measure {
    fn above<'a>(parts: impl Iterator<Item = &'a Type>, own_size: usize) -> Measure {
        parts.map(Type::measure).fold(Measure { depth: 1, size: own_size as u32, ..Measure::default() }, |all, part| {
            Measure {
                depth: all.depth.max(part.depth + 1),
                size: all.size.saturating_add(part.size),
                has_params: all.has_params || part.has_params,
                has_names: all.has_names || part.has_names,
            }
        })
    }
}

impl Set {
    pub fn of(kinds: Kinds) -> Set {
        Set { kinds, element: Type::Unknown, atoms: None, shapes: None, measure: Measure::default() }
    }

    fn measured(mut self) -> Type {
        if self.kinds != Kinds::NONE {
            let shapes = self.shapes.as_deref().unwrap_or_default();
            let parts = shapes.iter().flat_map(|shape| &shape.1).chain([&self.element]);
            self.measure =
                Measure::above(parts, 1 + shapes.len() + self.atoms.as_ref().map_or(0, |atoms| atoms.len() / 4));
        }
        Type::Set(Arc::new(self))
    }

    fn is_plain(&self) -> bool {
        self.element == Type::Unknown && self.atoms.is_none() && self.shapes.is_none()
    }

    pub fn has_atom(&self, atom: Atom) -> bool {
        self.kinds.has(Kinds::ATOM) && self.atoms.as_ref().is_none_or(|atoms| atoms.binary_search(&atom).is_ok())
    }

    /// The argument types of a functor that is listed.
    pub fn shape(&self, functor: Functor) -> Option<&[Type]> {
        let shapes = self.shapes.as_ref()?;
        shapes.binary_search_by_key(&functor, |shape| shape.0).ok().map(|at| &*shapes[at].1)
    }
}

thread_local! {
    /// Each thread has its own, so that threads do not fight over the reference counts.
    static PLAIN: Vec<Type> = (0..Kinds::ALL.0).map(|bits| Set::of(Kinds(bits)).measured()).collect();
}

impl From<Kinds> for Type {
    fn from(kinds: Kinds) -> Type {
        PLAIN.with(|plain| plain.get(usize::from(kinds.0)).cloned()).unwrap_or(Type::Unknown)
    }
}

impl From<Set> for Type {
    fn from(set: Set) -> Type {
        if set.is_plain() { set.kinds.into() } else { set.measured() }
    }
}

impl Type {
    /// The type of no term. It is not in the solver's order, where it counts as unknown.
    pub fn never() -> Type {
        Kinds::NONE.into()
    }

    pub fn atom(name: Atom) -> Type {
        Set { atoms: Some([name].into()), ..Set::of(Kinds::ATOM) }.into()
    }

    pub fn atoms(mut names: Vec<Atom>) -> Type {
        names.sort_unstable();
        names.dedup();
        Set { atoms: Some(names.into()), ..Set::of(Kinds::ATOM) }.into()
    }

    pub fn list(element: Type) -> Type {
        Set { element, ..Set::of(Kinds::LIST) }.into()
    }

    pub fn compound(name: Atom, args: impl IntoIterator<Item = Type>) -> Type {
        let args: Box<[Type]> = args.into_iter().collect();
        Set { shapes: Some([(Functor::new(name, args.len()), args)].into()), ..Set::of(Kinds::COMPOUND) }.into()
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Type::Set(set) if set.kinds == Kinds::NONE)
    }

    /// Whether the two share a kind, an atom or a functor, if both say which they have.
    pub fn overlaps_outermost(&self, other: &Type) -> Option<bool> {
        let (Type::Set(a), Type::Set(b), false) = (self, other, self.is_never() || other.is_never()) else {
            return None;
        };
        let shares = |kind| (a.kinds & b.kinds).has(kind);
        let in_atoms = || a.atoms.as_ref().is_none_or(|atoms| atoms.iter().any(|&atom| b.has_atom(atom)));
        let in_shapes = || {
            let listed = a.shapes.as_ref().filter(|_| b.shapes.is_some());
            listed.is_none_or(|shapes| shapes.iter().any(|shape| b.shape(shape.0).is_some()))
        };
        let is_plain = shares(Kinds(Kinds::ALL.0 & !(Kinds::ATOM | Kinds::COMPOUND).0));
        Some(is_plain || (shares(Kinds::ATOM) && in_atoms()) || (shares(Kinds::COMPOUND) && in_shapes()))
    }

    /// Whether a term of this type could be anything.
    pub fn says_nothing(&self) -> bool {
        matches!(self, Type::Unknown) || self.is_never()
    }

    fn measure(&self) -> Measure {
        match self {
            Type::Unknown => Measure::default(),
            Type::Param(_) => Measure { has_params: true, ..Measure::default() },
            Type::Named(_, args) => Measure { has_names: true, ..Measure::above(args.iter(), 1) },
            Type::Set(set) => set.measure,
        }
    }

    pub fn has_params(&self) -> bool {
        self.measure().has_params
    }

    /// Whether a declared type stands in it, so that only the solver knows how it compares.
    pub fn has_names(&self) -> bool {
        self.measure().has_names
    }

    /// The same type with each of its direct parts changed.
    pub fn map(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        match self {
            Type::Named(name, args) => Type::Named(*name, args.iter().map(change).collect()),
            Type::Set(set) if !set.is_plain() => {
                let element = if set.kinds.has(Kinds::LIST) { change(&set.element) } else { Type::Unknown };
                let shapes = set.shapes.as_ref().map(|shapes| {
                    shapes.iter().map(|(functor, args)| (*functor, args.iter().map(&mut change).collect())).collect()
                });
                Set { element, atoms: set.atoms.clone(), shapes, ..Set::of(set.kinds) }.into()
            }
            _ => self.clone(),
        }
    }

    pub fn substitute(&self, value: &mut dyn FnMut(u32) -> Type) -> Type {
        match self {
            Type::Param(index) => value(*index),
            _ if self.has_params() => self.map(|part| part.substitute(value)),
            _ => self.clone(),
        }
    }

    /// How many levels it has, parts included.
    pub fn depth(&self) -> u32 {
        self.measure().depth
    }

    /// Forgets the deepest levels of a large type. Solving costs in proportion to the types.
    pub fn trimmed(mut self, size: u32) -> Type {
        while self.measure().size > size && self.depth() > 1 {
            self = self.truncated(self.depth() - 1);
        }
        self
    }

    /// Forgets what lies below so many levels, which keeps inferred types finite.
    pub fn truncated(&self, levels: u32) -> Type {
        match levels {
            _ if self.depth() <= levels => self.clone(),
            0 => Type::Unknown,
            _ => self.map(|part| part.truncated(levels - 1)),
        }
    }

    /// Allows every term of the kinds that it has.
    pub fn by_kind_alone(&self) -> Type {
        if let Type::Set(set) = self { set.kinds.into() } else { self.clone() }
    }

    /// Allows every atom wherever it allows some.
    pub fn with_any_atom(&self) -> Type {
        match self.map(Type::with_any_atom) {
            Type::Set(set) if set.atoms.is_some() => Set { atoms: None, ..(*set).clone() }.into(),
            other => other,
        }
    }
}
