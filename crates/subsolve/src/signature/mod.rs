//! Type constructors, their labelled arguments and the order among them; aliases; rigid variables.

mod classify;
mod completion;
mod declarations;
mod facts;
mod layer;
mod order;
mod pattern;
pub(crate) mod ranges;

use std::sync::Arc;

pub use classify::{Classification, Obstacle, OrderKind};
pub use completion::Gap;
pub(crate) use declarations::{Alias, Declarations, Rule};
pub(crate) use facts::{OrderFacts, nearest};
use indexmap::IndexMap;
pub(crate) use layer::{AliasBody, Base, Component, Heads, Layer, Uses};
pub(crate) use order::Order;
pub use pattern::Pattern;
pub(crate) use pattern::{FieldName, Piece};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::handle::Id;
use crate::head::{Features, Head, Label, Variance, Way};
use crate::terms::{Arg, Args, Terms};

/// A checked set of constructors with their order. It is immutable; clones share it, across threads too.
#[derive(Clone, Debug)]
pub struct Signature {
    pub(crate) layer: Arc<Layer>,
    /// By name, in the order of their heads. They have no place in the order, and are known by their bounds.
    pub(crate) rigids: Option<Arc<IndexMap<Box<str>, Rigid, FxBuildHasher>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rigid {
    pub head: Head,
    /// Its upper bounds, and its lower ones.
    pub bounds: [SmallVec<[Pattern; 1]>; 2],
    /// The solver's variables before this node are outside its scope.
    pub scope: u32,
    /// It stands for a variable, so `_` does not place it: the variable's value may be a head that `_` leaves out.
    pub is_any_type: bool,
    /// What holds of this one and the earlier ones together.
    pub so_far: RigidFacts,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RigidFacts {
    pub features: Features,
    pub has_lower_bounds: bool,
    pub has_scopes: bool,
}

impl Signature {
    /// Every constructor, in the order of declaration.
    pub fn heads(&self) -> impl ExactSizeIterator<Item = Head> + Clone + use<> {
        (0..self.declared().len() as u32).map(Head)
    }

    /// Every alias, in the order of declaration.
    pub fn aliases(&self) -> impl ExactSizeIterator<Item = Head> + Clone + use<> {
        let count = self.declared().first_alias + self.declared().aliases.len();
        (Head::FIRST_ALIAS..Head::FIRST_ALIAS + count as u32).map(Head)
    }

    /// Whether this is an alias that holds itself, or another that does. It needs recursive types.
    pub fn is_recursive_alias(&self, head: Head) -> bool {
        head.is_alias() && self.has(head) && self.features_of(head).has_any(Features::RECURSIVE_ALIASES)
    }

    /// Every rigid variable, in the order of declaration.
    pub fn rigids(&self) -> impl Iterator<Item = Head> {
        self.rigids.iter().flat_map(|rigids| rigids.values().map(|rigid| rigid.head))
    }

    /// The constructor, alias or rigid variable of this name.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Head> {
        self.declared().find(name).or_else(|| Some(self.rigids.as_ref()?.get(name)?.head))
    }

    /// A head's name. It is empty for a head of some other signature.
    pub fn name(&self, head: Head) -> &str {
        self.rigid_entry(head).map_or_else(|| self.declared().name(head), |(name, _)| name)
    }

    /// A constructor's labels, in the order of its arguments. An alias has its parameters, as invariant ones.
    #[inline]
    pub fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.label_ids(head).iter().map(|&label| (self.label_name(label), label.variance()))
    }

    /// Whether `low` is `high`, or below it. For a rigid variable, the heads of its bounds count.
    pub fn is_below(&self, low: Head, high: Head) -> bool {
        let [lows, highs] = [(low, Way::Up), (high, Way::Down)].map(|(head, way)| {
            let (mut found, mut next) = (Heads::from_slice(&[head]), 0);
            while let Some(&head) = found.get(next) {
                for other in head.is_rigid().then(|| self.beside(head, way)).into_iter().flatten() {
                    found.extend((!found.contains(&other)).then_some(other));
                }
                next += 1;
            }
            found
        });
        let is_ordered = |head: Head| head.index() < self.declared().len();
        let fits = |a: Head, b: Head| {
            if is_ordered(a) && is_ordered(b) { self.layer.is_below(a, b) } else { a == b && self.has(a) }
        };
        lows.iter().any(|&a| highs.iter().any(|&b| fits(a, b)))
    }

    /// The heads that are declared directly above this one.
    pub fn parents(&self, head: Head) -> impl Iterator<Item = Head> + use<> {
        self.beside(head, Way::Up).into_iter()
    }

    /// The heads that are declared directly below this one.
    pub fn children(&self, head: Head) -> impl Iterator<Item = Head> + use<> {
        self.beside(head, Way::Down).into_iter()
    }

    fn beside(&self, head: Head, way: Way) -> Heads {
        match self.rigid(head) {
            Some(rigid) => {
                let roots = rigid.bounds[way as usize].iter().filter_map(|bound| bound.root().head());
                roots.filter(|&root| self.has(root)).chain(self.around_others(way).iter().copied()).collect()
            }
            None if head.index() < self.declared().len() => self.layer.neighbours(head, way),
            None => Heads::new(),
        }
    }

    /// Whether all the constructors that chains of declarations, up or down, link to this one have the same labels, so
    /// that related types share a shape.
    pub fn is_structural(&self, head: Head) -> bool {
        head.index() < self.declared().len() && self.component(head).structural
    }

    #[inline]
    pub(crate) fn declared(&self) -> &Declarations {
        &self.layer.declared
    }

    #[inline]
    pub(crate) fn has(&self, head: Head) -> bool {
        self.declared().has(head) || self.rigid(head).is_some()
    }

    /// Whether `ty` is a type of this arena and signature.
    #[inline]
    pub(crate) fn holds(&self, terms: &Terms, ty: Id) -> bool {
        match ty.constant() {
            Some(head) => head == Head::ANY || (self.has(head) && self.is_constant(head)),
            None => ty.index() < terms.len(),
        }
    }

    #[inline]
    pub(crate) fn order(&self) -> &Order {
        self.layer.order()
    }

    #[inline]
    pub(crate) fn component(&self, head: Head) -> &Component {
        self.layer.component(head)
    }

    #[inline]
    pub(crate) fn label_ids(&self, head: Head) -> &[Label] {
        self.declared().labels(head)
    }

    pub(crate) fn label_name(&self, label: Label) -> &str {
        self.declared().label_name(label)
    }

    /// Whether the head is a type as it stands.
    #[inline]
    pub(crate) fn is_constant(&self, head: Head) -> bool {
        !head.is_family() && self.label_ids(head).is_empty()
    }

    /// Whether it is a constant that is related to other types by the order of heads alone.
    pub(crate) fn is_bare(&self, head: Head) -> bool {
        let is_open = |(high, view): &(Head, Pattern)| {
            view.is_hole() || (!high.is_family() && view.arguments().all(|arg| *arg == [Piece::HOLE]))
        };
        self.is_constant(head) && self.layer.views_of(head).is_none_or(|views| views.iter().all(is_open))
    }

    /// Whether `self` declares all the constructors and aliases that `earlier` does, and the same of them.
    pub(crate) fn extends(&self, earlier: &Signature) -> bool {
        Arc::ptr_eq(&self.layer, &earlier.layer) || self.declared().extends(earlier.declared())
    }

    /// The heads that are declared above `_`, for `Up`, or below it.
    #[inline]
    pub(crate) fn around_others(&self, way: Way) -> &[Head] {
        &self.layer.base.around_others[way as usize]
    }

    /// Whether all that `_` says of a new constant holds of every type.
    pub(crate) fn places_all_alike(&self) -> bool {
        [Way::Up, Way::Down]
            .iter()
            .all(|&way| self.around_others(way).iter().all(|&head| Some(head) == self.extreme(way)))
    }

    /// The constant above every type, for `Up`, or below every type.
    #[inline]
    pub(crate) fn extreme(&self, way: Way) -> Option<Head> {
        self.layer.base.extremes[way as usize]
    }

    /// What the supertypes and the bounds of rigid variables hold, and whether any declared record has marks.
    pub(crate) fn features(&self) -> Features {
        self.layer.features | self.rigid_facts().features
    }

    /// What a type with this head holds for that reason alone; for an alias, all that its body does.
    #[inline]
    pub(crate) fn features_of(&self, head: Head) -> Features {
        if head.is_alias() { self.layer.alias(head).features } else { Features::of(head, std::iter::empty()) }
    }

    /// What a node holds without its arguments.
    #[inline]
    pub(crate) fn own_features(&self, terms: &Terms, ty: Id) -> Features {
        terms
            .head(ty)
            .filter(|head| head.is_alias())
            .map_or_else(|| terms.features(ty), |alias| self.features_of(alias))
    }

    /// The lengths of the tuples that a type can inherit, or unfold to.
    pub(crate) fn tuple_lengths(&self) -> impl Iterator<Item = usize> {
        let bounds = self.rigids.iter().flat_map(|all| all.values().flat_map(|rigid| rigid.bounds.iter().flatten()));
        self.layer.lengths.iter().copied().chain(bounds.flat_map(Pattern::tuple_lengths))
    }

    pub(crate) fn rigid_count(&self) -> usize {
        self.rigids.as_ref().map_or(0, |rigids| rigids.len())
    }

    pub(crate) fn rigid_facts(&self) -> RigidFacts {
        self.rigids.as_ref().and_then(|rigids| Some(rigids.last()?.1.so_far)).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn rigid(&self, head: Head) -> Option<&Rigid> {
        self.rigid_entry(head).map(|(_, rigid)| rigid)
    }

    fn rigid_entry(&self, head: Head) -> Option<(&str, &Rigid)> {
        let rigids = self.rigids.as_ref().filter(|_| head.is_rigid())?;
        // Heads rise, so the first and the last leave one place, unless another signature drew some between them.
        let (after, before) =
            (head.0.checked_sub(rigids.first()?.1.head.0)?, rigids.last()?.1.head.0.checked_sub(head.0)?);
        let places = rigids
            .get_range((rigids.len() - 1).saturating_sub(before as usize)..rigids.len().min(after as usize + 1))?;
        let at = places.binary_search_by_key(&head, |_, rigid| rigid.head).ok()?;
        places.get_index(at).map(|(name, rigid)| (&**name, rigid))
    }

    /// Forgets all but this many rigid variables.
    pub(crate) fn truncate_rigids(&mut self, count: usize) {
        if let Some(rigids) = self.rigids.as_mut().filter(|rigids| rigids.len() > count) {
            Arc::make_mut(rigids).truncate(count);
        }
    }

    /// The bounds of a rigid variable in one direction. A head that is declared beside `_` stands without arguments.
    pub(crate) fn bounds_of_rigid(&self, terms: &mut Terms, head: Head, way: Way) -> SmallVec<[Id; 4]> {
        let Some(rigid) = self.rigid(head) else { return SmallVec::new() };
        let own = rigid.bounds[way as usize].iter().map(|bound| bound.instantiate(self.declared(), terms, &[]));
        let placed =
            if rigid.is_any_type { self.layer.base.extremes[way as usize].as_slice() } else { self.around_others(way) };
        own.chain(placed.iter().map(|&head| head.into())).collect()
    }

    /// The type itself, or the body of an alias.
    #[inline]
    pub(crate) fn unfolded(&self, terms: &mut Terms, ty: Id) -> Id {
        if terms.head(ty).is_some_and(Head::is_alias) { self.body_of(terms, ty) } else { ty }
    }

    fn body_of(&self, terms: &mut Terms, alias: Id) -> Id {
        if let Some(body) = terms.unfolding(alias) {
            return body;
        }
        let mut body = alias;
        while let Some(head) = terms.head(body).filter(|head| head.is_alias()) {
            let given = Args::from_slice(terms.args(body));
            body = self.layer.alias(head).pattern.instantiate(self.declared(), terms, &given);
        }
        let size = terms.len();
        terms.extras().unfoldings.insert(alias, (body, size));
        body
    }

    /// The arguments that a type has as a `high`, which is strictly above its own head; a hole where it has none. For
    /// a family, `None` means that it is below every member.
    pub(crate) fn args_as(&self, terms: &mut Terms, (low, own): (Head, &[Arg]), high: Head) -> Option<Args> {
        match self.layer.view(low, high) {
            Some(view) => (!view.is_hole()).then(|| view.instantiate_args(self.declared(), terms, own)),
            None if high.is_family() => None,
            None => {
                let find = |label| own.iter().find(|arg| arg.label == label).map_or(Id::HOLE, |arg| arg.ty);
                Some(self.label_ids(high).iter().map(|&label| Arg { label, ty: find(label) }).collect())
            }
        }
    }
}
