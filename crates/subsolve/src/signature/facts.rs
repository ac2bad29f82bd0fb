//! What the order lets the simplifier assume.

use crate::graph::UnionFind;
use crate::head::{Head, Way};
use crate::signature::{Signature, ranges};

/// Testing for joins is quadratic, except in a tree. A larger order is taken to lack them, which only leaves schemes longer.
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
            ends.next().filter(|&head| ends.next().is_none() && signature.is_bare(head))
        };
        let (top, bottom) = (extreme(Way::Up), extreme(Way::Down));
        let inner = |head: &Head| ![top, bottom].contains(&Some(*head));
        let inner_neighbours = |head, way| order.neighbours(head, way).filter(inner);
        let is_ordered = |&head: &Head| [Way::Up, Way::Down].iter().any(|&way| inner_neighbours(head, way).count() > 0);
        let mut ordered: Vec<Head> = signature.heads().filter(inner).filter(is_ordered).collect();
        let mut tied = UnionFind::new(signature.heads().len());
        for &head in &ordered {
            inner_neighbours(head, Way::Up).for_each(|parent| _ = tied.union(head.0, parent.0));
        }
        ordered.sort_by_cached_key(|head| tied.find(head.0));
        let labels = |head| signature.label_ids(head);
        let has_all = |a, b| labels(b).iter().all(|label| labels(a).contains(label));
        let keeps_shape = |&head: &Head| {
            !head.is_family() && inner_neighbours(head, Way::Up).all(|up| has_all(head, up) && has_all(up, head))
        };
        // Where arguments have no common bound, the next head must be the only one, and must invent none.
        let only_forgets = |head: Head, way| {
            let has_args = head.is_family() || !labels(head).is_empty();
            inner_neighbours(head, way).all(|next| !next.is_family() && has_all(head, next))
                && (!has_args || inner_neighbours(head, way).count() <= 1)
        };
        let ways = [Way::Up, Way::Down];
        let is_forest = |heads: &[Head], way| heads.iter().all(|&head| inner_neighbours(head, way).count() <= 1);
        let bounded_once = |a, b| ways.iter().all(|&way| nearest(signature, [a, b], way).len() <= 1);
        let mut untested = MOST_HEADS_TESTED;
        let has_joins = ordered.chunk_by(|a, b| tied.find(a.0) == tied.find(b.0)).all(|heads| {
            let mut is_tested = || {
                untested = untested.saturating_sub(heads.len());
                untested > 0 && heads.iter().enumerate().all(|(at, &a)| heads[..at].iter().all(|&b| bounded_once(a, b)))
            };
            heads.iter().all(|&head| !signature.component(head).generic)
                && (heads.iter().all(keeps_shape)
                    || ways.iter().any(|&way| heads.iter().all(|&head| only_forgets(head, way))))
                && (ways.iter().any(|&way| is_forest(heads, way)) || is_tested())
        });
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
