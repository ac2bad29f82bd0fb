//! The rules on labels that make subtyping an order (Coquery and Fages, 2003, Definition 2, condition 1).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{SignatureError, SignatureFault};
use crate::graph::Graph;
use crate::head::Head;
use crate::signature::{Declarations, Order};

/// Checks the edges along which arguments are matched by label.
pub(super) fn check(declared: &Declarations, order: &Order, edges: &[(Head, Head)]) -> Result<(), SignatureError> {
    for (low, high) in [(Head::RECORD, Head::VARIANT), (Head::VARIANT, Head::RECORD)] {
        if order.component(low) == order.component(high) && order.is_below(low, high) {
            let message = "records and variants cannot be ordered: subtyping would not be transitive".to_owned();
            return Err(SignatureError::new(SignatureFault::Transitivity, [low, high], message));
        }
    }
    edges.iter().try_for_each(|&(low, high)| check_variances(declared, low, high))?;

    let mut holders: IndexMap<(u32, usize), Vec<Head>, FxBuildHasher> = IndexMap::default();
    for head in (0..order.len() as u32).map(Head) {
        for label in declared.labels(head) {
            holders.entry((order.component(head), label.index())).or_default().push(head);
        }
    }
    holders.retain(|_, heads| heads.len() > 1);
    if holders.is_empty() {
        return Ok(());
    }
    let parents = Graph::new(order.len(), edges.iter().map(|&(low, high)| (low.0, high.0)));
    holders.iter().try_for_each(|(&(_, label), heads)| check_no_gap(declared, &parents, label, heads))
}

pub(super) fn check_variances(declared: &Declarations, low: Head, high: Head) -> Result<(), SignatureError> {
    for &below in declared.labels(low) {
        if let Some(above) = declared.labels(high).iter().find(|above| above.index() == below.index())
            && *above != below
        {
            let name = declared.label_name(below);
            let message = format!(
                "the label `{name}` has two variances: `{}{name}` in `{}`, and `{}{name}` in `{}` above it",
                below.variance().sign(),
                declared.name(low),
                above.variance().sign(),
                declared.name(high),
            );
            return Err(SignatureError::new(SignatureFault::Variance, [low, high], message));
        }
    }
    Ok(())
}

/// Climbs from the holders of a label through heads that lack it, and fails on meeting a holder again.
fn check_no_gap(
    declared: &Declarations,
    parents: &Graph,
    label: usize,
    holders: &[Head],
) -> Result<(), SignatureError> {
    let own = |head: Head| declared.labels(head).iter().find(|other| other.index() == label);
    let mut holder_below: FxHashMap<Head, Head> = FxHashMap::default();
    let mut todo: Vec<(Head, Head)> = holders.iter().map(|&head| (head, head)).collect();
    while let Some((head, start)) = todo.pop() {
        for parent in parents.of(head.0).iter().map(|&parent| Head(parent)) {
            match own(parent) {
                None if holder_below.insert(parent, start).is_none() => todo.push((parent, start)),
                Some(&label) if head != start => {
                    let [low, middle, high] = [start, head, parent].map(|head| declared.name(head));
                    let message = format!(
                        "in `{low} <: {middle} <: {high}`, `{middle}` lacks the label `{}` that the other two have, \
                         so subtyping would not be transitive",
                        declared.label_name(label),
                    );
                    return Err(SignatureError::new(SignatureFault::Transitivity, [head, parent, start], message));
                }
                _ => {}
            }
        }
    }
    Ok(())
}
