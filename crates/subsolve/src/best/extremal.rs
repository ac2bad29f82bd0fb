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
use crate::system::Model;
use crate::terms::Arg;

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
        if aim == Some(Way::Down) && has_unforced_view(states, state, head)? {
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

/// Whether a higher head fits, at which this one has arguments that no lower bound brings. A type with that head may
/// then have others, and not be above it.
fn has_unforced_view(states: &mut States, state: State, head: Head) -> Metered<bool> {
    let (layer, domain) = (&states.signature.layer, states.domain(state)?);
    let lows = states.terms_around(state)?[0].to_vec();
    let has_view = |low: Head, high| layer.view(low, high).is_some_and(|view| !view.is_hole());
    let is_forced = |high| lows.iter().any(|&low| states.terms.head(low).is_some_and(|low| has_view(low, high)));
    let mut highs = layer.views_of(head).into_iter().flatten().map(|view| view.0);
    Ok(highs.any(|high| has_view(head, high) && states.sets.contains(domain, high) && !is_forced(high)))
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
