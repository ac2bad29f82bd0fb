//! Proving a solution best, or bettering it, where the search has not settled that.

pub(crate) mod conditions;
mod escape;
pub(crate) mod extremal;
pub(crate) mod improve;

use rustc_hash::FxHashMap;

use self::conditions::{Condition, decide_under, grounded};
use self::improve::Improver;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::{Comparison, check};
use crate::closure::{Closure, Purpose};
use crate::engine::{Proof, Wish};
use crate::exact::Ranked;
use crate::handle::Id;
use crate::head::Head;
use crate::incidence::independent_parts;
use crate::solution::Optimality;
use crate::system::{Model, Part, System, Verdict};
use crate::terms::{Args, positioned};

/// What may be spent on a stronger claim for a solution that is known to be best.
const JUDGING_STEPS: u64 = 2_000_000;
/// What may be spent on finding a best one, and how much more for each node and constraint.
const IMPROVING_STEPS: u64 = 30_000_000;
const STEPS_PER_NODE: u64 = 50;

/// The best model that can be had from the one that the search gave, and what is proved of it.
pub(crate) fn settle(
    system: &System,
    (mut model, mut proof): (Model, Proof),
    wishes: &[Wish],
    meter: &Meter,
) -> (Model, Optimality) {
    let improving = IMPROVING_STEPS + STEPS_PER_NODE * system.size() as u64;
    // What is best among the solutions that are no worse than one is best of all, and such bounds guide the search.
    if proof == Proof::None && system.is_plain() && !system.rules.has_instances {
        let start = grounded(system, wishes, model.clone());
        let held: Vec<Condition> = wishes.iter().map(|&wish| Condition::no_worse(&start, wish)).collect();
        let found = meter.within(improving, |meter| decide_under(system, &held, wishes, meter));
        if let Ok(Some((Verdict::Sat(better), shown))) = found {
            (model, proof) = (better, if shown == Proof::Optimal { shown } else { proof });
        }
    }
    let (steps, known) = match proof {
        Proof::Endless => return (model, Optimality::Unproven),
        Proof::Optimal => (JUDGING_STEPS, Optimality::Optimal),
        Proof::None => (improving, Optimality::Unproven),
    };
    let found = meter.within(steps, |meter| {
        meter.tick(STEPS_PER_NODE as usize / 2 * system.size())?;
        let Some(ranked) = Ranked::of(system) else {
            return Ok(
                meets_its_bounds(system, &mut model, wishes, meter)?.then(|| (model.clone(), Optimality::Extreme))
            );
        };
        let (mut better, optimality) = improve_parts(&ranked.system(system), &model, wishes, meter)?;
        ranked.restore(&mut better.graph, better.values.iter_mut());
        let mut better = better.minimised();
        check(system, &mut better, meter)?.map_err(|_| Unknown::Rejected)?;
        Ok((optimality != Optimality::Unproven || known == Optimality::Unproven).then_some((better, optimality)))
    });
    found.ok().flatten().flatten().unwrap_or((model, known))
}

/// Whether each preferred value is the union of the ground types below it, or the intersection of those above.
fn meets_its_bounds(system: &System, model: &mut Model, wishes: &[Wish], meter: &Meter) -> Metered<bool> {
    let (closure, terms) = Closure::of(system, Purpose::Check, meter)?;
    for &(variable, way) in wishes {
        let mut bounds = closure.terms_beyond(&terms, variable, way);
        meter.tick(4 * bounds.len())?;
        let is_ground = |slot: usize| {
            slot < system.terms.len() && !closure.trail.nodes[slot].features.has_any(crate::head::Features::VARIABLES)
        };
        bounds.retain(|bound| bound.slot().is_none_or(is_ground));
        bounds.extend(system.signature.extreme(way).map(Id::from));
        let mut members: Args = positioned(bounds.iter().map(|bound| bound.through(&model.values))).collect();
        let limit = model.graph.shared_sorted(way.ordered(Head::INTERSECTION, Head::UNION).0, &mut members);
        let (low, high) = way.ordered(limit, variable.through(&model.values));
        if bounds.is_empty() || !Comparison::new(system.signature).holds(&mut model.graph, low, high, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The independent parts in which some variable has a wish, each with its own wishes.
pub(crate) fn wishing_parts<'a>(system: &System<'a>, wishes: &[Wish]) -> Vec<(Part<'a>, Vec<Wish>)> {
    let mut parts: Vec<_> = independent_parts(system).into_iter().map(|part| (system.part(part), Vec::new())).collect();
    let owners = parts.iter().enumerate().flat_map(|(at, (part, _))| part.outer.iter().map(move |&ty| (ty, at)));
    let owner: FxHashMap<Id, usize> = owners.collect();
    for &(variable, way) in wishes {
        let at = owner.get(&variable).copied().unwrap_or_else(|| {
            parts.push((system.part([]), Vec::new()));
            parts.len() - 1
        });
        let (part, own) = &mut parts[at];
        own.push((part.copy(&system.terms, variable), way));
    }
    parts.retain(|(_, wishes)| !wishes.is_empty());
    parts
}

fn improve_parts(system: &System, first: &Model, wishes: &[Wish], meter: &Meter) -> Metered<(Model, Optimality)> {
    let (mut model, mut optimality) = (first.clone(), Optimality::Extreme);
    for (part, wishes) in wishing_parts(system, wishes) {
        let mut improver = Improver::new(&part.system, &wishes, meter)?;
        let best = improver.best(&[])?.ok_or(Unknown::Rejected)?;
        // Once one part has no extreme solution, the whole has none.
        let both = [optimality, improver.judge(&best, optimality == Optimality::Extreme)?];
        let weakest_first = [Optimality::Unproven, Optimality::OneOfSeveral, Optimality::Optimal];
        optimality = weakest_first.into_iter().find(|kind| both.contains(kind)).unwrap_or(Optimality::Extreme);
        model.absorb(&best.model, &part.outer);
    }
    Ok((model, optimality))
}
