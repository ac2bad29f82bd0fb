//! A system that is nearly all paths of variables is decided with each path as one node.
//!
//! A variable that is in no term, and above just one type, may as well be that type. Following a long path waits for
//! memory at each step, and merging it does not.

use std::borrow::Cow;

use super::{Refutation, Verdict, decide};
use crate::budget::{Meter, Metered};
use crate::graph::{NONE, path_starts};
use crate::system::{Model, System};
use crate::terms::Type;

/// Merging must leave at most this fraction of the constraints.
const LEFT_SHARE: usize = 8;
/// Stands for a constraint where a node cannot be merged.
const STAYS: u32 = NONE - 1;

/// `None` if too few constraints would go.
pub(super) fn decide_merged(system: &System, meter: &Meter) -> Metered<Option<Verdict>> {
    let (terms, pairs) = (&*system.terms, &*system.pairs);
    let enough = pairs.len() - pairs.len() / LEFT_SHARE;
    if terms.len() < enough || enough == 0 {
        return Ok(None);
    }
    meter.tick(system.size())?;
    // For each node, the one constraint that has it as the upper side.
    let mut sole: Vec<u32> = terms.all().map(|ty| if terms.is_variable(ty) { NONE } else { STAYS }).collect();
    terms.all().flat_map(|ty| terms.args(ty)).filter_map(|arg| arg.ty.slot()).for_each(|slot| sole[slot] = STAYS);
    for (constraint, &(low, high)) in (0..).zip(pairs) {
        if let Some(slot) = high.slot() {
            sole[slot] = if sole[slot] == NONE && low.slot().is_some() { constraint } else { STAYS };
        }
    }
    if sole.iter().filter(|&&constraint| constraint < STAYS).count() < enough {
        return Ok(None);
    }
    meter.tick(terms.len())?;
    let below = |&constraint: &u32| pairs.get(constraint as usize).map_or(NONE, |pair| pair.0.index() as u32);
    let starts: Vec<Type> = path_starts(&sole.iter().map(below).collect::<Vec<_>>())
        .into_iter()
        .map(|node| Type::at(node as usize))
        .collect();
    meter.tick(pairs.len())?;
    let is_left = |&at: &u32| pairs[at as usize].1.slot().is_none_or(|slot| sole[slot] == STAYS);
    let left: Vec<u32> = (0..pairs.len() as u32).filter(is_left).collect();
    let merged = left.iter().map(|&at| pairs[at as usize]).map(|(low, high)| (low.through(&starts), high)).collect();
    let merged = System { terms: Cow::Borrowed(terms), pairs: Cow::Owned(merged), ..*system };
    let mut part = merged.part(0..left.len() as u32);
    terms.all().filter(|&ty| ty.through(&starts) == ty).for_each(|start| _ = part.copy(terms, start));
    Ok(Some(match decide(&part.system, meter)? {
        Verdict::Sat(Model { graph, values }) => {
            let values = starts.iter().map(|start| values[part.inner[start].index()]).collect();
            Verdict::Sat(Model { graph, values })
        }
        Verdict::Unsat(Refutation::Near(nodes)) => {
            Verdict::Unsat(Refutation::Near(nodes.iter().map(|node| node.through(&part.outer)).collect()))
        }
        Verdict::Unsat(Refutation::Among(used)) => {
            Verdict::Unsat(Refutation::Among(with_paths(pairs, sole, used.iter().map(|&at| left[at as usize]))))
        }
    }))
}

/// The constraints, and those of the paths that lead up to them, in rising order.
fn with_paths(pairs: &[(Type, Type)], mut sole: Vec<u32>, constraints: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut all = Vec::new();
    for mut constraint in constraints {
        while let Some((low, _)) = pairs.get(constraint as usize) {
            all.push(constraint);
            constraint = low.slot().map_or(NONE, |slot| std::mem::replace(&mut sole[slot], NONE));
        }
    }
    all.sort_unstable();
    all
}
