//! Refuting a problem by its shapes alone.

use super::states::States;
use crate::budget::{Meter, Metered};
use crate::closure::Closure;
use crate::handle::Id;
use crate::head::{Head, Label, Way};
use crate::system::System;
use crate::unifier::{Labels, Unifier};

/// Why the shapes alone rule out a solution.
#[derive(Clone, Debug)]
pub(crate) enum ShapeFault {
    /// Inequalities tie these two together, and nothing relates such types.
    Unrelated(Id, Id),
    /// This node would have to hold a type of its own shape, along these labels.
    Occurs(Id, Vec<Label>),
}

impl ShapeFault {
    pub fn witnesses(&self) -> Vec<Id> {
        match *self {
            ShapeFault::Unrelated(a, b) => vec![a, b],
            ShapeFault::Occurs(node, _) => vec![node],
        }
    }
}

/// Tiuryn's (1992) test that shapes unify, on the labels where it is sound over any order.
pub(crate) fn fault(system: &System, meter: &Meter) -> Metered<Option<ShapeFault>> {
    let (mut shapes, clash) = Unifier::of(system, Labels::Shared, meter)?;
    if clash.is_some() || system.rules.recursive {
        return Ok(clash.map(|[a, b]| ShapeFault::Unrelated(a, b)));
    }
    Ok(shapes.cycle(meter)?.map(|cycle| {
        // Of the classes on the cycle, that of the oldest variable is the one to name.
        let place = |ty: Id| cycle.iter().position(|slot| shapes.find(slot.term) == shapes.class(ty));
        let named = system.terms.variables().find_map(|ty| Some((ty, place(ty)?)));
        let (node, first) = named.unwrap_or((shapes.ty(cycle[0].term), 0));
        ShapeFault::Occurs(node, cycle[first..].iter().chain(&cycle[..first]).map(|slot| slot.label).collect())
    }))
}

/// The same test on all that the closure has derived, through fields and tags too. Variants below one variable give it
/// their tags if nothing else is above them, so their arguments there have a common supertype; records are the dual.
pub(super) fn fault_of_closure(
    system: &System,
    states: &mut States,
    closure: &Closure,
    meter: &Meter,
) -> Metered<Option<ShapeFault>> {
    let mut pairs: Vec<(Id, Id)> = closure.edges().collect();
    for variable in system.terms.variables() {
        for (family, side, way) in [(Head::VARIANT, 0, Way::Up), (Head::RECORD, 1, Way::Down)] {
            if system.signature.order().neighbours(family, way).len() == 0 {
                let state = states.of(variable)?;
                let rows = std::mem::take(&mut states.members_around(state, family)?[side]);
                let mut args: Vec<_> = rows.iter().flat_map(|&row| states.terms.args(row)).collect();
                args.sort_unstable();
                pairs.extend(
                    args.windows(2).filter(|pair| pair[0].label == pair[1].label).map(|pair| (pair[0].ty, pair[1].ty)),
                );
            }
        }
    }
    fault(&System { terms: std::borrow::Cow::Borrowed(&states.terms), pairs: pairs.into(), ..*system }, meter)
}
