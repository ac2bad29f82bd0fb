//! Flat problems, whose unknowns are heads: arc consistency, and then SAT.

use super::choice::Choice;
use super::sat::Sat;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::graph::Graph;
use crate::handle::Id;
use crate::head::Way;
use crate::system::{Model, Refutation, System, Verdict};
use crate::unifier::Unifier;

/// Decides a system of constants and variables whose shapes unify. `None` if a head that it finds has arguments.
pub(super) fn solve(system: &System, shapes: &Unifier, meter: &Meter) -> Metered<Option<Verdict>> {
    let mut sets = Sets::new(system.signature.order(), meter);
    // A variable that is tied to no constant keeps all heads, and stays free.
    let component = |variable| Some(sets.component(shapes.occupants(shapes.class(variable)).first()?.constant()?));
    let mut domains: Vec<Set> = system.terms.all().map(component).map(|domain| domain.unwrap_or(Set::ALL)).collect();
    for (&(low, high), way) in system.pairs.iter().flat_map(|pair| [(pair, Way::Up), (pair, Way::Down)]) {
        let (bound, variable) = way.ordered(low, high);
        if let Some((head, slot)) = bound.constant().zip(variable.slot()) {
            domains[slot] = sets.and(domains[slot], Set::beyond(head, way))?;
        }
    }
    let edges = system.pairs.iter().filter_map(|(low, high)| Some((low.slot()? as u32, high.slot()? as u32)));
    let upwards = Graph::simple(domains.len(), edges);
    if let Some(node) = sets.make_consistent(&upwards, &mut domains)? {
        return Ok(Some(Verdict::Unsat(Refutation::Near(vec![Id(node)]))));
    }
    let (mut sat, mut choices) = (Sat::new(meter), Vec::with_capacity(domains.len()));
    for &domain in &domains {
        choices.push(if domain == Set::ALL { Choice::default() } else { Choice::among(&mut sat, sets.heads(domain)) });
        meter.tick(choices[choices.len() - 1].0.len())?;
    }
    for (low, high) in upwards.edges() {
        choices[low as usize].below(&choices[high as usize], sat.truth, &mut sat, sets.order, meter)?;
    }
    if !sat.solve(&[])? {
        return Ok(Some(Verdict::of(system, None)));
    }
    let (mut model, heads) = (Model::free(&system.terms), choices.iter().map(|choice| Some(choice.chosen(&sat)?.head)));
    model.values.iter_mut().zip(heads.clone()).for_each(|(value, head)| *value = head.map_or(*value, Id::from));
    Ok(heads.flatten().all(|head| system.signature.is_constant(head)).then_some(Verdict::Sat(model)))
}
