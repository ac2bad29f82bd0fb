//! The first try at a small problem that has only constants and variables, such as the locals of one method.
//!
//! Building a graph costs more than solving such a problem. So lower bounds are passed up by going over the
//! constraints until nothing changes, and each variable takes the lowest head above its own.

use super::Verdict;
use super::sets::{Set, Sets};
use crate::budget::{Meter, Metered};
use crate::signature::Way;
use crate::system::{Model, System};
use crate::terms::Type;

/// A path that is written backwards needs a sweep for each of its steps.
const MOST_SWEEPS: usize = 8;

/// `None` if a variable has no lower bound, or the lowest heads do not fit together.
pub(super) fn solve(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    let order = system.signature.order();
    let (mut sets, mut above) = (Sets::new(order, meter), vec![Set::ALL; system.terms.len()]);
    for _ in 0..MOST_SWEEPS {
        meter.tick(system.pairs.len())?;
        let mut changed = false;
        for &(low, high) in system.pairs.iter() {
            let bound = low.constant().map_or_else(|| above[low.index()], |head| Set::cone(head, Way::Up));
            if let Some(slot) = high.slot() {
                let narrowed = sets.and(above[slot], bound)?;
                changed |= std::mem::replace(&mut above[slot], narrowed) != narrowed;
            } else if high.constant().is_some_and(|head| !sets.contains(bound, head)) {
                return Ok(Some(Verdict::of(system, None)));
            }
        }
        if !changed {
            break;
        }
    }
    let lowest =
        |&set: &Set| sets.heads(set).next().filter(|&head| set != Set::ALL && system.signature.is_constant(head));
    let Some(values) = above.iter().map(|set| lowest(set).map(Type::from)).collect::<Option<Vec<Type>>>() else {
        return Ok(None);
    };
    let head = |ty: Type| ty.through(&values).constant();
    let holds = |&(low, high): &(Type, Type)| head(low).zip(head(high)).is_some_and(|(a, b)| order.is_below(a, b));
    Ok(system.pairs.iter().all(holds).then(|| Verdict::Sat(Model { graph: system.terms.sibling(), values })))
}
