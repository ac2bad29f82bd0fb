//! Types over named parameters, as they stand in supertypes, aliases and the bounds of rigid variables.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::Declarations;
use crate::handle::Id;
use crate::head::{Features, Head, Label};
use crate::terms::{Arg, Args, Terms, positioned};
use crate::view::{Field, View, Wildcard};

/// The most pieces of a pattern that is copied from an arena.
const LARGEST_COPY: usize = 1000;

/// A type whose variables are labels, such as the supertype `seq(('key, 'value))`.
///
/// ```
/// use subsolve::{Pattern, Signature, Variance::{Co, Invariant}};
///
/// let mut declared = Signature::builder();
/// let seq = declared.constructor("seq", [("elem", Co)]);
/// let map = declared.constructor("map", [("key", Invariant), ("value", Co)]);
/// let entry = Pattern::tuple([Pattern::label("key"), Pattern::label("value")]);
/// declared.supertype(map, Pattern::apply(seq, [entry]));
/// assert!(declared.build()?.is_below(map, seq));
/// # Ok::<(), subsolve::SignatureError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// In postfix order, so that nothing recurses on a pattern's depth.
    pub(crate) pieces: SmallVec<[Piece; 1]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Label(Arc<str>),
    /// A label, once its position among its owner's is known.
    Parameter(usize),
    /// Any head but a record or a variant, and the number of its arguments.
    Apply(Head, usize),
    /// A record or a variant, and its sorted fields.
    Fields(Head, Arc<[FieldName]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldName {
    pub name: Box<str>,
    pub optional: bool,
    pub mutable: bool,
}

impl Piece {
    pub const HOLE: Piece = Piece::Apply(Head::HOLE, 0);

    pub fn arity(&self) -> usize {
        match self {
            Piece::Label(_) | Piece::Parameter(_) => 0,
            Piece::Apply(_, arity) => *arity,
            Piece::Fields(_, names) => names.len(),
        }
    }

    pub fn head(&self) -> Option<Head> {
        if let Piece::Apply(head, _) | Piece::Fields(head, _) = self { Some(*head) } else { None }
    }

    pub fn features(&self) -> Features {
        match self {
            Piece::Fields(_, names) if names.iter().any(|name| name.optional || name.mutable) => {
                Features::MARKED_RECORDS
            }
            _ => self.head().map_or(Features::NONE, |head| Features::of(head, std::iter::empty())),
        }
    }

    /// Gives the parts their labels.
    fn labelled(&self, declared: &Declarations, terms: &mut Terms, parts: &[Id]) -> Args {
        let parts = parts.iter().copied();
        match self {
            Piece::Fields(_, names) => {
                let label = |field: &FieldName| terms.field(&field.name).marked(field.optional, field.mutable);
                let mut args: Args = names.iter().map(label).zip(parts).map(|(label, ty)| Arg { label, ty }).collect();
                args.sort_unstable();
                args
            }
            Piece::Apply(head, _) if *head != Head::TUPLE && head.0 < Head::FIRST_RIGID => {
                declared.labels(*head).iter().zip(parts).map(|(&label, ty)| Arg { label, ty }).collect()
            }
            _ => positioned(parts).collect(),
        }
    }
}

impl From<Head> for Pattern {
    fn from(constant: Head) -> Pattern {
        Piece::Apply(constant, 0).into()
    }
}

impl From<Piece> for Pattern {
    fn from(leaf: Piece) -> Pattern {
        Pattern { pieces: smallvec![leaf] }
    }
}

impl Pattern {
    /// The subtype's argument at this label, or an alias's at this parameter.
    pub fn label(name: &str) -> Pattern {
        Piece::Label(name.into()).into()
    }

    /// A constructor or an alias, with its arguments.
    pub fn apply(head: Head, args: impl IntoIterator<Item = Pattern>) -> Pattern {
        Pattern::node(|arity| Piece::Apply(head, arity), args)
    }

    /// A tuple.
    pub fn tuple(items: impl IntoIterator<Item = Pattern>) -> Pattern {
        Pattern::apply(Head::TUPLE, items)
    }

    /// A record.
    pub fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Pattern)>) -> Pattern {
        Pattern::marked_record(false, fields.into_iter().map(|(name, ty)| Field::new(name, ty)))
    }

    /// A record that may be exact, and may have optional and mutable fields.
    pub fn marked_record<'a>(exact: bool, fields: impl IntoIterator<Item = Field<'a, Pattern>>) -> Pattern {
        Pattern::with_fields(if exact { Head::EXACT_RECORD } else { Head::RECORD }, fields.into_iter().collect())
    }

    /// A variant.
    pub fn variant<'a>(tags: impl IntoIterator<Item = (&'a str, Pattern)>) -> Pattern {
        Pattern::with_fields(Head::VARIANT, tags.into_iter().map(|(name, ty)| Field::new(name, ty)).collect())
    }

    /// A union of one member or more.
    pub fn union(members: impl IntoIterator<Item = Pattern>) -> Pattern {
        Pattern::apply(Head::UNION, members).without_lone_operator()
    }

    /// An intersection of one member or more.
    pub fn intersection(members: impl IntoIterator<Item = Pattern>) -> Pattern {
        Pattern::apply(Head::INTERSECTION, members).without_lone_operator()
    }

    /// A wildcard, which may stand only at an invariant label.
    pub fn wildcard(wildcard: Wildcard<Pattern>) -> Pattern {
        let (head, bound) = wildcard.into_parts();
        Pattern::apply(head, bound)
    }

    /// The type with this outermost layer. A variable is no pattern; that gives a label which nothing has.
    pub fn build(layer: View<Pattern>) -> Pattern {
        match layer {
            View::Variable => Pattern::label(""),
            View::Apply(head, args) => Pattern::apply(head, args),
            View::Tuple(items) => Pattern::tuple(items),
            View::Record(fields) => Pattern::record(fields),
            View::Variant(tags) => Pattern::variant(tags),
            View::MarkedRecord { exact, fields } => Pattern::marked_record(exact, fields),
            View::Union(members) => Pattern::union(members),
            View::Intersection(members) => Pattern::intersection(members),
            View::Wildcard(wildcard) => Pattern::wildcard(wildcard),
        }
    }

    /// A type of an arena. `None` if it has a variable or a capture, or is too large as a tree.
    pub(crate) fn of(terms: &Terms, root: Id) -> Option<Pattern> {
        let (mut todo, mut outside_in) = (vec![root], Vec::new());
        while let Some(ty) = todo.pop() {
            terms.head(ty).filter(|&head| head != Head::CAPTURE && outside_in.len() < LARGEST_COPY)?;
            outside_in.push(terms.view(ty));
            todo.extend(terms.view(ty).parts());
        }
        let mut built: Vec<Pattern> = Vec::new();
        for layer in outside_in.into_iter().rev() {
            let mut parts = built.split_off(built.len() - layer.clone().parts().len()).into_iter();
            built.push(Pattern::build(layer.map(|_| parts.next().unwrap_or(Piece::HOLE.into()))));
        }
        built.pop()
    }

    fn without_lone_operator(mut self) -> Pattern {
        if self.root().arity() == 1 {
            self.pieces.pop();
        }
        self
    }

    fn with_fields(head: Head, mut fields: Vec<Field<Pattern>>) -> Pattern {
        fields.sort_by_key(|field| field.name);
        let name = |field: &Field<Pattern>| FieldName {
            name: field.name.into(),
            optional: field.optional,
            mutable: field.mutable,
        };
        let names = fields.iter().map(name).collect();
        Pattern::node(|_| Piece::Fields(head, names), fields.into_iter().map(|field| field.ty))
    }

    pub(crate) fn node(root: impl FnOnce(usize) -> Piece, args: impl IntoIterator<Item = Pattern>) -> Pattern {
        let (mut pieces, mut arity) = (SmallVec::new(), 0);
        for arg in args {
            if arity == 0 {
                pieces = arg.pieces
            } else {
                pieces.extend(arg.pieces)
            }
            arity += 1;
        }
        pieces.push(root(arity));
        Pattern { pieces }
    }

    pub(crate) fn root(&self) -> &Piece {
        &self.pieces[self.pieces.len() - 1]
    }

    pub(crate) fn as_constant(&self) -> Option<Head> {
        if let [Piece::Apply(head, 0)] = self.pieces[..] { Some(head) } else { None }
    }

    pub(crate) fn is_hole(&self) -> bool {
        *self.root() == Piece::HOLE
    }

    /// The number of items of each tuple in the pattern.
    pub(crate) fn tuple_lengths(&self) -> impl Iterator<Item = usize> {
        self.pieces
            .iter()
            .filter_map(|piece| if let Piece::Apply(Head::TUPLE, n @ 2..) = piece { Some(*n) } else { None })
    }

    /// Computes a value for each piece from those of its arguments, and gives the root's.
    pub(crate) fn fold<T>(&self, mut visit: impl FnMut(&Piece, Vec<T>) -> T) -> T {
        let mut values: Vec<T> = Vec::new();
        for piece in &self.pieces {
            let args = values.split_off(values.len() - piece.arity());
            values.push(visit(piece, args));
        }
        values.swap_remove(0)
    }

    /// The pieces of each argument of the root.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = &[Piece]> {
        let mut starts: SmallVec<[usize; 8]> = SmallVec::new();
        let below_root = &self.pieces[..self.pieces.len() - 1];
        for (at, piece) in below_root.iter().enumerate() {
            let first = starts.len() - piece.arity();
            let start = starts.get(first).copied().unwrap_or(at);
            starts.truncate(first);
            starts.push(start);
        }
        starts.push(below_root.len());
        (1..starts.len()).map(move |at| &below_root[starts[at - 1]..starts[at]])
    }

    /// Replaces each parameter by the pieces at its position. An argument of the root that holds a hole becomes one.
    pub(crate) fn substituted(&self, given: &[&[Piece]]) -> Pattern {
        let replaced = |part: &[Piece]| {
            let mut pieces = SmallVec::new();
            for piece in part {
                match piece {
                    Piece::Parameter(at) => pieces.extend(given[*at].iter().cloned()),
                    other => pieces.push(other.clone()),
                }
            }
            if pieces.contains(&Piece::HOLE) { Piece::HOLE.into() } else { Pattern { pieces } }
        };
        if self.pieces.len() == 1 {
            return replaced(&self.pieces);
        }
        Pattern::node(|_| self.root().clone(), self.arguments().map(replaced))
    }

    /// The type that this pattern is, where its parameters are the given arguments.
    pub(crate) fn instantiate(&self, declared: &Declarations, terms: &mut Terms, given: &[Arg]) -> Id {
        build(&self.pieces, declared, terms, given)[0]
    }

    /// The arguments of that type, without a node for it.
    pub(crate) fn instantiate_args(&self, declared: &Declarations, terms: &mut Terms, given: &[Arg]) -> Args {
        let parts = build(&self.pieces[..self.pieces.len() - 1], declared, terms, given);
        self.root().labelled(declared, terms, &parts)
    }
}

/// The types that some pieces make. A parameter that is not given is a hole, and so is whatever holds one.
fn build(pieces: &[Piece], declared: &Declarations, terms: &mut Terms, given: &[Arg]) -> SmallVec<[Id; 8]> {
    let mut built = SmallVec::<[Id; 8]>::new();
    for piece in pieces {
        let first = built.len() - piece.arity();
        let ty = match piece {
            Piece::Label(_) => Id::HOLE,
            Piece::Parameter(at) => given.get(*at).map_or(Id::HOLE, |arg| arg.ty),
            Piece::Apply(head, 0) => (*head).into(),
            _ if built[first..].contains(&Id::HOLE) => Id::HOLE,
            Piece::Apply(head, _) | Piece::Fields(head, _) => {
                let mut args = piece.labelled(declared, terms, &built[first..]);
                terms.shared_sorted(*head, &mut args)
            }
        };
        built.truncate(first);
        built.push(ty);
    }
    built
}

impl FieldName {
    pub fn label(&self) -> Label {
        Label::field(0).marked(self.optional, self.mutable)
    }
}
