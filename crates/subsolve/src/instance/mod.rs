//! Constraints `instance T <: U`: semi-sub-unification (Benke, 1998).
//!
//! Each is kept as an ordinary pair `image <: U`, where the new variable `image` has `T` as its general type. So
//! whatever reads only the pairs sees a relaxation, and its refutations stand.

mod given;
mod search;
mod shapes;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::given::{first_broken, without};
use self::shapes::Shapes;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::check;
use crate::engine;
use crate::exact::Ranked;
use crate::handle::Id;
use crate::system::{Model, Rules, System, Verdict};
use crate::terms::{Arg, Terms};

/// The relaxation copies the system for each instance if that stays below this size.
const LARGEST_RELAXATION: usize = 1_000_000;

/// The lower side of pair number `pair` is an instance of `general`.
#[derive(Clone, Copy, Debug)]
struct Instance {
    pair: u32,
    general: Id,
}

fn instances_of(system: &System) -> Vec<Instance> {
    let instance = |(pair, sides): (u32, &(Id, Id))| Some(Instance { pair, general: system.terms.general(sides.0)? });
    (0..).zip(system.pairs.iter()).filter_map(instance).collect()
}

/// A model that is returned has passed the checker.
pub(crate) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    let instances = instances_of(system);
    // The core reads the pairs alone, and says which of them are to blame.
    if let (refuted @ Verdict::Unsat(_), _) = engine::decide(system, &[], meter)? {
        return Ok(refuted);
    }
    let mut why = Unknown::Limit("with `instance`, only finite types over a structural order can be searched in full");
    if let Some(ranked) = Ranked::of(system) {
        let plain = &ranked.system(system);
        // The search finds the finite solutions in which related types have one shape.
        let is_complete = !plain.rules.recursive && plain.is_structural();
        let shapes = Shapes::unify(plain, &instances, meter);
        match shapes
            .and_then(|shapes| shapes.map_or(Ok(None), |shapes| search::solve(plain, &instances, shapes, meter)))
        {
            Ok(Some(mut model)) => {
                ranked.restore(&mut model.graph, model.values.iter_mut());
                let mut model = model.minimised();
                if check(system, &mut model, meter)?.is_ok()
                    && instances.iter().all(|instance| matches(system, &model, instance))
                {
                    return Ok(Verdict::Sat(model));
                } else if is_complete {
                    return Err(Unknown::Rejected);
                }
            }
            Ok(None) if is_complete => return Ok(Verdict::of(system, None)),
            Ok(None) => {}
            Err(limit @ Unknown::Limit(_)) => why = limit,
            Err(stop) => return Err(stop),
        }
    }
    let mut identities = system.clone();
    for &Instance { pair, general } in &instances {
        let image = system.pairs[pair as usize].0;
        identities.pairs.to_mut().extend([(general, image), (image, general)]);
    }
    match engine::decide(&identities, &[], meter)?.0 {
        Verdict::Sat(model) => Ok(Verdict::Sat(Model::new(model.values, model.graph))),
        Verdict::Omitted => Ok(Verdict::Omitted),
        Verdict::Unsat(_) if is_refuted(&relaxed(system, &instances, meter)?, meter)? => Ok(Verdict::of(system, None)),
        Verdict::Unsat(_) => Err(why),
    }
}

fn is_refuted(system: &System, meter: &Meter) -> Metered<bool> {
    Ok(matches!(engine::decide(system, &[], meter)?.0, Verdict::Unsat(_)))
}

/// A substitution turns a solution of the pairs into another. So each image is its general type in some solution.
fn relaxed<'a>(system: &System<'a>, instances: &[Instance], meter: &Meter) -> Metered<System<'a>> {
    let mut relaxed = System { rules: Rules { has_instances: false, ..system.rules }, ..system.clone() };
    let affordable = LARGEST_RELAXATION / system.size().max(1);
    for &Instance { pair, general } in instances.iter().take(affordable) {
        meter.tick(system.size())?;
        let terms = relaxed.terms.to_mut();
        let mut copies: Vec<Id> = Vec::with_capacity(system.terms.len());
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
