//! Shrinking a set of constraints that has no solution to a minimal core, for any way to decide them.

use rustc_hash::FxHashSet;

use crate::budget::{Meter, Metered, Unknown};
use crate::incidence::Incidence;
use crate::system::{Refutation, System, Verdict};

/// Shrinking may take this many steps: about a second.
pub(crate) const SHRINKING_STEPS: u64 = 30_000_000;
/// And this many more for each constraint of a large system.
const STEPS_PER_CONSTRAINT: u64 = 200;

/// A way to a verdict.
type Decide = fn(&System, &Meter) -> Metered<Verdict>;

/// Constraints without a solution, in rising order.
pub(crate) struct Core {
    pub constraints: Vec<u32>,
    /// Without any one unit, there is a solution.
    pub minimal: bool,
}

impl Core {
    /// Drops units in runs that grow after each success and shrink after each failure. If its steps run out, the core
    /// is still one, and is marked as not minimal.
    ///
    /// `refute` gives the constraints that its refutation used, in rising order, or `None` if there is a solution.
    pub fn shrink(
        &mut self,
        mut untried: Vec<Vec<u32>>,
        (meter, steps): (&Meter, u64),
        mut refute: impl FnMut(&[u32], &Meter) -> Metered<Option<Vec<u32>>>,
    ) {
        let (mut run, end) = (1, meter.used().saturating_add(steps));
        while !untried.is_empty() {
            run = run.min(untried.len());
            let dropped: FxHashSet<u32> = untried[untried.len() - run..].iter().flatten().copied().collect();
            let rest: Vec<u32> =
                self.constraints.iter().copied().filter(|constraint| !dropped.contains(constraint)).collect();
            let trial = meter.within(end.saturating_sub(meter.used()), |meter| refute(&rest, meter));
            match trial.and_then(|ended| ended.ok_or(Unknown::OutOfSteps)) {
                Ok(Some(used)) => {
                    untried
                        .iter_mut()
                        .for_each(|unit| unit.retain(|constraint| used.binary_search(constraint).is_ok()));
                    untried.retain(|unit| !unit.is_empty());
                    (self.constraints, run) = (used, 2 * run);
                }
                Ok(None) | Err(Unknown::Limit(_)) if run > 1 => run /= 2,
                kept @ (Ok(None) | Err(Unknown::Limit(_))) => {
                    self.minimal &= kept.is_ok();
                    untried.pop();
                }
                Err(_) => return self.minimal = false,
            }
        }
    }
}

pub(crate) fn steps_for(system: &System) -> u64 {
    SHRINKING_STEPS + STEPS_PER_CONSTRAINT * system.size() as u64
}

/// Some constraints without a solution. It tries ever larger neighbourhoods of a fault, so the cost follows its extent.
pub(crate) fn locate(system: &System, refutation: Refutation, meter: &Meter, decide: Decide) -> Vec<u32> {
    let nodes = match refutation {
        Refutation::Among(constraints) => return constraints,
        Refutation::Near(nodes) => nodes,
    };
    let incidence = Incidence::of(&system.terms, &system.pairs);
    let (mut walk, mut near) = (incidence.walk(&system.terms, &system.pairs), Vec::new());
    nodes.into_iter().for_each(|node| walk.seed_type(node));
    let found = meter.within(steps_for(system), |meter| {
        while let Some(next) = walk.next() {
            near.push(next);
            near.extend(walk.by_ref().take(8 + 3 * near.len()));
            match decide(&system.part(near.iter().copied()).system, meter) {
                Ok(Verdict::Unsat(_)) => return Ok(true),
                Ok(_) | Err(Unknown::Limit(_)) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(false)
    });
    if found == Ok(Some(true)) { near } else { (0..system.pairs.len() as u32).collect() }
}

/// If these constraints have no solution, those that the refutation used, in rising order.
pub(crate) fn refute(system: &System, constraints: &[u32], meter: &Meter, decide: Decide) -> Metered<Option<Vec<u32>>> {
    let part = system.part(constraints.iter().copied());
    meter.tick(100 + 4 * part.system.size())?;
    let mut used = match decide(&part.system, meter)? {
        Verdict::Unsat(Refutation::Among(used)) => used.iter().map(|&at| constraints[at as usize]).collect(),
        Verdict::Unsat(Refutation::Near(_)) => constraints.to_vec(),
        _ => return Ok(None),
    };
    used.sort_unstable();
    Ok(Some(used))
}
