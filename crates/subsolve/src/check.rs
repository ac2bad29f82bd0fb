//! The checker that every solution passes. It is the definition of subtyping, and shares no logic with the engines.

use rustc_hash::FxHashSet;

use crate::budget::{Meter, Metered};
use crate::signature::{Head, Signature, Variance};
use crate::system::{Model, System};
use crate::terms::{Arg, Terms, Type};

/// What is wrong with a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A type is recursive, and must be finite.
    Infinite,
    /// This constraint does not hold.
    Constraint(usize),
}

/// Holds the model's values of the variables against every constraint. Fills in its values of the other types.
pub(crate) fn check(system: &System, model: &mut Model, meter: &Meter) -> Metered<Result<(), Fault>> {
    if !system.recursive && !is_finite(&model.graph) {
        return Ok(Err(Fault::Infinite));
    }
    meter.tick(system.terms.size())?;
    let mut args = Vec::new();
    for ty in system.terms.all() {
        if let Some(head) = system.terms.head(ty) {
            args.clear();
            args.extend(system.terms.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&model.values), ..*arg }));
            model.values[ty.index()] = model.graph.shared(head, &args);
        }
    }
    let mut comparison = Comparison::new(system.signature);
    for (index, &(low, high)) in system.pairs.iter().enumerate() {
        if !comparison.holds(&mut model.graph, low.through(&model.values), high.through(&model.values), meter)? {
            return Ok(Err(Fault::Constraint(index)));
        }
    }
    Ok(Ok(()))
}

fn is_finite(graph: &Terms) -> bool {
    let children = |ty: Type| graph.args(ty).iter().filter_map(|arg| arg.ty.slot());
    let mut parents = vec![0u32; graph.len()];
    graph.all().flat_map(children).for_each(|child| parents[child] += 1);
    let mut unreferenced: Vec<Type> = graph.all().filter(|ty| parents[ty.index()] == 0).collect();
    let mut removed = 0;
    while let Some(ty) = unreferenced.pop() {
        removed += 1;
        for child in children(ty) {
            parents[child] -= 1;
            unreferenced.extend((parents[child] == 0).then_some(Type::at(child)));
        }
    }
    removed == graph.len()
}

/// The greatest relation that the subtyping rule allows. A variable is related only to itself.
pub(crate) struct Comparison<'a> {
    signature: &'a Signature,
    assumed: FxHashSet<(Type, Type)>,
    todo: Vec<(Type, Type)>,
}

impl<'a> Comparison<'a> {
    pub fn new(signature: &'a Signature) -> Comparison<'a> {
        Comparison { signature, assumed: FxHashSet::default(), todo: Vec::new() }
    }

    pub fn holds(&mut self, graph: &mut Terms, low: Type, high: Type, meter: &Meter) -> Metered<bool> {
        self.todo.push((low, high));
        while let Some((low, high)) = self.todo.pop() {
            meter.tick(1)?;
            if low != high && !self.step(graph, low, high) {
                // What was assumed on the way may have rested on this pair.
                *self = Comparison::new(self.signature);
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn step(&mut self, graph: &mut Terms, low: Type, high: Type) -> bool {
        let (Some(low_head), Some(high_head)) = (graph.head(low), graph.head(high)) else { return false };
        if !self.signature.is_below(low_head, high_head) {
            return false;
        }
        if high.constant().is_some() || !self.assumed.insert((low, high)) {
            return true;
        }
        let has_labels_of = |big, small| graph.args(small).iter().all(|arg| graph.arg(big, arg.label).is_some());
        let labels_fit = match (low_head, high_head) {
            (Head::RECORD, Head::RECORD) => has_labels_of(low, high),
            (Head::VARIANT, Head::VARIANT) => has_labels_of(high, low),
            (Head::TUPLE, Head::TUPLE) => graph.args(low).len() == graph.args(high).len(),
            _ => true,
        };
        let view = self.signature.views().get(low_head, high_head);
        // Walking the shorter list keeps a one-tag variant cheap against a large one.
        let walked = if low_head == Head::VARIANT { low } else { high };
        for position in 0..graph.args(walked).len() {
            let label = graph.args(walked)[position].label;
            let below = match view.filter(|_| walked == high) {
                Some(view) => view[position].as_ref().map(|pattern| pattern.instantiate(self.signature, graph, low)),
                None => graph.arg(low, label),
            };
            let (Some(below), Some(above)) = (below, graph.arg(high, label)) else { continue };
            self.todo.extend((label.variance() != Variance::Contra).then_some((below, above)));
            self.todo.extend((label.variance() != Variance::Co).then_some((above, below)));
        }
        labels_fit
    }
}
