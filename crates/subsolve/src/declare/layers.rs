//! Turning declarations into a layer of a signature.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::patterns::Scope;
use super::{SignatureError, SignatureFault, aliases, coherence, patterns, views};
use crate::graph::Graph;
use crate::head::{Features, Head, Way};
use crate::signature::{Base, Declarations, Heads, Layer, Order, Pattern, Signature, ranges};

/// How many heads of a cycle its message names.
const NAMED_IN_A_CYCLE: usize = 12;
/// A short declaration can order each of many heads with each of many others.
pub(super) const MOST_EDGES: usize = 10_000_000;

type Edges = Vec<(Head, Head)>;

pub(super) fn build(mut declared: Declarations) -> Result<Signature, SignatureError> {
    // Layers at least halve in size, so there are few, and a declaration is merged only a few times.
    while let Some(earlier) = &declared.earlier {
        let is_old = |low: Head| low.index() < declared.first_head;
        let changes_old_heads = !declared.rules.is_empty()
            || declared.edges.iter().any(|edge| is_old(edge.0))
            || declared.supertypes.iter().any(|supertype| is_old(supertype.0));
        if !changes_old_heads && 2 * declared.size() < earlier.declared.size() {
            break;
        }
        declared.merge_with_earlier();
    }
    let aliases = aliases::bodies(&declared)?;
    let supertypes = patterns::supertypes(&declared, &aliases)?;
    let mut by_label = edges_by_label(&declared)?;
    // A supertype that is an alias may turn out to be a constant.
    by_label.extend(supertypes.iter().filter_map(|(low, supertype)| Some((*low, supertype.as_constant()?))));
    let supertypes: Vec<_> = supertypes.into_iter().filter(|supertype| supertype.1.as_constant().is_none()).collect();
    let given = supertypes.iter().filter_map(|(low, supertype)| Some((*low, supertype.root().head()?)));
    let edges: Edges = by_label.iter().copied().chain(given).collect();
    if let Some(&(low, high)) = edges.iter().find(|&&(low, high)| low.max(high).index() >= declared.len()) {
        let message = match declared.alias(low.max(high)) {
            Some((name, _)) => format!("`{name}` is an alias, and has no place of its own in the order"),
            None => "a constructor of another signature is ordered in this one".to_owned(),
        };
        return Err(SignatureError::new(SignatureFault::Malformed, [low, high], message));
    }
    let base = match &declared.earlier {
        Some(earlier) => earlier.base.clone(),
        None => Arc::new(base(&declared, &edges, &by_label)?),
    };
    let written = supertypes
        .iter()
        .flat_map(|(_, pattern)| &pattern.pieces)
        .map(|piece| Scope { declared: &declared, aliases: &aliases }.features(piece));
    let inherited = declared.earlier.as_ref().map_or(Features::NONE, |earlier| earlier.features);
    let features = written
        .chain(aliases.iter().map(|alias| alias.features.only(Features::MARKED_RECORDS)))
        .fold(inherited, |all, more| all | more);
    let mut lengths = declared.earlier.as_ref().map_or_else(Vec::new, |earlier| earlier.lengths.clone());
    let patterns = supertypes.iter().map(|(_, pattern)| pattern).chain(aliases.iter().map(|alias| &alias.pattern));
    lengths.extend(patterns.flat_map(Pattern::tuple_lengths));
    lengths.sort_unstable();
    lengths.dedup();
    let (places, children, views, whole) = (Vec::new(), FxHashMap::default(), FxHashMap::default(), OnceLock::new());
    let mut layer =
        Layer { declared, base, places, children, views, aliases, features, lengths, whole, facts: OnceLock::new() };
    let top_down: Vec<Head> = if layer.declared.earlier.is_none() {
        (0..layer.base.order.len() as u32).rev().map(|rank| layer.base.order.head(rank)).collect()
    } else if let Some(placed) = place(&mut layer, &edges).filter(|_| is_coherent(&layer, &by_label)) {
        placed
    } else {
        // The first layer's checks see everything, and word the fault if there is one.
        while layer.declared.earlier.is_some() {
            layer.declared.merge_with_earlier();
        }
        return build(layer.declared);
    };
    let signature = views::complete(layer, &top_down, &supertypes, &by_label)?;
    aliases::check_size(&signature.layer).map(|()| signature)
}

fn edges_by_label(declared: &Declarations) -> Result<Edges, SignatureError> {
    let mut edges = declared.edges.clone();
    for rule in declared.layers().flat_map(|layer| &layer.rules) {
        let own = (declared.first_head as u32..declared.len() as u32).map(Head);
        for other in own.filter(|head| rule.except.binary_search(head).is_err()) {
            edges.extend(rule.below.iter().filter(|_| declared.earlier.is_none()).map(|&low| (low, other)));
            edges.extend(rule.above.iter().map(|&high| (other, high)));
            if edges.len() > MOST_EDGES {
                break;
            }
        }
    }
    let Some(&(low, high)) = edges.get(MOST_EDGES) else { return Ok(edges) };
    let message = format!("the order is past the limit of {MOST_EDGES} declared pairs");
    Err(SignatureError::new(SignatureFault::TooLarge, [low, high], message))
}

fn base(declared: &Declarations, edges: &Edges, by_label: &Edges) -> Result<Base, SignatureError> {
    let order = Order::new(declared.len(), edges).map_err(|cycle| {
        let mut names: Vec<&str> = cycle.iter().take(NAMED_IN_A_CYCLE).map(|&head| declared.name(head)).collect();
        names.extend((cycle.len() > NAMED_IN_A_CYCLE).then_some("..."));
        names.push(names[0]);
        SignatureError::new(SignatureFault::Cycle, cycle, format!("the order has a cycle: {}", names.join(" <: ")))
    })?;
    coherence::check(declared, &order, by_label)?;
    let around_others: [Heads; 2] = [Way::Up, Way::Down].map(|way| {
        let sides = declared.rules.iter().flat_map(|rule| if way == Way::Up { &rule.above } else { &rule.below });
        sides.copied().filter(|head| head.index() < declared.len()).collect()
    });
    let extremes = [Way::Up, Way::Down].map(|way| {
        let mut ends = (0..declared.len() as u32).map(Head).filter(|&head| order.neighbours(head, way).len() == 0);
        let end = ends.next().filter(|_| !around_others[way as usize].is_empty() && ends.next().is_none());
        end.filter(|&end| !end.is_family() && declared.labels(end).is_empty())
    });
    Ok(Base { order, around_others, extremes })
}

/// Gives the heads of a later layer their places, and lists them from the top down. `None` if they form a cycle, or
/// would order old heads anew.
fn place(layer: &mut Layer, edges: &Edges) -> Option<Vec<Head>> {
    let (first, count) = (layer.declared.first_head as u32, layer.declared.len() - layer.declared.first_head);
    let edges = edges.iter().filter(|(low, high)| low != high);
    let among_own = edges.clone().filter_map(|(low, high)| Some((high.0.checked_sub(first)?, low.0 - first)));
    let top_down: Vec<Head> = Graph::new(count, among_own).layered().into_iter().map(|at| Head(first + at)).collect();
    layer.places.resize(count, Default::default());
    for &(low, high) in edges {
        let parents = &mut layer.places[(low.0 - first) as usize].0;
        if !parents.contains(&high) {
            parents.push(high);
            layer.children.entry(high).or_default().push(low);
        }
    }
    for &head in &top_down {
        let (parents, floors) =
            (&layer.places[(head.0 - first) as usize].0, &layer.base.around_others[Way::Down as usize]);
        if !parents.iter().all(|&parent| floors.iter().all(|&floor| floor != parent && layer.is_below(floor, parent))) {
            return None;
        }
        let above = parents.iter().flat_map(|&parent| layer.above(parent)).copied().chain([(head.0, head.0 + 1)]);
        layer.places[(head.0 - first) as usize].1 = ranges::normalised(above.collect()).into();
    }
    (top_down.len() == count).then_some(top_down)
}

/// Whether the new edges surely keep the rules on labels.
fn is_coherent(layer: &Layer, by_label: &Edges) -> bool {
    let declared = &layer.declared;
    let has = |head, index| declared.labels(head).iter().any(|label| label.index() == index);
    let keeps_labels = |&(low, high): &(Head, Head)| {
        let mut dropped = declared.labels(low).iter().map(|label| label.index()).filter(|&index| !has(high, index));
        coherence::check_variances(declared, low, high).is_ok()
            && dropped.all(|index| layer.ancestors(high).all(|above| !has(above, index)))
    };
    let is_plain = |&floor: &Head| declared.labels(floor).is_empty() && layer.views_of(floor).is_none();
    layer.base.around_others[Way::Down as usize].iter().all(is_plain) && by_label.iter().all(keeps_labels)
}
