//! Building types in a solver, and reading them back.

use smallvec::SmallVec;

use super::Solver;
use crate::declare::{RigidBounds, SignatureError};
use crate::handle::{Id, Type};
use crate::head::{Head, Label};
use crate::print::{Owner, TypeRef};
use crate::signature::Pattern;
use crate::terms::{Arg, Args, positioned};
use crate::view::{Field, View, Wildcard};

impl<O> Solver<O> {
    /// A new variable.
    #[inline]
    pub fn fresh(&mut self) -> Type {
        let variable = self.terms.variable();
        self.handle(variable)
    }

    /// A constructor with its arguments, in the order of its labels; or an alias with its own.
    pub fn apply(&mut self, head: Head, args: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        let mut given = SmallVec::<[Type; 4]>::new();
        args.into_iter().for_each(|arg| given.push(arg.into()));
        self.applied(head, &given)
    }

    fn applied(&mut self, head: Head, given: &[Type]) -> Type {
        let mut args = Args::new();
        if head == Head::TUPLE && given.len() > 1 {
            given
                .iter()
                .enumerate()
                .for_each(|(at, &ty)| args.push(Arg { label: Label::position(at), ty: self.own(ty) }));
            return self.term(head, &args);
        }
        let labels = self.signature.label_ids(head);
        if !self.signature.has(head) || head.is_family() || labels.len() != given.len() {
            return self.stand_in(self.signature.declared().arity_message(head, given.len()));
        } else if given.is_empty() {
            return head.into();
        }
        labels.iter().for_each(|&label| args.push(Arg { label, ty: Id::HOLE }));
        for (arg, &ty) in args.iter_mut().zip(given) {
            let is_open = arg.label.is_invariant() && head.is_declared();
            match self.id(ty).filter(|&id| is_open && self.terms.head(id).is_some_and(Head::is_wildcard)) {
                Some(wildcard) => arg.ty = wildcard,
                None => arg.ty = self.own(ty),
            }
        }
        self.term(head, &args)
    }

    #[inline]
    fn term(&mut self, head: Head, args: &[Arg]) -> Type {
        let term = self.terms.push(head, args.iter().copied());
        self.handle(term)
    }

    /// The type `argument -> result`.
    pub fn function(&mut self, argument: impl Into<Type>, result: impl Into<Type>) -> Type {
        self.applied(Head::FUNCTION, &[argument.into(), result.into()])
    }

    /// A tuple of two or more items. Tuples are ordered only at equal length.
    pub fn tuple(&mut self, items: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        self.apply(Head::TUPLE, items)
    }

    /// A record. One with more fields is lower.
    pub fn record<'a>(&mut self, fields: impl IntoIterator<Item = (&'a str, Type)>) -> Type {
        self.with_fields(Head::RECORD, fields.into_iter().map(|(name, ty)| Field::new(name, ty)))
    }

    /// A record that may be exact, and may have optional and mutable fields.
    pub fn marked_record<'a>(&mut self, exact: bool, fields: impl IntoIterator<Item = Field<'a, Type>>) -> Type {
        self.with_fields(if exact { Head::EXACT_RECORD } else { Head::RECORD }, fields)
    }

    /// A variant. One with fewer tags is lower.
    pub fn variant<'a>(&mut self, tags: impl IntoIterator<Item = (&'a str, Type)>) -> Type {
        self.with_fields(Head::VARIANT, tags.into_iter().map(|(name, ty)| Field::new(name, ty)))
    }

    pub(super) fn with_fields<'a>(&mut self, head: Head, fields: impl IntoIterator<Item = Field<'a, Type>>) -> Type {
        let mut args = Args::new();
        for Field { name, ty, optional, mutable } in fields {
            args.push(Arg { label: self.terms.field(name).marked(optional, mutable), ty: self.own(ty) });
        }
        args.sort_unstable();
        if let Some(twice) = args.windows(2).find(|pair| pair[0].label.index() == pair[1].label.index()) {
            return self.stand_in(format!("the label `{}` is given twice", self.terms.field_name(twice[0].label)));
        }
        let record = self.term(head, &args);
        self.note(self.terms.features(record.id));
        record
    }

    /// The union of one member or more.
    pub fn union(&mut self, members: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        self.with_members(Head::UNION, members.into_iter().map(Into::into))
    }

    /// The intersection of one member or more. On the lower side, one of functions is an overload set.
    pub fn intersection(&mut self, members: impl IntoIterator<Item = impl Into<Type>>) -> Type {
        self.with_members(Head::INTERSECTION, members.into_iter().map(Into::into))
    }

    pub(super) fn with_members(&mut self, operator: Head, members: impl Iterator<Item = Type>) -> Type {
        let args: Args = positioned(members.map(|member| self.own(member))).collect();
        match args[..] {
            [] => self.stand_in(self.signature.declared().arity_message(operator, 0)),
            [only] => self.handle(only.ty),
            _ => {
                self.note(self.signature.features_of(operator));
                self.term(operator, &args)
            }
        }
    }

    /// A wildcard. It may stand only as a constructor's argument at an invariant label.
    pub fn wildcard(&mut self, wildcard: Wildcard<Type>) -> Type {
        let (head, bound) = wildcard.into_parts();
        self.note(self.signature.features_of(head));
        match bound.map(|bound| self.own(bound)) {
            Some(ty) => self.term(head, &[Arg { label: Label::position(0), ty }]),
            None => head.into(),
        }
    }

    /// The type with this outermost layer: the inverse of [`view`](Solver::view). A variable is a new one.
    pub fn build(&mut self, layer: View<'_>) -> Type {
        match layer {
            View::Variable => self.fresh(),
            View::Apply(head, args) => self.applied(head, &args),
            View::Tuple(items) => self.applied(Head::TUPLE, &items),
            View::Record(fields) => self.record(fields),
            View::Variant(tags) => self.variant(tags),
            View::MarkedRecord { exact, fields } => self.marked_record(exact, fields),
            View::Union(members) => self.union(members),
            View::Intersection(members) => self.intersection(members),
            View::Wildcard(wildcard) => self.wildcard(wildcard),
        }
    }

    /// A rigid variable: a type of which only its bounds are known, as a generic function sees its own parameters.
    ///
    /// It lies above the constructors of `below`, and below the types that `above` gives for it, which may mention it.
    /// If the name is taken, it gets primes. A rollback removes it. One that is made within a
    /// [level](Solver::enter_level) is part of no older variable's value.
    pub fn rigid(
        &mut self,
        name: &str,
        below: &[Head],
        above: impl FnOnce(Head) -> Vec<Pattern>,
    ) -> Result<Head, SignatureError> {
        let lower = below.iter().map(|&head| head.into()).collect();
        Ok(self.rigids([name], |heads| [RigidBounds { lower, upper: above(heads[0]) }])?[0])
    }

    /// Several [rigid](Solver::rigid) variables with any bounds, which may mention one another. `bounds` is given their
    /// heads, and gives the bounds of each in turn.
    pub fn rigids<'a, B: IntoIterator<Item = RigidBounds>>(
        &mut self,
        names: impl IntoIterator<Item = &'a str>,
        bounds: impl FnOnce(&[Head]) -> B,
    ) -> Result<Vec<Head>, SignatureError> {
        while self.levels.pop_if(|(_, level)| level.strong_count() == 0).is_some() {}
        let (scope, before) = (self.levels.last().map_or(0, |level| level.0), self.signature.rigid_count());
        let heads: Vec<Head> = names.into_iter().map(|name| self.signature.push_rigid(name, scope)).collect();
        if let Err(refusal) = self.signature.bound_rigids(&heads, bounds(&heads)) {
            self.signature.truncate_rigids(before);
            return Err(refusal);
        }
        // A variable that had no value may have one now.
        if self.closure.as_mut().is_some_and(|closure| closure.admit_rigids(&self.signature)) {
            self.forget_consequences();
        }
        Ok(heads)
    }

    /// The outermost layer of a type, as it was built. A type of another solver reads as a variable.
    pub fn view(&self, ty: impl Into<Type>) -> View<'_> {
        self.terms.view(self.type_ref(ty).id).map(|part| self.handle(part))
    }

    /// A type as it was built, to walk or to print.
    pub fn type_ref(&self, ty: impl Into<Type>) -> TypeRef<'_> {
        let ty = ty.into();
        let id = if self.stamps.fits(ty) { ty.id } else { Id::at(self.terms.len()) };
        TypeRef { owner: Owner::Solver(&self.stamps), ..TypeRef::new(&self.signature, &self.terms, id) }
    }

    /// The same type under a name of the caller's, such as an abbreviation. Schemes keep the name, and solving
    /// ignores it. A variable takes none.
    #[doc(hidden)]
    pub fn nickname(&mut self, ty: Type, name: u32) -> Type {
        let Some(head) = self.id(ty).and_then(|id| self.terms.head(id)) else { return ty };
        let copy = self.term(head, &Args::from_slice(self.terms.args(ty.id)));
        self.terms.extras().nicknames.push((copy.id, name));
        copy
    }

    /// The name that [`Solver::nickname`] gave to this type, or to the one that it is an instance of.
    #[doc(hidden)]
    pub fn nickname_of(&self, ty: Type) -> Option<u32> {
        self.terms.nickname(self.id(ty)?)
    }
}
