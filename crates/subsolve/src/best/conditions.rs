//! Solving a system again, with more asked of its preferred variables.

use super::escape::Escape;
use crate::budget::{Meter, Metered};
use crate::decide::decide_preferring;
use crate::engine::{Proof, Wish};
use crate::handle::Id;
use crate::head::{Head, Way};
use crate::system::{Model, System, Verdict};

/// What a solution must satisfy beyond the constraints.
#[derive(Clone)]
pub(crate) enum Condition {
    /// The variable lies at the model's one value, or beyond it in this direction.
    Beyond(Id, Way, Model),
    Escapes(Escape),
}

impl Condition {
    /// That a preferred variable is no worse than in the model.
    pub fn no_worse(model: &Model, (variable, way): Wish) -> Condition {
        Condition::Beyond(variable, way, model.graph.excerpt([variable.through(&model.values)]))
    }
}

pub(super) fn decide_under(
    system: &System,
    conditions: &[Condition],
    wishes: &[Wish],
    meter: &Meter,
) -> Metered<(Verdict, Proof)> {
    let mut narrowed = system.clone();
    let (terms, pairs) = (narrowed.terms.to_mut(), narrowed.pairs.to_mut());
    for condition in conditions {
        match condition {
            Condition::Escapes(escape) => escape.impose(terms, pairs),
            Condition::Beyond(variable, way, value) => {
                let bound = terms.embed(value, pairs)[0];
                pairs.push(if *way == Way::Down { (*variable, bound) } else { (bound, *variable) });
            }
        }
    }
    meter.tick(100 + narrowed.size())?;
    let mut found = decide_preferring(&narrowed, wishes, meter)?;
    if let Verdict::Sat(model) = &mut found.0 {
        model.values.truncate(system.terms.len());
    }
    Ok(found)
}

/// Puts one definite type in every free place that a preferred variable has.
pub(super) fn grounded(system: &System, wishes: &[Wish], mut model: Model) -> Model {
    // Beside an `instance`, it is a true type variable.
    if system.rules.has_instances {
        return model;
    }
    let anything = match system.signature.heads().find(|&head| system.signature.is_constant(head)) {
        Some(constant) => constant.into(),
        None => model.graph.shared(Head::RECORD, &[]),
    };
    let mut replaced: Vec<Id> = model.graph.all().collect();
    let mut todo: Vec<Id> = wishes.iter().map(|wish| wish.0.through(&model.values)).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(ty) = todo.pop() {
        if model.graph.is_variable(ty) {
            replaced[ty.index()] = anything;
        }
        todo.extend(model.graph.args(ty).iter().map(|arg| arg.ty).filter(|&child| seen.insert(child)));
    }
    for ty in model.graph.all() {
        model.graph.args_mut(ty).iter_mut().for_each(|arg| arg.ty = arg.ty.through(&replaced));
    }
    model.values.iter_mut().for_each(|value| *value = value.through(&replaced));
    model.minimised()
}
