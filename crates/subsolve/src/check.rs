//! The checker that every solution passes. It is the definition of subtyping, and shares no logic with the engines.

use rustc_hash::FxHashSet;

use crate::batch::{PushIf, Recent, blocks};
use crate::budget::{Meter, Metered};
use crate::signature::{Head, Signature, Variance};
use crate::system::{Model, System};
use crate::terms::{Arg, Label, Terms, Type};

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
    fill_in_terms(&system.terms, model);
    let (mut comparison, mut open) = (Comparison::new(system.signature), Vec::new());
    let mut proved = Recent::new(system.pairs.len(), ((Type::at(0), Type::at(0)), ()));
    for block in blocks(system.pairs.len()) {
        for (index, &(low, high)) in block.clone().zip(&system.pairs[block]) {
            system.prefetch_after(index, &model.values);
            let pair = (low.through(&model.values), high.through(&model.values));
            open.push_if((pair.0 != pair.1) & proved.get(pair).is_none(), (index, pair));
        }
        open.iter().flat_map(|&(_, (low, high))| [low, high]).for_each(|value| model.graph.prefetch(value));
        for (index, pair) in open.drain(..) {
            if !comparison.holds(&mut model.graph, pair.0, pair.1, meter)? {
                return Ok(Err(Fault::Constraint(index)));
            }
            proved.keep(pair, ());
        }
    }
    Ok(Ok(()))
}

fn fill_in_terms(terms: &Terms, model: &mut Model) {
    let (mut due, mut args) = (Vec::new(), Vec::new());
    for block in blocks(terms.len()) {
        block.map(Type::at).for_each(|ty| due.push_if(!terms.is_variable(ty), ty));
        for ty in due.drain(..) {
            let Some(head) = terms.head(ty) else { continue };
            terms.prefetch_after(ty, &model.values);
            args.clear();
            args.extend(terms.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&model.values), ..*arg }));
            model.values[ty.index()] = model.graph.shared(head, &args);
        }
    }
}

fn is_finite(graph: &Terms) -> bool {
    let children = |ty: Type| graph.args(ty).iter().filter_map(|arg| arg.ty.slot());
    if graph.all().all(|ty| children(ty).all(|child| child < ty.index())) {
        return true;
    }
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

    #[inline]
    pub fn holds(&mut self, graph: &mut Terms, low: Type, high: Type, meter: &Meter) -> Metered<bool> {
        let mut next = (low != high).then_some((low, high));
        while let Some((low, high)) = next {
            meter.tick(1)?;
            let is_assumed = high.constant().is_none() && !self.assumed.insert((low, high));
            if !is_assumed && !self.step(graph, low, high) {
                // What was assumed on the way may have rested on this pair.
                *self = Comparison::new(self.signature);
                return Ok(false);
            }
            next = self.todo.pop();
        }
        Ok(true)
    }

    #[inline]
    fn step(&mut self, graph: &mut Terms, low: Type, high: Type) -> bool {
        let (Some(low_head), Some(high_head)) = (graph.head(low), graph.head(high)) else { return false };
        if !self.signature.order().is_below(low_head, high_head) {
            return false;
        }
        let (lows, highs) = (graph.args(low), graph.args(high));
        match (low_head, high_head) {
            (Head::RECORD, Head::RECORD) => highs
                .iter()
                .all(|above| graph.arg(low, above.label).map(|below| self.ask(below, above.label, above.ty)).is_some()),
            (Head::VARIANT, Head::VARIANT) => lows.iter().all(|below| {
                graph.arg(high, below.label).map(|above| self.ask(below.ty, below.label, above)).is_some()
            }),
            _ if low_head == high_head => {
                lows.iter().zip(highs).for_each(|(below, above)| self.ask(below.ty, above.label, above.ty));
                lows.len() == highs.len()
            }
            _ => {
                for position in 0..highs.len() {
                    let above = graph.args(high)[position];
                    let below = match self.signature.views().get(low_head, high_head) {
                        Some(view) => {
                            view[position].as_ref().map(|pattern| pattern.instantiate(self.signature, graph, low))
                        }
                        None => graph.arg(low, above.label),
                    };
                    below.inspect(|&below| self.ask(below, above.label, above.ty));
                }
                true
            }
        }
    }

    /// Notes what is asked of the lower and the upper type's arguments at a label.
    #[inline]
    fn ask(&mut self, below: Type, label: Label, above: Type) {
        if below != above && label.variance() != Variance::Contra {
            self.todo.push((below, above));
        }
        if below != above && label.variance() != Variance::Co {
            self.todo.push((above, below));
        }
    }
}
