//! A plain system that follows from a rich one, for which there are exact procedures.
//!
//! Aliases are unfolded, and marks erased, which keeps subtyping. Constraints with other rich types are left out.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Metered};
use crate::check::check;
use crate::handle::Id;
use crate::head::{Features, Head};
use crate::signature::Signature;
use crate::system::{Model, Refutation, Rules, System, Verdict};
use crate::terms::{Arg, Args, Terms};

/// Whether the relaxation has the same solutions.
pub(super) fn is_faithful(system: &System) -> bool {
    let (signature, rules) = (system.signature, system.rules);
    let lost = rules.values | rules.written.without(Features::RECURSIVE_ALIASES) | signature.features();
    lost.without(Features::ALIASES).is_empty() && !signature.rigid_facts().has_scopes
}

/// `None` if that settles nothing.
pub(super) fn decide(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if system.rules.values.has_any(Features::UNIONS | Features::INTERSECTIONS) {
        return Ok(None);
    }
    meter.tick(system.signature.heads().len())?;
    let Some(signature) = system.signature.erased(erases_invariants(system)) else { return Ok(None) };
    let constraints = plain_constraints(system);
    let part = system.part(constraints.iter().copied());
    let (relaxed, copies) = erased(&part.system, &signature);
    meter.tick(system.size() + relaxed.size())?;
    Ok(match super::decide(&relaxed, &[], meter)?.0 {
        Verdict::Unsat(Refutation::Among(mut used)) => {
            used.retain(|&at| (at as usize) < constraints.len());
            Some(Verdict::Unsat(Refutation::Among(used).beyond(&part, &constraints)))
        }
        Verdict::Unsat(Refutation::Near(nodes)) => {
            let originals: FxHashMap<Id, Id> = copies.into_iter().zip(part.outer).collect();
            let nodes = nodes.iter().filter_map(|node| originals.get(node).copied());
            Some(Verdict::Unsat(Refutation::Near(nodes.collect())))
        }
        Verdict::Omitted => is_faithful(system).then_some(Verdict::Omitted),
        Verdict::Sat(found) => {
            let (values, mut model) =
                (copies.iter().map(|copy| copy.through(&found.values)), Model::free(&system.terms));
            model.absorb(&Model::new(values.collect(), found.graph), &part.outer);
            check(system, &mut model.clone(), meter)?.is_ok().then_some(Verdict::Sat(model))
        }
    })
}

/// A wildcard in a value lets the arguments of related types differ at an invariant label.
fn erases_invariants(system: &System) -> bool {
    system.rules.values.has_any(Features::WILDCARDS)
}

fn plain_constraints(system: &System) -> Vec<u32> {
    let mut are_plain = Vec::with_capacity(system.terms.len());
    let barred = (Features::UNIONS | Features::INTERSECTIONS | Features::WILDCARDS).without(system.rules.values);
    let has_plain_top = |ty: Id| !system.signature.own_features(&system.terms, ty).has_any(barred);
    let is_plain = |known: &[bool], ty: Id| ty.slot().map_or_else(|| has_plain_top(ty), |slot| known[slot]);
    for ty in system.terms.all() {
        are_plain.push(has_plain_top(ty) && system.terms.args(ty).iter().all(|arg| is_plain(&are_plain, arg.ty)));
    }
    let kept = (0..)
        .zip(&system.pairs[..])
        .filter(|&(_, &(low, high))| is_plain(&are_plain, low) && is_plain(&are_plain, high));
    kept.map(|(at, _)| at).collect()
}

/// The same constraints, and then the equations of recursive aliases; and the copy of each node.
fn erased<'a>(system: &System, signature: &'a Signature) -> (System<'a>, Vec<Id>) {
    let mut unfolded = Model::new(Vec::new(), system.terms.clone().into_owned());
    unfolded.unfold_aliases(system.signature);
    let mut graph = unfolded.graph;
    let blank = graph.push(Head::RECORD, []);
    let unmarked: Vec<Id> = graph.all().map(|ty| without_marks(&mut graph, ty).unwrap_or(blank)).collect();
    let plain = |graph: &Terms, ty: Id| graph.unfolding(ty).unwrap_or(ty).through(&unmarked);
    for ty in graph.all() {
        for at in 0..graph.args(ty).len() {
            let Arg { label, ty: arg } = graph.args(ty)[at];
            let is_erased = label.is_invariant() && erases_invariants(system);
            graph.args_mut(ty)[at].ty = if is_erased { blank } else { plain(&graph, arg) };
        }
    }
    let roots = system.terms.all().chain(system.pairs.iter().flat_map(|&(low, high)| [low, high]));
    let (mut terms, mut equations) = (system.terms.sibling(), Vec::new());
    let mut copies = terms.embed(&graph.excerpt(roots.map(|ty| plain(&graph, ty))), &mut equations);
    let sides = copies.split_off(system.terms.len());
    let pairs = sides.chunks(2).map(|pair| (pair[0], pair[1])).chain(equations).collect();
    let rules = Rules { values: Features::NONE, written: Features::NONE, ..system.rules };
    (System { signature, terms: Cow::Owned(terms), pairs, rules }, copies)
}

/// `None` for a wildcard.
fn without_marks(graph: &mut Terms, ty: Id) -> Option<Id> {
    if graph.features(ty) != Features::MARKED_RECORDS {
        return (graph.features(ty) != Features::WILDCARDS).then_some(ty);
    }
    let required = graph.args(ty).iter().filter(|arg| arg.label.is_required());
    let fields: Args = required.map(|&arg| Arg { label: arg.label.plain(), ..arg }).collect();
    Some(graph.push(Head::RECORD, fields))
}
