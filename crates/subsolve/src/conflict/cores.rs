//! From a refutation to a minimal core, and from a system to all its cores.

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Metered, Unknown};
use crate::closure::{Closure, Propagator, Purpose};
use crate::decide::decide;
use crate::exact;
use crate::graph::UnionFind;
use crate::groups::Groups;
use crate::incidence::independent_parts;
use crate::shrink::{Core, locate, refute, steps_for};
use crate::system::{Refutation, System, Verdict};

/// Finds cores that are made of whole groups.
pub(crate) struct Cores<'a> {
    pub system: &'a System<'a>,
    pub groups: &'a Groups,
}

impl Cores<'_> {
    /// Running out of steps or being cancelled gives a core that is not minimal.
    pub fn of(&self, refutation: Refutation, meter: &Meter) -> Core {
        let mut core =
            Core { constraints: self.groups.whole(locate(self.system, refutation, meter, decide)), minimal: true };
        let part = self.system.part(core.constraints.iter().copied()).system;
        let decide = if needs_sat(&part, meter) { exact::decide } else { decide };
        let units = self.units(&part, &core.constraints);
        core.shrink(units, (meter, steps_for(self.system)), |rest, meter| {
            Ok(refute(self.system, rest, meter, decide)?.map(|used| self.groups.whole(used)))
        });
        core
    }

    /// The same, for the refutation of a part that has these constraints.
    pub fn of_part(&self, (part, constraints): (&System, &[u32]), refutation: Refutation, meter: &Meter) -> Core {
        self.of(
            Refutation::Among(
                locate(part, refutation, meter, decide).into_iter().map(|at| constraints[at as usize]).collect(),
            ),
            meter,
        )
    }

    /// Cores that share no group, until the rest has a solution; and what has stopped the search for more.
    pub fn all(&self, meter: &Meter) -> (Vec<Core>, Option<Unknown>) {
        let (mut cores, mut blamed) = (Vec::new(), vec![false; self.system.pairs.len()]);
        let mut stop = self.clashes(&mut cores, &mut blamed, meter).err();
        // One run settles the usual case. Otherwise each further core costs only its own part.
        let unblamed =
            |blamed: &[bool], all: Vec<u32>| all.into_iter().filter(|&at| !blamed[at as usize]).collect::<Vec<u32>>();
        let rest = unblamed(&blamed, (0..self.system.pairs.len() as u32).collect());
        let whole = self.system.with_pairs(rest.iter().map(|&at| self.system.pairs[at as usize]).collect());
        if stop.is_some() || matches!(decide(&whole, meter), Ok(Verdict::Sat(_) | Verdict::Omitted)) {
            return (cores, stop);
        }
        for part in independent_parts(&whole) {
            let mut constraints: Vec<u32> = part.into_iter().map(|at| rest[at as usize]).collect();
            loop {
                constraints = unblamed(&blamed, constraints);
                let part = self.system.part(constraints.iter().copied());
                match decide(&part.system, meter) {
                    Ok(Verdict::Unsat(refutation)) => {
                        cores.push(self.of_part((&part.system, &constraints), refutation, meter))
                    }
                    done => break stop = done.err().or(stop),
                }
                cores[cores.len() - 1].constraints.iter().for_each(|&at| blamed[at as usize] = true);
            }
        }
        (cores, stop)
    }

    /// Finds the cores that propagation does. A constraint that brings a conflict is taken back, so one pass finds all
    /// but those that an earlier core's constraints hide.
    fn clashes(&self, cores: &mut Vec<Core>, blamed: &mut [bool], meter: &Meter) -> Metered<()> {
        let mut is_exhausted = false;
        while !std::mem::replace(&mut is_exhausted, true) {
            let rest: Vec<u32> = (0..blamed.len() as u32).filter(|&at| !blamed[at as usize]).collect();
            let pairs: Vec<_> = rest.iter().map(|&at| self.system.pairs[at as usize]).collect();
            let terms = self.system.terms.clone().into_owned();
            let mut propagator =
                Propagator::new(self.system.signature, self.system.rules, terms, Closure::new(Purpose::Check));
            while let Some(used) = propagator.next_conflict(&pairs, meter)? {
                let used: Vec<u32> = used.into_iter().map(|at| rest[at as usize]).collect();
                if used.iter().any(|&at| blamed[at as usize]) {
                    is_exhausted = false;
                    continue;
                }
                cores.push(self.of(Refutation::Among(used), meter));
                cores[cores.len() - 1].constraints.iter().for_each(|&at| blamed[at as usize] = true);
            }
        }
        Ok(())
    }

    /// The core's groups, with those of a plain chain as one unit.
    ///
    /// A variable that stands only in `s <: 'x` and `'x <: t` can satisfy either alone. So both are needed or neither
    /// is, and a path of any length costs one trial.
    fn units(&self, part: &System, core: &[u32]) -> Vec<Vec<u32>> {
        let terms = &part.terms;
        let group = |at: usize| core.get(at).map(|&constraint| self.groups.of(constraint as usize));
        let mut units = UnionFind::new(core.len());
        // For each variable, the only constraint in which it is the lower side, and the upper. `None` disqualifies it.
        let mut uses: Vec<Option<[Option<u32>; 2]>> = terms
            .all()
            .map(|ty| {
                (terms.is_variable(ty) && terms.general(ty).is_none() && part.rules.is_plain()).then_some([None; 2])
            })
            .collect();
        terms.all().flat_map(|ty| terms.args(ty)).filter_map(|arg| arg.ty.slot()).for_each(|slot| uses[slot] = None);
        for (at, &(low, high)) in part.pairs.iter().enumerate() {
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
        (0..).zip(core).for_each(|(at, &constraint)| members.entry(units.find(at)).or_default().push(constraint));
        let mut units: Vec<Vec<u32>> = members.into_values().collect();
        units.sort_unstable();
        units
    }
}

/// Whether a core is flat, and propagation does not refute it. The search would then give up on most of its parts too,
/// at many times the cost of the exact procedure.
fn needs_sat(core: &System, meter: &Meter) -> bool {
    core.is_flat()
        && core.is_plain()
        && !core.rules.has_instances
        && Closure::of(core, Purpose::Check, meter).is_ok_and(|(closure, _)| closure.conflict().is_none())
}
