//! Type constructors, their labelled arguments, and the order among them.

mod builder;
mod classify;
mod coherence;
mod completion;
mod error;
mod order;
mod pattern;
pub(crate) mod ranges;
mod views;

use std::sync::Arc;

pub use builder::SignatureBuilder;
pub use classify::{Classification, Obstacle, OrderKind};
pub use completion::Gap;
pub use error::{SignatureError, SignatureFault};
pub(crate) use order::{Order, Way};
pub use pattern::Pattern;
pub(crate) use pattern::Piece;
pub(crate) use views::Views;

use crate::terms::Label;

/// A type constructor of a [`Signature`]. One without arguments is a type as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head(pub(crate) u32);

impl Head {
    /// The built-in `fn(-arg, +ret)`.
    pub const FUNCTION: Head = Head(0);
    /// The place of all records in the order.
    pub const RECORD: Head = Head(1);
    /// The place of all variants in the order.
    pub const VARIANT: Head = Head(2);
    /// The place of all tuples in the order.
    pub const TUPLE: Head = Head(3);

    /// Heads are numbered from zero in the order of their declaration, the four built-in ones first.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether this is `record`, `variant` or `tuple`, whose members each have labels of their own.
    pub(crate) fn is_family(self) -> bool {
        matches!(self, Head::RECORD | Head::VARIANT | Head::TUPLE)
    }
}

/// How an argument is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variance {
    /// In the same direction as the whole.
    Co,
    /// In the opposite direction.
    Contra,
    /// In both directions.
    Invariant,
}

impl Variance {
    /// The variance of a place that has variance `inner` within a place of this variance.
    #[must_use]
    pub fn times(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
            _ if self == inner => Variance::Co,
            _ => Variance::Contra,
        }
    }

    /// `+`, `-` or `=`.
    pub fn sign(self) -> char {
        match self {
            Variance::Co => '+',
            Variance::Contra => '-',
            Variance::Invariant => '=',
        }
    }
}

/// A checked set of constructors with their order. It is immutable; clones share it, across threads too.
#[derive(Clone, Debug)]
pub struct Signature(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    declared: SignatureBuilder,
    order: Order,
    components: Vec<Component>,
    views: Views,
}

/// What the engines need to know of one connected component of the order.
#[derive(Debug)]
pub(crate) struct Component {
    /// All its heads have the same labels, so related types have the same shape at this level.
    pub structural: bool,
    /// Some supertype in it is given with arguments.
    pub generic: bool,
    /// The declared labels that all its heads have.
    pub shared_labels: Vec<Label>,
}

impl Signature {
    /// Starts a signature that has only the built-in constructors, unrelated.
    pub fn builder() -> SignatureBuilder {
        SignatureBuilder::new()
    }

    /// Starts a signature that has all of this one. Every [`Head`] keeps its meaning.
    pub fn extend(&self) -> SignatureBuilder {
        self.0.declared.clone()
    }

    /// Every constructor, in the order of declaration.
    pub fn heads(&self) -> impl ExactSizeIterator<Item = Head> + Clone + use<> {
        (0..self.order().len() as u32).map(Head)
    }

    /// The constructor of this name.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Head> {
        self.0.declared.find(name)
    }

    /// A constructor's name. It is empty for a head of some other signature.
    pub fn name(&self, head: Head) -> &str {
        self.0.declared.name(head)
    }

    /// A constructor's labels, in the order of its arguments.
    #[inline]
    pub fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.label_ids(head).iter().map(|&label| (self.label_name(label), label.variance()))
    }

    /// Whether `low` is `high`, or below it.
    #[inline]
    pub fn is_below(&self, low: Head, high: Head) -> bool {
        self.has(low) && self.has(high) && self.order().is_below(low, high)
    }

    /// The constructors that are declared directly above this one.
    pub fn parents(&self, head: Head) -> impl Iterator<Item = Head> {
        self.has(head).then(|| self.order().neighbours(head, Way::Up)).into_iter().flatten()
    }

    /// The constructors that are declared directly below this one.
    pub fn children(&self, head: Head) -> impl Iterator<Item = Head> {
        self.has(head).then(|| self.order().neighbours(head, Way::Down)).into_iter().flatten()
    }

    /// Whether some chain of declarations, up or down, links the two. Types with unlinked heads are never compared.
    pub fn are_linked(&self, a: Head, b: Head) -> bool {
        self.has(a) && self.has(b) && self.order().component(a) == self.order().component(b)
    }

    /// Whether all the constructors linked to this one have the same labels, so that related types share a shape.
    pub fn is_structural(&self, head: Head) -> bool {
        self.has(head) && self.component(head).structural
    }

    #[inline]
    pub(crate) fn has(&self, head: Head) -> bool {
        head.index() < self.order().len()
    }

    #[inline]
    pub(crate) fn order(&self) -> &Order {
        &self.0.order
    }

    #[inline]
    pub(crate) fn component(&self, head: Head) -> &Component {
        &self.0.components[self.order().component(head) as usize]
    }

    pub(crate) fn views(&self) -> &Views {
        &self.0.views
    }

    #[inline]
    pub(crate) fn label_ids(&self, head: Head) -> &[Label] {
        self.0.declared.label_ids(head)
    }

    pub(crate) fn label_name(&self, label: Label) -> &str {
        self.0.declared.label_name(label)
    }

    /// Whether the head is a type as it stands.
    #[inline]
    pub(crate) fn is_constant(&self, head: Head) -> bool {
        !head.is_family() && self.label_ids(head).is_empty()
    }

    /// Whether `self` declares all that `earlier` does, and the same of `earlier`'s constructors.
    pub(crate) fn extends(&self, earlier: &Signature) -> bool {
        self.0.declared.extends(&earlier.0.declared)
    }
}
