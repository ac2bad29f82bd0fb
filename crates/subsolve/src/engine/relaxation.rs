//! A plain system that follows from a rich one, for which there are exact procedures.
//!
//! Aliases are unfolded, and marks erased, which keeps subtyping. Constraints with other rich types are left out.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Metered};
use crate::handle::Id;
use crate::head::{Features, Head};
use crate::system::{Model, Refutation, Rules, System, Verdict};
use crate::terms::{Arg, Args, Terms};

/// Whether values are no more than constructors with marks or aliases, the signature is plain, and no rigid variable has a
/// scope, which the copy would lose.
fn has_plain_values(system: &System) -> bool {
    let signature = system.signature;
    system.rules.values.is_empty() && signature.features().is_empty() && !signature.rigid_facts().has_scopes
}

/// Whether the relaxation has the same solutions.
pub(super) fn is_faithful(system: &System) -> bool {
    has_plain_values(system) && system.rules.written.without(Features::ALIASES | Features::RECURSIVE_ALIASES).is_empty()
}

/// `None` if that settles nothing.
pub(super) fn decide(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    if !has_plain_values(system) {
        return Ok(None);
    }
    let constraints = plain_constraints(system);
    let part = system.part(constraints.iter().copied());
    let (relaxed, copies) = erased(&part.system);
    meter.tick(system.size() + relaxed.size())?;
    Ok(Some(match super::decide(&relaxed, &[], meter)?.0 {
        Verdict::Unsat(Refutation::Among(mut used)) => {
            used.retain(|&at| (at as usize) < constraints.len());
            Verdict::Unsat(Refutation::Among(used).beyond(&part, &constraints))
        }
        Verdict::Unsat(Refutation::Near(nodes)) => {
            let originals: FxHashMap<Id, Id> = copies.into_iter().zip(part.outer).collect();
            Verdict::Unsat(Refutation::Near(nodes.iter().filter_map(|node| originals.get(node).copied()).collect()))
        }
        _ if !is_faithful(system) => return Ok(None),
        Verdict::Omitted => Verdict::Omitted,
        Verdict::Sat(found) => {
            let (values, mut model) =
                (copies.iter().map(|copy| copy.through(&found.values)), Model::free(&system.terms));
            model.absorb(&Model::new(values.collect(), found.graph), &part.outer);
            Verdict::Sat(model)
        }
    }))
}

fn plain_constraints(system: &System) -> Vec<u32> {
    let mut are_plain = Vec::with_capacity(system.terms.len());
    let barred = Features::UNIONS | Features::INTERSECTIONS | Features::WILDCARDS;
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
fn erased<'a>(system: &System<'a>) -> (System<'a>, Vec<Id>) {
    let mut unfolded = Model::new(Vec::new(), system.terms.clone().into_owned());
    unfolded.unfold_aliases(system.signature);
    let mut graph = unfolded.graph;
    let unmarked: Vec<Id> = graph.all().map(|ty| without_marks(&mut graph, ty)).collect();
    let plain = |graph: &Terms, ty: Id| graph.unfolding(ty).unwrap_or(ty).through(&unmarked);
    for ty in graph.all() {
        for at in 0..graph.args(ty).len() {
            graph.args_mut(ty)[at].ty = plain(&graph, graph.args(ty)[at].ty);
        }
    }
    let roots = system.terms.all().chain(system.pairs.iter().flat_map(|&(low, high)| [low, high]));
    let (mut terms, mut equations) = (system.terms.sibling(), Vec::new());
    let mut copies = terms.embed(&graph.excerpt(roots.map(|ty| plain(&graph, ty))), &mut equations);
    let sides = copies.split_off(system.terms.len());
    let pairs = sides.chunks(2).map(|pair| (pair[0], pair[1])).chain(equations).collect();
    let rules = Rules { written: Features::NONE, ..system.rules };
    (System { signature: system.signature, terms: Cow::Owned(terms), pairs, rules }, copies)
}

fn without_marks(graph: &mut Terms, ty: Id) -> Id {
    if graph.features(ty) != Features::MARKED_RECORDS {
        return ty;
    }
    let required = graph.args(ty).iter().filter(|arg| !arg.label.is_optional());
    let fields: Args = required.map(|&arg| Arg { label: arg.label.plain(), ..arg }).collect();
    graph.push(Head::RECORD, fields)
}
