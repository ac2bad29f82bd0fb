//! The tables of a signature. An extension adds a layer, so that it costs what it declares.
//!
//! The first layer ranks its heads. A later one only adds heads below and beside those, and ranks each by its number.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ranges::{self, Range};
use super::{Declarations, Order, Pattern};
use crate::head::{Features, Head, Label, Way};

pub(crate) type Heads = SmallVec<[Head; 4]>;

/// It is aligned so that threads which read it share no cache line with its reference count.
#[derive(Debug)]
#[repr(align(128))]
pub(crate) struct Layer {
    pub declared: Declarations,
    pub base: Arc<Base>,
    /// For each head of a later layer: its parents, and the ranks of all at or above it.
    pub places: Vec<(Heads, Box<[Range]>)>,
    pub children: FxHashMap<Head, Vec<Head>>,
    /// For each head that inherits a supertype with arguments: what it is as each head above it that has any, sorted.
    pub views: FxHashMap<Head, Vec<(Head, Pattern)>>,
    pub aliases: Vec<AliasBody>,
    /// What the supertypes of this layer and the earlier ones hold, and whether an alias has a record with marks.
    pub features: Features,
    /// The lengths of the tuples in them.
    pub lengths: Vec<usize>,
    pub whole: OnceLock<Whole>,
    pub facts: OnceLock<super::OrderFacts>,
}

#[derive(Debug)]
pub(crate) struct Base {
    pub order: Order,
    /// The heads that are declared above `_`, and those below it.
    pub around_others: [Heads; 2],
    /// The constant above every type, rigid ones included, and the one below.
    pub extremes: [Option<Head>; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct AliasBody {
    pub pattern: Pattern,
    /// What it holds, through other aliases too.
    pub features: Features,
    pub uses: Vec<Uses>,
}

/// Where a parameter stands in a type.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Uses {
    pub covariant: bool,
    pub contravariant: bool,
    /// Outside any constructor.
    pub exposed: bool,
}

/// All layers as one ranked order, which the exact engines need. It is made on first use.
#[derive(Debug)]
pub(crate) struct Whole {
    /// `None` if it is the first layer's.
    order: Option<Order>,
    components: Vec<Component>,
}

/// What the exact engines need to know of one connected component of the order.
#[derive(Debug)]
pub(crate) struct Component {
    /// All its heads have the same labels, so related types have the same shape at this level.
    pub structural: bool,
    /// Some supertype in it is given with arguments.
    pub generic: bool,
    /// The declared labels that all its heads have.
    pub shared_labels: Vec<Label>,
}

impl Layer {
    #[inline]
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        std::iter::successors(Some(self), |layer| layer.declared.earlier.as_deref())
    }

    #[inline]
    fn layer_of(&self, head: Head) -> &Layer {
        self.layers().find(|layer| layer.declared.first_head <= head.index()).unwrap_or(self)
    }

    #[inline]
    fn is_in_base(&self, head: Head) -> bool {
        head.index() < self.base.order.len()
    }

    fn place(&self, head: Head) -> &(Heads, Box<[Range]>) {
        let layer = self.layer_of(head);
        &layer.places[head.index() - layer.declared.first_head]
    }

    pub fn rank(&self, head: Head) -> u32 {
        if self.is_in_base(head) { self.base.order.rank(head) } else { head.0 }
    }

    /// The ranks of the head and of those above it, but for later ones that `_` puts there.
    pub fn above(&self, head: Head) -> &[Range] {
        if self.is_in_base(head) { self.base.order.beyond(head, Way::Up) } else { &self.place(head).1 }
    }

    pub fn ancestors(&self, head: Head) -> impl Iterator<Item = Head> {
        let at_rank = |rank| if self.is_in_base(Head(rank)) { self.base.order.head(rank) } else { Head(rank) };
        ranges::members(self.above(head)).map(at_rank)
    }

    /// Both must be constructors of this signature.
    #[inline]
    pub fn is_below(&self, low: Head, high: Head) -> bool {
        low == high
            || if self.is_in_base(low.max(high)) {
                self.base.order.is_below(low, high)
            } else {
                self.is_later_below(low, high)
            }
    }

    fn is_later_below(&self, low: Head, high: Head) -> bool {
        if self.is_in_base(low) {
            self.base.around_others[Way::Down as usize].iter().any(|&floor| self.base.order.is_below(low, floor))
        } else {
            ranges::contains(self.above(low), self.rank(high))
        }
    }

    /// The heads that are declared directly above or below this one.
    pub fn neighbours(&self, head: Head, way: Way) -> Heads {
        let floors = &self.base.around_others[Way::Down as usize];
        let mut found: Heads = match way {
            _ if self.is_in_base(head) => self.base.order.neighbours(head, way).collect(),
            Way::Up => self.place(head).0.clone(),
            Way::Down => floors.clone(),
        };
        if way == Way::Down {
            found.extend(self.layers().filter_map(|layer| layer.children.get(&head)).flatten().copied());
        } else if floors.contains(&head) {
            found.extend((self.base.order.len() as u32..self.declared.len() as u32).map(Head));
        }
        found
    }

    /// The nearest heads of the first layer that lie beyond one of each list, sorted. `None` unless the lists are of
    /// that layer. The cost follows the number of ranges, however many heads those hold.
    pub fn common(&self, lists: [&[Head]; 2], way: Way) -> Option<Heads> {
        let order = &self.base.order;
        let all_beyond = |heads: &[Head]| match *heads {
            _ if !heads.iter().all(|&head| self.is_in_base(head)) => None,
            [head] => Some(Cow::Borrowed(order.beyond(head, way))),
            _ => Some(
                ranges::normalised(heads.iter().flat_map(|&head| order.beyond(head, way)).copied().collect()).into(),
            ),
        };
        let (mut found, common) = (Heads::new(), ranges::intersection(&all_beyond(lists[0])?, &all_beyond(lists[1])?));
        for &(mut start, mut end) in &common {
            while start < end {
                let head = order.head(if way == Way::Up { start } else { end - 1 });
                let beyond = order.beyond(head, way);
                // A head has few parents, and may have any number of children.
                let is_covered = match way {
                    Way::Up => found.iter().any(|&lower| order.is_below(lower, head)),
                    Way::Down => order.neighbours(head, Way::Up).any(|up| ranges::contains(&common, order.rank(up))),
                };
                found.extend((!is_covered).then_some(head));
                // Its own rank comes first of those above it, and last of those below.
                if way == Way::Up { start = beyond[0].1 } else { end = beyond[beyond.len() - 1].0 }
            }
        }
        found.sort_unstable();
        Some(found)
    }

    /// The heads of later layers that may lie beyond some of the first.
    pub fn later_beyond(&self, heads: &[Head], way: Way) -> impl Iterator<Item = Head> + use<> {
        let (first, end) = (self.base.order.len() as u32, self.declared.len() as u32);
        let may_be_beyond = way == Way::Down || heads.iter().any(|&head| self.is_later_below(head, Head(first)));
        (first..if may_be_beyond { end } else { first }).map(Head)
    }

    /// Whether no head lies beyond this one.
    #[inline]
    pub fn is_last(&self, head: Head, way: Way) -> bool {
        if self.declared.earlier.is_none() {
            self.base.order.neighbours(head, way).len() == 0
        } else {
            self.neighbours(head, way).is_empty()
        }
    }

    pub fn views_of(&self, head: Head) -> Option<&[(Head, Pattern)]> {
        self.layer_of(head).views.get(&head).map(|views| &views[..])
    }

    /// What `low` is as a `high`, over its own labels. `None` where arguments are matched by label.
    #[inline]
    pub fn view(&self, low: Head, high: Head) -> Option<&Pattern> {
        let views = self.views_of(low)?;
        views.binary_search_by_key(&high, |view| view.0).ok().map(|at| &views[at].1)
    }

    pub fn alias(&self, head: Head) -> &AliasBody {
        let index = (head.0 - Head::FIRST_ALIAS) as usize;
        let layer = self.layers().find(|layer| layer.declared.first_alias <= index).unwrap_or(self);
        &layer.aliases[index - layer.declared.first_alias]
    }

    pub fn order(&self) -> &Order {
        if self.is_in_base(Head(self.declared.len() as u32 - 1)) {
            return &self.base.order;
        }
        self.whole().order.as_ref().unwrap_or(&self.base.order)
    }

    pub fn component(&self, head: Head) -> &Component {
        &self.whole().components[self.order().component(head) as usize]
    }

    fn whole(&self) -> &Whole {
        self.whole.get_or_init(|| {
            let heads = (0..self.declared.len() as u32).map(Head);
            let edges = heads.flat_map(|low| self.neighbours(low, Way::Up).into_iter().map(move |high| (low, high)));
            let is_extended = self.declared.len() > self.base.order.len();
            let order = is_extended.then(|| Order::new(self.declared.len(), &edges.collect::<Vec<_>>()).ok()).flatten();
            Whole { components: self.components(order.as_ref().unwrap_or(&self.base.order)), order }
        })
    }

    fn components(&self, order: &Order) -> Vec<Component> {
        let declared = &self.declared;
        let mut generic = vec![false; order.components().len()];
        for (low, _) in declared.layers().flat_map(|layer| &layer.supertypes) {
            generic[order.component(*low) as usize] = true;
        }
        let describe = |(&range, generic): (&Range, bool)| {
            let range = [range];
            let heads = order.heads(&range);
            let first = order.head(range[0].0);
            let mut shared_labels = if generic { Vec::new() } else { declared.labels(first).to_vec() };
            for labels in heads.clone().map(|head| declared.labels(head)) {
                if *labels != *shared_labels {
                    shared_labels.retain(|label| labels.contains(label));
                }
            }
            let lone_tuple = first == Head::TUPLE && order.neighbours(first, Way::Up).len() == 0;
            let alike = |head: Head| !head.is_family() && declared.labels(head).len() == shared_labels.len();
            Component { structural: lone_tuple || (!generic && heads.clone().all(alike)), generic, shared_labels }
        };
        order.components().iter().zip(generic).map(describe).collect()
    }
}
