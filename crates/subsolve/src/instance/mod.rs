//! Constraints `instance T <: U`: semi-sub-unification (Benke, 1998).
//!
//! Each is kept as an ordinary pair `image <: U`, with a note that the new variable `image` is an instance of `T`. So
//! whatever reads only the pairs sees a relaxation, and its refutations stand.

mod given;
mod search;
mod shapes;

use rustc_hash::{FxHashMap, FxHashSet};

use self::shapes::Shapes;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::check::check;
use crate::conflict::{Conflict, Core};
use crate::engine::{Verdict, decide};
use crate::solution::Solution;
use crate::system::{Model, System};
use crate::terms::{Arg, Terms, Type};
use crate::{Answer, Solver};

/// About a second.
const SHRINKING_STEPS: u64 = 30_000_000;
/// The relaxation copies the system for each instance if that stays below this size.
const LARGEST_RELAXATION: usize = 1_000_000;

/// The lower side of pair number `pair` is an instance of `general`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub pair: u32,
    pub general: Type,
}

impl<O> Solver<O> {
    /// Asks that some substitution instance of `general` be below `high`, as a use of a `let`-bound name does.
    ///
    /// A variable in a solution is then a true type variable, related only to itself. The problem is undecidable, so
    /// the answer may be unknown; it is never wrong. Only [`solve`](Solver::solve), `solve_since`, `is_satisfiable`
    /// and `verify` look at `general`, and they take the whole system, without preferences.
    pub fn instance(&mut self, general: impl Into<Type>, high: impl Into<Type>, origin: O) {
        let (general, image) = (self.own(general.into()), self.fresh());
        self.instances.push(Instance { pair: self.pairs.len() as u32, general });
        self.subtype(image, high, origin);
    }

    /// Each `instance` constraint, as its position among the [`constraints`](Solver::constraints) and its general
    /// type. The lower side at that position is a variable that stands for the instance.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = (usize, Type)> + Clone {
        self.instances.iter().map(|instance| (instance.pair as usize, instance.general))
    }

    pub(crate) fn has_instances_since(&self, pair: usize) -> bool {
        self.instances.last().is_some_and(|instance| instance.pair as usize >= pair)
    }

    pub(crate) fn decide_instances(&self, meter: &Meter) -> Metered<Option<Model>> {
        decide_with(&self.system(), &self.instances, meter)
    }

    /// Drops ever smaller runs of groups, for as long as what is left has no solution.
    fn instance_core(&self, meter: &Meter) -> Core {
        let mut kept: Vec<u32> = (0..self.pairs.len() as u32).collect();
        let mut minimal = true;
        let finished = meter.within(SHRINKING_STEPS, |meter| {
            let mut run = kept.len();
            loop {
                run = run.div_ceil(2);
                let mut at = 0;
                while at < kept.len() {
                    let dropped = self.groups.whole(kept[at..].iter().copied().take(run));
                    let rest = [&kept[..at], &kept[at + dropped.len()..]].concat();
                    match meter.within(SHRINKING_STEPS / 16, |meter| self.is_refuted(&rest, meter))?.flatten() {
                        Some(true) => kept = rest,
                        verdict => {
                            minimal &= run > 1 || verdict.is_some();
                            at += dropped.len();
                        }
                    }
                }
                if run <= 1 {
                    return Ok(());
                }
            }
        });
        Core { constraints: kept, minimal: minimal && finished == Ok(Some(())) }
    }

    /// `None` if a search reached its limit.
    fn is_refuted(&self, constraints: &[u32], meter: &Meter) -> Metered<Option<bool>> {
        let mut part = self.system().part(constraints.iter().copied());
        let instance = |(pair, &old): (u32, &u32)| {
            let at = self.instances.binary_search_by_key(&old, |instance| instance.pair).ok()?;
            Some(Instance { pair, general: part.copy(&self.terms, self.instances[at].general) })
        };
        let instances: Vec<Instance> = (0..).zip(constraints).filter_map(instance).collect();
        match decide_with(&part.system, &instances, meter) {
            Err(Unknown::Limit(_)) => Ok(None),
            verdict => verdict.map(|model| Some(model.is_none())),
        }
    }
}

impl<O: Clone> Solver<O> {
    pub(crate) fn solve_instances(&self, budget: &Budget) -> Answer<O> {
        let answer = |meter: Meter| {
            if let Some(model) = self.decide_instances(&meter)? {
                return Ok(Answer::Sat(Solution::new(&self.signature, model, None)));
            }
            let core = self.instance_core(&meter);
            // The story shows each instance as it was written.
            let mut written = self.system();
            self.instances
                .iter()
                .for_each(|instance| written.pairs.to_mut()[instance.pair as usize].0 = instance.general);
            let is_instance = |pair: u32| self.instances.binary_search_by_key(&pair, |instance| instance.pair).is_ok();
            Ok(Answer::Unsat(Conflict::new(&written, &core, &self.groups, &self.origins, is_instance, &meter)))
        };
        self.begin_with_instances(budget).and_then(answer).unwrap_or_else(Answer::Unknown)
    }
}

/// A checked model, or `None` if there is none.
fn decide_with(system: &System, instances: &[Instance], meter: &Meter) -> Metered<Option<Model>> {
    if instances.is_empty() {
        return decide_ordinary(system, meter);
    }
    // The search finds the finite solutions in which related types have one shape.
    let is_complete = !system.recursive && system.is_structural();
    let searched = Shapes::unify(system, instances, meter)
        .and_then(|shapes| shapes.map_or(Ok(None), |shapes| search::solve(system, instances, shapes, meter)));
    let mut why = Unknown::Limit("with `instance`, only finite types over a structural order can be searched in full");
    match searched {
        Ok(Some(mut model)) => {
            if check(system, &mut model, meter)?.is_ok()
                && instances.iter().all(|instance| matches(system, &model, instance))
            {
                return Ok(Some(model));
            } else if is_complete {
                return Err(Unknown::Rejected);
            }
        }
        Ok(None) if is_complete => return Ok(None),
        Ok(None) => {}
        Err(limit @ Unknown::Limit(_)) => why = limit,
        Err(stop) => return Err(stop),
    }
    let mut identities = system.clone();
    for &Instance { pair, general } in instances {
        let image = system.pairs[pair as usize].0;
        identities.pairs.to_mut().extend([(general, image), (image, general)]);
    }
    match decide_ordinary(&identities, meter)? {
        None => decide_ordinary(&relaxed(system, instances, meter)?, meter)?.map_or(Ok(None), |_| Err(why)),
        model => Ok(model),
    }
}

fn decide_ordinary(system: &System, meter: &Meter) -> Metered<Option<Model>> {
    Ok(if let Verdict::Sat(model) = decide(system, meter)? { Some(model) } else { None })
}

/// A substitution turns a solution of the pairs into another. So each image is its general type in some solution.
fn relaxed<'a>(system: &System<'a>, instances: &[Instance], meter: &Meter) -> Metered<System<'a>> {
    let mut relaxed = system.clone();
    let affordable = LARGEST_RELAXATION / system.size().max(1);
    for &Instance { pair, general } in instances.iter().take(affordable) {
        meter.tick(system.size())?;
        let terms = relaxed.terms.to_mut();
        let mut copies: Vec<Type> = Vec::with_capacity(system.terms.len());
        for ty in system.terms.all() {
            let args = system.terms.args(ty).iter().map(|arg| Arg { ty: arg.ty.through(&copies), ..*arg });
            copies.push(match system.terms.head(ty) {
                Some(head) => terms.push(head, args),
                None => terms.variable(),
            });
        }
        let (copy, image) = (general.through(&copies), system.pairs[pair as usize].0);
        let pairs = system.pairs.iter().map(|(low, high)| (low.through(&copies), high.through(&copies)));
        relaxed.pairs.to_mut().extend(pairs.chain([(copy, image), (image, copy)]));
    }
    Ok(relaxed)
}

/// The checker's part: one substitution turns the general type into the image. Equal types are one node here.
fn matches(system: &System, model: &Model, instance: &Instance) -> bool {
    let graph: &Terms = &model.graph;
    let image = system.pairs[instance.pair as usize].0;
    let mut todo = vec![(instance.general.through(&model.values), image.through(&model.values))];
    let (mut substitution, mut seen) = (FxHashMap::default(), FxHashSet::default());
    while let Some((general, special)) = todo.pop() {
        let (these, those) = (graph.args(general), graph.args(special));
        if graph.is_variable(general) {
            if *substitution.entry(general).or_insert(special) != special {
                return false;
            }
        } else if graph.head(general) != graph.head(special)
            || !these.iter().map(|arg| arg.label).eq(those.iter().map(|arg| arg.label))
        {
            return false;
        } else if seen.insert((general, special)) {
            todo.extend(these.iter().zip(those).map(|(this, that)| (this.ty, that.ty)));
        }
    }
    true
}
