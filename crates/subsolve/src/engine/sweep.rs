//! The first try at a small problem that has only constants and variables, such as the locals of one method.
//!
//! Building a graph costs more than solving such a problem. So lower bounds are passed up by going over the
//! constraints until nothing changes, and each variable takes the lowest head above its own. Where that breaks a
//! constraint, one side gives way.

use smallvec::{SmallVec, smallvec};

use super::Verdict;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::signature::{Head, Way};
use crate::system::{Model, System};
use crate::terms::Type;

/// A path that is written backwards needs a sweep for each of its steps.
const MOST_SWEEPS: usize = 8;

/// A set of heads for each variable.
type Heads = SmallVec<[Set; 32]>;

/// `None` if a variable has no lower bound, or no heads are found that fit together.
pub(super) fn solve(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    let order = system.signature.order();
    let mut sets = Sets::new(order, meter);
    let above = lower_bounds(system, &mut sets, meter)?;
    if above.contains(&Set::EMPTY) {
        return Ok(Some(Verdict::of(system, None)));
    }
    let (mut left, mut values) = (above.clone(), Vec::with_capacity(above.len()));
    for &set in &above {
        let Some(value) = lowest(system, &sets, set) else { return Ok(None) };
        values.push(value);
    }
    for _ in 0..MOST_SWEEPS {
        meter.tick(system.pairs.len())?;
        let mut holds = true;
        for &(low, high) in system.pairs.iter() {
            let (Some(value), Some(limit)) = (low.through(&values).constant(), high.through(&values).constant()) else {
                return Ok(None);
            };
            if order.is_below(value, limit) {
                continue;
            }
            if has_no_head(system, &sets, low, bound(&above, low), meter)? {
                return Ok(Some(Verdict::of(system, None)));
            }
            let mut moved = None;
            for (end, beyond) in [(high, Set::cone(value, Way::Up)), (low, Set::cone(limit, Way::Down))] {
                if let Some(slot) = end.slot().filter(|_| moved.is_none()) {
                    let narrowed = sets.and(left[slot], beyond)?;
                    moved = lowest(system, &sets, narrowed).map(|value| (slot, narrowed, value));
                }
            }
            let Some((slot, narrowed, value)) = moved else { return Ok(None) };
            (left[slot], values[slot], holds) = (narrowed, value, false);
        }
        if holds {
            return Ok(Some(Verdict::Sat(Model { graph: system.terms.sibling(), values })));
        }
    }
    Ok(None)
}

fn lower_bounds(system: &System, sets: &mut Sets, meter: &Meter) -> Metered<Heads> {
    let (mut above, mut flows): (Heads, SmallVec<[_; 16]>) = (smallvec![Set::ALL; system.terms.len()], SmallVec::new());
    for (low, high) in system.pairs.iter().filter_map(|&(low, high)| Some((low, high.slot()?))) {
        above[high] = sets.and(above[high], bound(&above, low))?;
        if let Some(low) = low.slot() {
            flows.push((low, high));
        }
    }
    for _ in 0..MOST_SWEEPS {
        meter.tick(flows.len())?;
        let mut changed = false;
        for &(low, high) in &flows {
            let narrowed = sets.and(above[high], above[low])?;
            changed |= std::mem::replace(&mut above[high], narrowed) != narrowed;
        }
        if !changed {
            break;
        }
    }
    Ok(above)
}

/// Whether none of these heads is below all the constants that a type must be below.
fn has_no_head(system: &System, sets: &Sets, ty: Type, heads: Set, meter: &Meter) -> Metered<bool> {
    let limits = system.pairs.iter().filter(|pair| pair.0 == ty).filter_map(|pair| pair.1.constant());
    let limits: SmallVec<[Head; 8]> = limits.collect();
    for head in sets.heads(heads) {
        meter.tick(limits.len())?;
        if limits.iter().all(|&limit| sets.order.is_below(head, limit)) {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline]
fn bound(above: &[Set], ty: Type) -> Set {
    ty.constant().map_or_else(|| above[ty.index()], |head| Set::cone(head, Way::Up))
}

#[inline]
fn lowest(system: &System, sets: &Sets, set: Set) -> Option<Type> {
    sets.lowest(set).filter(|&head| set != Set::ALL && system.signature.is_constant(head)).map(Type::from)
}
