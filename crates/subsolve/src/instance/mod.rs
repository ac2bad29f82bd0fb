//! Constraints `instance T <: U`: semi-sub-unification (Benke, 1998).

mod cases;
mod given;
mod images;
mod lemmas;
mod refine;
mod shapes;

use rustc_hash::{FxHashMap, FxHashSet};

use self::cases::Cases;
pub(crate) use self::given::{first_broken, without};
use self::images::{Instance, instances_of};
pub(crate) use self::images::{generals, lower_side};
use self::refine::Refinement;
use self::shapes::Shapes;
use crate::budget::{Meter, Metered, Unknown};
use crate::exact::Ranked;
use crate::system::{Model, Rules, System, Verdict};
use crate::terms::Terms;
use crate::unifier::Labels;

/// How far below a shape variable a solution is looked for.
const MOST_GROWTH: u32 = 12;
/// Where shapes say little, the cases get this many steps, and this many more for each node and constraint.
const BLIND_STEPS: (u64, u64) = (1_000_000, 2_000);
/// The relaxation copies the system for each instance if that stays below this size.
const LARGEST_RELAXATION: usize = 1_000_000;

/// A model that is returned has passed the checker.
pub(crate) fn decide(system: &System, meter: &Meter) -> Metered<Verdict> {
    let instances = instances_of(system);
    // The core reads the pairs alone, and says which of them are to blame.
    let hints = match refine::decide(system, meter)? {
        Verdict::Sat(model) => model,
        Verdict::Omitted => Model::free(&system.terms),
        refuted => return Ok(refuted),
    };
    let mut refinement = match prepare(system, &instances, hints, meter) {
        Ok(Some(refinement)) => refinement,
        Ok(None) => return Ok(Verdict::of(system, None)),
        Err(limit @ Unknown::Limit(_)) => return approximate(system, &instances, meter)?.ok_or(limit),
        Err(stop) => return Err(stop),
    };
    // Few solutions need growth, and where the cases are only guesses it can refute nothing.
    let are_exhaustive = refinement.cases.are_exhaustive;
    match refinement.run(if are_exhaustive { MOST_GROWTH } else { 0 }) {
        Err(limit @ Unknown::Limit(_)) => match approximate(system, &instances, meter)? {
            None if !are_exhaustive => refinement.run(MOST_GROWTH),
            verdict => verdict.ok_or(limit),
        },
        decided => decided,
    }
}

/// `None` if the shapes alone rule out a solution.
fn prepare<'a>(
    system: &'a System<'a>,
    instances: &'a [Instance],
    hints: Model,
    meter: &'a Meter,
) -> Metered<Option<Refinement<'a>>> {
    let (shapes, ranked) = (Shapes::unify(system, instances, Labels::All, meter)?, Ranked::of(system));
    let plain = ranked.as_ref().map(|ranked| ranked.system(system));
    if let Some(plain) = plain.as_ref().filter(|_| shapes.have_fault())
        && Shapes::unify(plain, &instances_of(plain), Labels::Shared, meter)?.have_fault()
    {
        return Ok(None);
    }
    let is_blind = !shapes.fit() || plain.is_none();
    let are_exhaustive = !is_blind && plain.is_some_and(|plain| plain.is_structural());
    let last_step =
        if is_blind { meter.used() + BLIND_STEPS.0 + BLIND_STEPS.1 * system.size() as u64 } else { u64::MAX };
    let cases = Cases::new(system, instances, (shapes, hints), are_exhaustive, meter)?;
    Ok(Some(Refinement { system, instances, cases, doubts: 0, last_step, meter }))
}

/// A solution in which each substitution is the identity, or a refutation of the relaxation.
fn approximate(system: &System, instances: &[Instance], meter: &Meter) -> Metered<Option<Verdict>> {
    let mut identities = system.clone();
    identities.pairs.to_mut().extend(instances.iter().flat_map(|at| [(at.general, at.image), (at.image, at.general)]));
    match refine::decide(&identities, meter) {
        Ok(Verdict::Sat(model)) => return Ok(Some(Verdict::Sat(Model::new(model.values, model.graph)))),
        Ok(Verdict::Unsat(_)) | Err(Unknown::Limit(_)) => {}
        other => return other.map(Some),
    }
    match is_refuted(&relaxed(system, instances, meter)?, meter) {
        Err(Unknown::Limit(_)) => Ok(None),
        refuted => Ok(refuted?.then(|| Verdict::of(system, None))),
    }
}

fn is_refuted(system: &System, meter: &Meter) -> Metered<bool> {
    Ok(matches!(refine::decide(system, meter)?, Verdict::Unsat(_)))
}

/// A substitution turns a solution of the pairs into another. So each image is its general type in some solution.
fn relaxed<'a>(system: &System<'a>, instances: &[Instance], meter: &Meter) -> Metered<System<'a>> {
    let mut relaxed = System { rules: Rules { has_instances: false, ..system.rules }, ..system.clone() };
    let affordable = LARGEST_RELAXATION / system.size().max(1);
    for images in instances.chunk_by(|a, b| a.pair == b.pair).take(affordable) {
        meter.tick(system.size())?;
        let copies = relaxed.terms.to_mut().push_copies(&system.terms, |_| None);
        let equal = images.iter().map(|at| (at.general.through(&copies), at.image));
        let pairs = system.pairs.iter().map(|(low, high)| (low.through(&copies), high.through(&copies)));
        relaxed.pairs.to_mut().extend(pairs.chain(equal.flat_map(|(a, b)| [(a, b), (b, a)])));
    }
    Ok(relaxed)
}

/// The checker's part: one substitution turns the general types into the images. Equal types are one node here.
fn matches(model: &Model, images: &[Instance]) -> bool {
    let graph: &Terms = &model.graph;
    let mut todo =
        Vec::from_iter(images.iter().map(|at| (at.general.through(&model.values), at.image.through(&model.values))));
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
