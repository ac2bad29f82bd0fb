//! The outermost layer of a type, as callers read it and build it.

use crate::handle::Type;
use crate::head::Head;

/// The outermost layer of a type, whose parts are `T`s.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a, T = Type> {
    /// A variable. In a solution it is a place where any one type will do.
    Variable,
    /// A constant, a function or another named constructor, with its arguments in the order of its labels.
    Apply(Head, Vec<T>),
    /// A tuple.
    Tuple(Vec<T>),
    /// A record that is not exact, and has no optional or mutable field. It is sorted by field.
    Record(Vec<(&'a str, T)>),
    /// A variant, sorted by tag.
    Variant(Vec<(&'a str, T)>),
    /// Any other record, sorted by field.
    MarkedRecord {
        /// Whether it has no fields but these.
        exact: bool,
        /// Its fields.
        fields: Vec<Field<'a, T>>,
    },
    /// A union of its members.
    Union(Vec<T>),
    /// An intersection of its members.
    Intersection(Vec<T>),
    /// An argument at an invariant label that stands for a range of types.
    Wildcard(Wildcard<T>),
}

/// A field of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<'a, T> {
    /// Its name.
    pub name: &'a str,
    /// Its type.
    pub ty: T,
    /// Whether it may be missing.
    pub optional: bool,
    /// Whether it can be written to, which makes it invariant.
    pub mutable: bool,
}

impl<'a, T> Field<'a, T> {
    /// A field that is always there, and only read.
    pub fn new(name: &'a str, ty: T) -> Field<'a, T> {
        Field { name, ty, optional: false, mutable: false }
    }

    /// The same field, of another type.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Field<'a, U> {
        Field { name: self.name, ty: change(self.ty), optional: self.optional, mutable: self.mutable }
    }
}

/// Use-site variance, as Java's wildcards and Kotlin's projections give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wildcard<T> {
    /// `+T`: some type below this one.
    Extends(T),
    /// `-T`: some type above this one.
    Super(T),
    /// `_`: some type.
    Any,
}

impl<T> Wildcard<T> {
    /// The same wildcard, with another bound.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Wildcard<U> {
        match self {
            Wildcard::Extends(bound) => Wildcard::Extends(change(bound)),
            Wildcard::Super(bound) => Wildcard::Super(change(bound)),
            Wildcard::Any => Wildcard::Any,
        }
    }

    pub(crate) fn into_parts(self) -> (Head, Option<T>) {
        match self {
            Wildcard::Extends(bound) => (Head::EXTENDS, Some(bound)),
            Wildcard::Super(bound) => (Head::SUPER, Some(bound)),
            Wildcard::Any => (Head::ANY, None),
        }
    }
}

impl<'a, T> View<'a, T> {
    /// The same layer, with other parts.
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> View<'a, U> {
        let mut all = |parts: Vec<T>| parts.into_iter().map(&mut change).collect();
        match self {
            View::Variable => View::Variable,
            View::Apply(head, args) => View::Apply(head, all(args)),
            View::Tuple(items) => View::Tuple(all(items)),
            View::Union(members) => View::Union(all(members)),
            View::Intersection(members) => View::Intersection(all(members)),
            View::Record(fields) => View::Record(fields.into_iter().map(|(name, ty)| (name, change(ty))).collect()),
            View::Variant(tags) => View::Variant(tags.into_iter().map(|(name, ty)| (name, change(ty))).collect()),
            View::MarkedRecord { exact, fields } => {
                View::MarkedRecord { exact, fields: fields.into_iter().map(|field| field.map(&mut change)).collect() }
            }
            View::Wildcard(wildcard) => View::Wildcard(wildcard.map(change)),
        }
    }

    /// Its parts, in order.
    pub fn parts(self) -> Vec<T> {
        let mut parts = Vec::new();
        self.map(|part| parts.push(part));
        parts
    }
}
