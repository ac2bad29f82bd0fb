//! The least or the greatest type that fits a state, recursive ones included (Coquery and Fages, 2003, Theorem 6).
//!
//! At each state it takes the extreme head among those whose arguments are inhabited. Whatever fits the state then
//! lies beyond the result. So if the result is part of a solution, it is that variable's best value.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget::Metered;
use crate::exact::inhabit::Inhabitants;
use crate::exact::states::{Shape, State, States};
use crate::handle::Id;
use crate::head::{Head, Variance, Way};
use crate::signature::Signature;
use crate::system::Model;
use crate::terms::{Arg, Args, Terms};

/// The direction in which a type is to be extreme. `None` asks for the only type that fits.
type Aim = Option<Way>;

/// A model whose one value is the extreme type, or `None` if no one type is extreme at every place.
pub(crate) fn extremal(
    states: &mut States,
    inhabitants: &mut Inhabitants,
    root: State,
    way: Way,
) -> Metered<Option<Model>> {
    let mut nodes: IndexSet<(State, Aim), FxBuildHasher> = IndexSet::from_iter([(root, Some(way))]);
    let mut layers: Vec<(Head, Vec<Arg>)> = Vec::new();
    while let Some(&(state, aim)) = nodes.get_index(layers.len()) {
        let Some(Shape { head, labels }) = extreme_shape(states, inhabitants, state, aim)? else { return Ok(None) };
        let has_rival = match aim.filter(|_| states.signature.component(head).generic) {
            Some(Way::Down) => has_rival_above(states, state, head)?,
            Some(Way::Up) => has_rival_below(states, state, head)?,
            None => false,
        };
        if has_rival {
            return Ok(None);
        }
        let mut args = Vec::new();
        for label in labels {
            let inner = match label.variance() {
                Variance::Co => aim,
                Variance::Contra => aim.map(Way::opposite),
                Variance::Invariant => None,
            };
            args.push(Arg { label, ty: Id::at(nodes.insert_full((states.child(state, head, label)?, inner)).0) });
        }
        layers.push((head, args));
    }
    let mut graph = states.terms.sibling();
    layers.into_iter().for_each(|(head, args)| _ = graph.push(head, args));
    Ok(Some(Model::new(vec![Id::at(0)], graph).minimised()))
}

/// Whether a higher head fits, at which a type may be above the lower bounds and not above one with this head: they
/// have narrower arguments there than this head passes on, or none.
fn has_rival_above(states: &mut States, state: State, head: Head) -> Metered<bool> {
    let (signature, domain, lows) = (states.signature, states.domain(state)?, heads_around(states, state, Way::Down)?);
    let views = lows.iter().chain([&head]).flat_map(|&low| signature.layer.views_of(low).into_iter().flatten());
    let mut highs: Vec<Head> = views.map(|view| view.0).collect();
    highs.sort_unstable();
    highs.dedup();
    highs.retain(|&high| high != head && signature.is_below(head, high) && states.sets.contains(domain, high));
    states.meter.tick(8 * highs.len() * lows.len())?;
    let has_rival = |&high: &Head| {
        let Some(own) = inherited_view(signature, [head, head, high]) else { return true };
        let theirs: Option<Vec<_>> = lows.iter().map(|&low| inherited_view(signature, [low, head, high])).collect();
        let is_forced = |at| theirs.iter().flatten().any(|view| view.get(at) == Some(&true));
        theirs.is_none() || (0..own.len()).any(|at| own[at] && !is_forced(at))
    };
    Ok(!(signature.is_constant(head) && lows.contains(&head)) && highs.iter().any(has_rival))
}

/// Whether a lower head fits that may be below an upper bound by narrower arguments than it has at this head.
fn has_rival_below(states: &mut States, state: State, head: Head) -> Metered<bool> {
    let (signature, domain) = (states.signature, states.domain(state)?);
    let mut highs = heads_around(states, state, Way::Up)?;
    highs.retain(|&high| high != head && !signature.is_constant(high));
    if highs.is_empty() || signature.is_constant(head) {
        return Ok(false);
    }
    let lows: Vec<Head> = states.sets.heads(domain).filter(|&low| signature.layer.views_of(low).is_some()).collect();
    states.meter.tick(8 * highs.len() * lows.len())?;
    let narrows = |&low: &Head| highs.iter().any(|&high| inherited_view(signature, [low, head, high]).is_none());
    Ok(lows.iter().filter(|&&low| signature.is_below(low, head)).any(narrows))
}

fn heads_around(states: &mut States, state: State, side: Way) -> Metered<Vec<Head>> {
    let terms = states.terms_around(state)?[usize::from(side == Way::Up)].to_vec();
    let mut heads: Vec<Head> = terms.into_iter().filter_map(|term| states.terms.head(term)).collect();
    heads.sort_unstable();
    heads.dedup();
    Ok(heads)
}

/// Which arguments `low` has at `high`. `None` if it narrows what it inherits through `middle`.
fn inherited_view(signature: &Signature, [low, middle, high]: [Head; 3]) -> Option<Vec<bool>> {
    let mut terms = Terms::default();
    let own: Args = signature.label_ids(low).iter().map(|&label| Arg { label, ty: terms.variable() }).collect();
    let direct = signature.args_as(&mut terms, (low, &own), high);
    let between = if low == middle { Some(own) } else { signature.args_as(&mut terms, (low, &own), middle) };
    let holes = || signature.label_ids(middle).iter().map(|&label| Arg { label, ty: Id::HOLE }).collect();
    let inherited = signature.args_as(&mut terms, (middle, &between.unwrap_or_else(holes)), high);
    (direct == inherited).then(|| direct.into_iter().flatten().map(|arg| arg.ty != Id::HOLE).collect())
}

fn extreme_shape(states: &mut States, inhabitants: &mut Inhabitants, state: State, aim: Aim) -> Metered<Option<Shape>> {
    let domain = states.domain(state)?;
    let mut best: Option<Shape> = None;
    let dominates = |states: &States, best: Head, other: Head| match aim {
        Some(Way::Down) => states.signature.is_below(best, other),
        Some(Way::Up) => states.signature.is_below(other, best),
        None => false,
    };
    // The usual case needs no walk over the domain.
    let plain = aim.map(|way| states.sets.extremum(domain, way)).transpose()?.flatten();
    if let Some(head) = plain.filter(|&head| states.signature.is_constant(head)) {
        return Ok(Some(Shape { head, labels: Vec::new() }));
    }
    for head in states.sets.heads_from(domain, aim.unwrap_or(Way::Down)).collect::<Vec<_>>() {
        states.meter.tick(1)?;
        if best.as_ref().is_some_and(|best| dominates(states, best.head, head)) {
            continue;
        }
        for shape in states.shapes(state, head)? {
            if all_inhabited(states, inhabitants, state, &shape)? && best.replace(shape).is_some() {
                return Ok(None);
            }
        }
    }
    let Some(mut best) = best else { return Ok(None) };
    let more_labels_lie = match best.head {
        Head::RECORD => Way::Down,
        Head::VARIANT => Way::Up,
        // With no tuple beside it, any length would do as well.
        Head::TUPLE => {
            return Ok(states.members_around(state, Head::TUPLE)?.iter().any(|side| !side.is_empty()).then_some(best));
        }
        _ => return Ok(Some(best)),
    };
    if aim != Some(more_labels_lie.opposite()) {
        let Some(optional) = states.optional_labels(state, best.head)? else { return Ok(None) };
        let required = std::mem::take(&mut best.labels);
        for label in optional {
            let alone = Shape { head: best.head, labels: vec![label] };
            best.labels.extend(all_inhabited(states, inhabitants, state, &alone)?.then_some(label));
        }
        if aim.is_none() && best.labels != required {
            return Ok(None);
        }
    }
    Ok(Some(best))
}

fn all_inhabited(states: &mut States, inhabitants: &mut Inhabitants, state: State, shape: &Shape) -> Metered<bool> {
    for &label in &shape.labels {
        let child = states.child(state, shape.head, label)?;
        if !inhabitants.exist(states, child)? {
            return Ok(false);
        }
    }
    Ok(true)
}
