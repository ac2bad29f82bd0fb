//! What the order lets the simplifier assume.

use crate::head::{Head, Way};
use crate::signature::{Signature, ranges};

/// Testing for joins is quadratic. A larger order is taken to lack them, which only leaves schemes longer.
const MOST_HEADS_TESTED: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct OrderFacts {
    /// A constant above every type.
    top: Option<Head>,
    /// A constant below every type.
    bottom: Option<Head>,
    /// Types with a common upper bound have a least one, and dually.
    pub(crate) has_joins: bool,
}

impl OrderFacts {
    pub(crate) fn of(signature: &Signature) -> OrderFacts {
        *signature.layer.facts.get_or_init(|| OrderFacts::test(signature))
    }

    fn test(signature: &Signature) -> OrderFacts {
        let order = signature.order();
        let extreme = |way| {
            let mut ends = signature.heads().filter(|&head| order.neighbours(head, way).len() == 0);
            ends.next().filter(|&head| ends.next().is_none() && signature.is_constant(head))
        };
        let (top, bottom) = (extreme(Way::Up), extreme(Way::Down));
        let inner = |head: &Head| ![top, bottom].contains(&Some(*head));
        let inner_neighbours = |head, way| order.neighbours(head, way).filter(inner);
        let is_ordered = |&head: &Head| [Way::Up, Way::Down].iter().any(|&way| inner_neighbours(head, way).count() > 0);
        let ordered: Vec<Head> = signature.heads().filter(inner).filter(is_ordered).collect();
        let same_labels = |a, b| {
            let (a, b) = (signature.label_ids(a), signature.label_ids(b));
            a.len() == b.len() && a.iter().all(|label| b.contains(label))
        };
        let keeps_shape = |&head: &Head| {
            !head.is_family()
                && !signature.component(head).generic
                && inner_neighbours(head, Way::Up).all(|parent| same_labels(head, parent))
        };
        let bounded_once = |a, b| [Way::Up, Way::Down].iter().all(|&way| nearest(signature, [a, b], way).len() <= 1);
        let has_joins = ordered.len() <= MOST_HEADS_TESTED
            && ordered.iter().all(keeps_shape)
            && ordered.iter().enumerate().all(|(index, &a)| ordered[..index].iter().all(|&b| bounded_once(a, b)));
        OrderFacts { top, bottom, has_joins }
    }

    /// The top for `Up`, the bottom for `Down`.
    pub(crate) fn end(&self, way: Way) -> Option<Head> {
        if way == Way::Up { self.top } else { self.bottom }
    }
}

/// The minimal heads above all of these, or the maximal ones below them.
pub(crate) fn nearest(signature: &Signature, heads: impl IntoIterator<Item = Head>, way: Way) -> Vec<Head> {
    let order = signature.order();
    let sets = heads.into_iter().map(|head| order.beyond(head, way).to_vec());
    let common = sets.reduce(|a, b| ranges::intersection(&a, &b)).unwrap_or_default();
    order.extremes(&common, way.opposite())
}
