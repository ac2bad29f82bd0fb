//! From a refutation to a minimal core.

use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation;
use crate::budget::{Meter, Metered, Unknown};
use crate::closure::Closure;
use crate::engine::{Refutation, Verdict, decide};
use crate::graph::UnionFind;
use crate::groups::Groups;
use crate::incidence::Incidence;
use crate::system::System;

/// Shrinking may take this many steps, about a second, and some more for each constraint of a large system.
const SHRINKING_STEPS: u64 = 30_000_000;
const STEPS_PER_CONSTRAINT: u64 = 200;

/// Constraints without a solution, in whole groups and in rising order.
pub(crate) struct Core {
    pub constraints: Vec<u32>,
    /// Without any one group, there is a solution.
    pub minimal: bool,
}

/// Running out of steps or being cancelled gives a core that is not minimal.
pub(crate) fn shrink(system: &System, groups: &Groups, refutation: Refutation, meter: &Meter) -> Core {
    let mut shrinker = Shrinker { system, groups, core: Vec::new(), minimal: true };
    let steps = SHRINKING_STEPS + STEPS_PER_CONSTRAINT * system.size() as u64;
    let finished = meter.within(steps, |meter| {
        shrinker.locate(refutation, meter)?;
        shrinker.drop_needless(meter)
    });
    let minimal = shrinker.minimal && finished == Ok(Some(()));
    if shrinker.core.is_empty() {
        shrinker.core.extend(0..system.pairs.len() as u32);
    }
    Core { constraints: shrinker.core, minimal }
}

struct Shrinker<'a> {
    system: &'a System<'a>,
    groups: &'a Groups,
    /// Known to have no solution, unless it is empty.
    core: Vec<u32>,
    minimal: bool,
}

impl Shrinker<'_> {
    /// Finds a first core by trying ever larger neighbourhoods of the fault, so that the cost follows its extent.
    fn locate(&mut self, refutation: Refutation, meter: &Meter) -> Metered<()> {
        let all = match refutation {
            Refutation::Among(constraints) => constraints,
            Refutation::Near(nodes) => {
                let incidence = Incidence::of(&self.system.terms, &self.system.pairs);
                let mut walk = incidence.walk(&self.system.terms, &self.system.pairs);
                nodes.into_iter().for_each(|node| walk.seed_type(node));
                let mut near: Vec<u32> = Vec::new();
                while let Some(next) = walk.next() {
                    near.push(next);
                    near.extend(walk.by_ref().take(8 + 3 * near.len()));
                    if self.try_core(&near, meter)? {
                        return Ok(());
                    }
                }
                (0..self.system.pairs.len() as u32).collect()
            }
        };
        self.core = self.groups.whole(all.iter().copied());
        self.try_core(&all, meter).map(|_| ())
    }

    /// If these constraints have no solution, makes them the core, or those of them that the refutation used.
    fn try_core(&mut self, constraints: &[u32], meter: &Meter) -> Metered<bool> {
        let part = self.system.part(constraints.iter().copied());
        meter.tick(100 + 4 * part.system.size())?;
        let used = match decide(&part.system, meter) {
            Ok(Verdict::Sat(_)) => return Ok(false),
            Ok(Verdict::Unsat(Refutation::Among(used))) => used,
            Ok(Verdict::Unsat(Refutation::Near(_))) => {
                let (mut closure, mut terms) = (Closure::default(), part.system.terms.into_owned());
                let clash = closure.catch_up(self.system.signature, &mut terms, &part.system.pairs, meter)?;
                clash.map_or_else(|| (0..constraints.len() as u32).collect(), |clash| derivation(&closure, &clash))
            }
            Err(Unknown::Limit(_)) => {
                self.minimal = false;
                return Ok(false);
            }
            Err(stop) => return Err(stop),
        };
        self.core = self.groups.whole(used.iter().map(|&at| constraints[at as usize]));
        Ok(true)
    }

    /// Drops units in runs that grow after each success and shrink after each failure.
    fn drop_needless(&mut self, meter: &Meter) -> Metered<()> {
        let mut untried = self.units();
        let mut run = 1;
        while !untried.is_empty() {
            run = run.min(untried.len());
            let dropped: FxHashSet<u32> = untried[untried.len() - run..].iter().flatten().copied().collect();
            let rest: Vec<u32> = self.core.iter().copied().filter(|constraint| !dropped.contains(constraint)).collect();
            if self.try_core(&rest, meter)? {
                untried
                    .iter_mut()
                    .for_each(|unit| unit.retain(|constraint| self.core.binary_search(constraint).is_ok()));
                untried.retain(|unit| !unit.is_empty());
                run *= 2;
            } else if run > 1 {
                run /= 2;
            } else {
                untried.pop();
            }
        }
        Ok(())
    }

    /// The core's groups, with those of a plain chain as one unit.
    ///
    /// A variable that stands only in `s <: 'x` and `'x <: t` can satisfy either alone. So both are needed or neither
    /// is, and a path of any length costs one trial.
    fn units(&self) -> Vec<Vec<u32>> {
        let part = self.system.part(self.core.iter().copied());
        let terms = &part.system.terms;
        let group = |at: usize| self.core.get(at).map(|&constraint| self.groups.of(constraint as usize));
        let mut units = UnionFind::new(self.core.len());
        // For each variable, the only constraint in which it is the lower side, and the upper. `None` disqualifies it.
        let mut uses: Vec<Option<[Option<u32>; 2]>> =
            terms.all().map(|ty| terms.is_variable(ty).then_some([None; 2])).collect();
        terms.all().flat_map(|ty| terms.args(ty)).filter_map(|arg| arg.ty.slot()).for_each(|slot| uses[slot] = None);
        for (at, &(low, high)) in part.system.pairs.iter().enumerate() {
            let alone = group(at) != group(at + 1) && group(at) != group(at.wrapping_sub(1));
            if group(at) == group(at + 1) {
                units.union(at as u32, at as u32 + 1);
            }
            for (side, slot) in [low, high].into_iter().enumerate().filter_map(|(side, ty)| Some((side, ty.slot()?))) {
                uses[slot] = uses[slot].filter(|known| alone && known[side].is_none()).map(|mut known| {
                    known[side] = Some(at as u32);
                    known
                });
            }
        }
        for known in uses.into_iter().flatten() {
            known[0].zip(known[1]).inspect(|&(a, b)| _ = units.union(a, b));
        }
        let mut members: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        (0..).zip(&self.core).for_each(|(at, &constraint)| members.entry(units.find(at)).or_default().push(constraint));
        let mut units: Vec<Vec<u32>> = members.into_values().collect();
        units.sort_unstable();
        units
    }
}
