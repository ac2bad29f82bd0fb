//! Shrinking a set of constraints that has no solution to a minimal core, for any way to decide them.

use rustc_hash::FxHashSet;

use crate::budget::{Meter, Metered, Unknown};

/// Shrinking may take this many steps: about a second.
pub(crate) const SHRINKING_STEPS: u64 = 30_000_000;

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
