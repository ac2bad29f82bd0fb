//! The order of the types: as a signature for the solver, and as the bounds that sum up solved clauses.

use std::ops::Range;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use subsolve::{Head, Signature, SignatureBuilder, SignatureError, Variance};

use super::ty::Shapes;
use super::{Kinds, NameId, Set, Type};
use crate::syntax::Functor;

/// A union of more atoms, or of more functors, than this stands for all of them.
const WIDEST_UNION: usize = 40;
/// The label of a list's elements.
const ELEMENT: &str = "element";
/// Its number among the parameters of a [`Draft`].
pub(super) const ELEMENT_PARAMETER: usize = 0;

/// A type of the program's own, or one that stands for a declaration's variable within its predicate's clauses.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub head: Head,
    /// Parameters that `:- order` matches with each other have the same label.
    pub labels: Vec<String>,
    /// The built-in type above it, over its parameters.
    pub erased: Type,
}

/// The types as declared, before their order is checked.
#[derive(Debug, Default)]
pub(super) struct Draft {
    /// Each with the numbers of its parameters.
    pub types: Vec<(String, Range<usize>)>,
    /// The parameters that `:- order` matches with each other.
    pub matched: Vec<(usize, usize)>,
    pub order: Vec<(Type, Type)>,
    /// For each type, the kinds of its constructors.
    pub kinds: Vec<Kinds>,
}

impl Draft {
    pub fn next_parameter(&self) -> usize {
        self.types.last().map_or(ELEMENT_PARAMETER + 1, |(_, parameters)| parameters.end)
    }

    fn labelled_types(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        let mut classes = UnionFind::new(self.next_parameter());
        self.matched.iter().for_each(|&(a, b)| _ = classes.union(a, b));
        let label = move |parameter| match classes.find(parameter) {
            class if class == classes.find(ELEMENT_PARAMETER) => ELEMENT.to_owned(),
            class => class.to_string(),
        };
        self.types.iter().map(move |(name, parameters)| (name.clone(), parameters.clone().map(&label).collect()))
    }
}

/// The constructor of each kind. A union cannot be a declared supertype, so the kinds that one of the program's types
/// lies below, as a tree does below atoms and compounds, get a constructor too.
#[derive(Clone, Debug, Default)]
struct BuiltIn(Vec<(Kinds, Head)>);

impl BuiltIn {
    fn within(&self, kinds: Kinds) -> impl Iterator<Item = (Kinds, Head)> {
        self.0.iter().copied().filter(move |&(own, _)| own & kinds == own)
    }

    fn head(&mut self, builder: &mut SignatureBuilder, kinds: Kinds) -> Head {
        if let Some(&(_, known)) = self.0.iter().find(|&&(own, _)| own == kinds) {
            return known;
        }
        let labels = [(Kinds::LIST, ELEMENT), (Kinds::ATOM, "atoms"), (Kinds::COMPOUND, "functors")];
        let labels = labels.into_iter().filter(|label| kinds.has(label.0)).map(|label| (label.1, Variance::Co));
        let head = builder.constructor(&format!("kinds {:07b}", kinds.0), labels);
        for &(other, known) in &self.0 {
            match other & kinds {
                shared if shared == other => builder.order(known, head),
                shared if shared == kinds => builder.order(head, known),
                _ => {}
            }
        }
        self.0.push((kinds, head));
        head
    }
}

#[derive(Debug)]
pub struct Hierarchy {
    pub signature: Signature,
    pub top: Head,
    built_in: BuiltIn,
    pub named: Vec<Named>,
    first_rigid: NameId,
    /// The heads that have one of the program's types strictly below them.
    supertypes: FxHashSet<Head>,
}

impl Hierarchy {
    /// Each kind is a constructor. Its argument is the list's elements, or the atoms or the functors as a variant.
    /// `term` is the top, and there is no bottom.
    pub(super) fn new(draft: &Draft) -> Result<Hierarchy, SignatureError> {
        let (mut builder, mut built_in) = (Signature::builder(), BuiltIn::default());
        let top = builder.constant("term");
        Kinds::ALL.each().for_each(|kind| _ = built_in.head(&mut builder, kind));
        let rigid = ('A'..='Z').map(|letter| (letter.to_string(), Vec::new()));
        let mut named = Vec::new();
        for (id, (name, labels)) in draft.labelled_types().chain(rigid).enumerate() {
            let unique = if id < draft.types.len() { format!("{name}/{}", labels.len()) } else { name.clone() };
            let head = builder.constructor(&unique, labels.iter().map(|label| (label.as_str(), Variance::Co)));
            named.push(Named { name, head, labels, erased: Type::Unknown });
        }
        for (low, high) in draft.order.iter().filter(|(_, high)| *high != Type::Unknown) {
            let [low, high] = [low, high].map(|ty| match ty {
                Type::Named(id, _) => named[*id].head,
                Type::Set(set) => built_in.head(&mut builder, set.kinds),
                _ => top,
            });
            builder.order(low, high);
        }
        builder.order_others(&[], &[top], &[]);
        let (signature, first_rigid) = (builder.build()?, draft.types.len());
        let mut hierarchy =
            Hierarchy { signature, top, built_in, named, first_rigid, supertypes: FxHashSet::default() };
        if !draft.types.is_empty() {
            hierarchy.place_under_kinds(&draft.kinds)?;
        }
        hierarchy.supertypes = hierarchy.above(hierarchy.named[..first_rigid].iter().map(|named| named.head));
        Ok(hierarchy)
    }

    /// A type whose constructors are atoms is an atom, and so on, unless it is ordered with a built-in type already.
    fn place_under_kinds(&mut self, kinds: &[Kinds]) -> Result<(), SignatureError> {
        let (mut builder, mut built_in) = (self.signature.extend(), self.built_in.clone());
        let having = |kind: Kinds| self.named.iter().zip(kinds).filter(move |(_, own)| own.has(kind));
        let inherited = [Kinds::ATOM, Kinds::COMPOUND, Kinds::LIST]
            .map(|kind| (kind, self.above(having(kind).map(|(named, _)| named.head))));
        for (id, &own) in kinds.iter().enumerate() {
            let head = self.named[id].head;
            let declared = self.built_in.within(Kinds::ALL).filter(|&(_, other)| self.signature.is_below(head, other));
            let all = match declared.map(|(kinds, _)| kinds).min_by_key(|kinds| kinds.0) {
                Some(declared) => declared,
                None if Kinds::ALL.each().any(|kind| self.is_above(head, kind)) => continue,
                None => inherited.iter().filter(|(_, heads)| heads.contains(&head)).fold(own, |all, it| all | it.0),
            };
            if all != Kinds::NONE {
                let above = built_in.head(&mut builder, all);
                builder.order(head, above);
                let element = self.named[id].labels.iter().position(|label| label == ELEMENT);
                let element =
                    element.filter(|_| all.has(Kinds::LIST)).map_or(Type::Unknown, |at| Type::Param(at as u32));
                self.named[id].erased = Set { element, ..Set::of(all) }.into();
            }
        }
        (self.signature, self.built_in) = (builder.build()?, built_in);
        Ok(())
    }

    /// The heads that are strictly above one of these.
    fn above(&self, heads: impl Iterator<Item = Head>) -> FxHashSet<Head> {
        let (mut found, mut rest) = (FxHashSet::default(), Vec::from_iter(heads));
        while let Some(head) = rest.pop() {
            rest.extend(self.signature.parents(head).filter(|&parent| found.insert(parent)));
        }
        found
    }

    /// The constructors of the members of a union, each with the kinds that it stands for.
    pub fn members(&self, kinds: Kinds) -> impl Iterator<Item = (Kinds, Head)> {
        self.built_in.within(kinds)
    }

    /// Whether a declared type holds every term of these kinds.
    fn is_above(&self, head: Head, kinds: Kinds) -> bool {
        self.members(kinds).all(|(_, member)| self.signature.is_below(member, head))
    }

    /// The type that a declaration's variable is within the clauses, which must work whatever it stands for.
    pub fn rigid(&self, index: u32) -> Type {
        let id = self.first_rigid + index as usize;
        if id < self.named.len() { Type::Named(id, Arc::new([])) } else { Type::Unknown }
    }

    /// Whether the program declares a type strictly below this one.
    pub fn has_declared_subtype(&self, head: Head) -> bool {
        self.supertypes.contains(&head)
    }

    pub fn has_subtype_of(&self, kinds: Kinds) -> bool {
        self.members(kinds).any(|(_, head)| self.has_declared_subtype(head))
    }

    /// A type that holds every term that both hold. It is `never` only if they surely share none.
    pub fn meet(&self, a: &Type, b: &Type) -> Type {
        match (a, b) {
            (_, Type::Unknown | Type::Param(_)) => a.clone(),
            (Type::Unknown | Type::Param(_), _) => b.clone(),
            _ if a == b => a.clone(),
            (Type::Set(a), Type::Set(b)) => self.meet_sets(a, b).into(),
            (Type::Named(x, xs), Type::Named(y, ys)) if x == y => {
                Type::Named(*x, xs.iter().zip(ys.iter()).map(|(x, y)| self.meet(x, y)).collect())
            }
            (Type::Set(set), _) | (_, Type::Set(set)) if set.kinds == Kinds::NONE => Type::never(),
            (Type::Named(x, _), Type::Named(y, _)) => {
                if self.signature.is_below(self.named[*y].head, self.named[*x].head) { b } else { a }.clone()
            }
            (named @ Type::Named(id, _), other @ Type::Set(set))
            | (other @ Type::Set(set), named @ Type::Named(id, _)) => {
                if self.is_above(self.named[*id].head, set.kinds) { other } else { named }.clone()
            }
        }
    }

    fn meet_sets(&self, a: &Set, b: &Set) -> Set {
        let mut met = Set::of(a.kinds & b.kinds);
        if met.kinds.has(Kinds::LIST) {
            met.element = self.meet(&a.element, &b.element);
        }
        if met.kinds.has(Kinds::ATOM) {
            met.atoms = match (&a.atoms, &b.atoms) {
                (Some(atoms), Some(_)) => Some(atoms.iter().copied().filter(|&atom| b.has_atom(atom)).collect()),
                (atoms, None) | (None, atoms) => atoms.clone(),
            };
        }
        if met.kinds.has(Kinds::COMPOUND) {
            let in_both = |(functor, xs): &(Functor, Box<[Type]>)| {
                Some((*functor, xs.iter().zip(b.shape(*functor)?).map(|(x, y)| self.meet(x, y)).collect()))
            };
            met.shapes = match (&a.shapes, &b.shapes) {
                (Some(shapes), Some(_)) => Some(shapes.iter().filter_map(in_both).collect()),
                (shapes, None) | (None, shapes) => shapes.clone(),
            };
        }
        if met.atoms.take_if(|atoms| atoms.is_empty()).is_some() {
            met.kinds.0 &= !Kinds::ATOM.0;
        }
        if met.shapes.take_if(|shapes| shapes.is_empty()).is_some() {
            met.kinds.0 &= !Kinds::COMPOUND.0;
        }
        met
    }

    /// A type that holds every term that either holds.
    pub fn join(&self, a: &Type, b: &Type) -> Type {
        match (a, b) {
            _ if b.is_never() || a == b => a.clone(),
            _ if a.is_never() => b.clone(),
            (Type::Unknown | Type::Param(_), _) | (_, Type::Unknown | Type::Param(_)) => Type::Unknown,
            (Type::Set(a), Type::Set(b)) => self.join_sets(a, b).into(),
            (Type::Named(x, xs), Type::Named(y, ys)) => {
                self.join_named([(*x, xs), (*y, ys)]).unwrap_or_else(|| self.join(&self.erase(a), &self.erase(b)))
            }
            _ => self.join(&self.erase(a), &self.erase(b)),
        }
    }

    /// The built-in type above a type.
    pub fn erase(&self, ty: &Type) -> Type {
        match ty {
            Type::Named(id, args) => self.named[*id].erased.substitute(&mut |index| args[index as usize].clone()),
            _ => ty.clone(),
        }
    }

    fn join_named(&self, both: [(NameId, &[Type]); 2]) -> Option<Type> {
        let below = |low: NameId, high: NameId| self.signature.is_below(self.named[low].head, self.named[high].head);
        let common = (0..self.first_rigid).filter(|&id| both.iter().all(|(low, _)| below(*low, id)));
        let lowest = common.reduce(|best, id| if below(id, best) { id } else { best })?;
        let at_label = |label: &String| {
            let args = both
                .iter()
                .filter_map(|(id, args)| args.get(self.named[*id].labels.iter().position(|it| it == label)?));
            args.fold(Type::never(), |joined, arg| self.join(&joined, arg))
        };
        Some(Type::Named(lowest, self.named[lowest].labels.iter().map(at_label).collect()))
    }

    fn join_sets(&self, a: &Set, b: &Set) -> Set {
        let only_one = |kind| match (a.kinds.has(kind), b.kinds.has(kind)) {
            (true, true) => None,
            (true, false) => Some(a),
            (false, _) => Some(b),
        };
        let element = only_one(Kinds::LIST).map_or_else(|| self.join(&a.element, &b.element), |it| it.element.clone());
        let both_atoms = || {
            let mut atoms = [&**a.atoms.as_ref()?, &**b.atoms.as_ref()?].concat();
            atoms.sort_unstable();
            atoms.dedup();
            (atoms.len() <= WIDEST_UNION).then(|| atoms.into())
        };
        let atoms = only_one(Kinds::ATOM).map_or_else(both_atoms, |it| it.atoms.clone());
        let shapes = only_one(Kinds::COMPOUND).map_or_else(|| self.join_shapes(a, b), |it| it.shapes.clone());
        Set { element, atoms, shapes, ..Set::of(a.kinds | b.kinds) }
    }

    fn join_shapes(&self, a: &Set, b: &Set) -> Option<Shapes> {
        let (mut shapes, others) = (a.shapes.as_ref()?.to_vec(), b.shapes.as_ref()?);
        for (functor, args) in others.iter() {
            match shapes.binary_search_by_key(functor, |shape| shape.0) {
                Ok(at) => shapes[at].1.iter_mut().zip(args).for_each(|(x, y)| *x = self.join(x, y)),
                Err(at) => shapes.insert(at, (*functor, args.clone())),
            }
        }
        (shapes.len() <= WIDEST_UNION).then(|| shapes.into())
    }
}
