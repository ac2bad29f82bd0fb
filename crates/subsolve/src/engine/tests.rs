//! Holds every engine that applies to a random problem against the others. The public API only shows the first.

#[path = "../../tests/oracle/mod.rs"]
mod oracle;

use oracle::{Flavour, World, seeds};

use super::*;
use crate::Budget;

/// The verdict of each engine that has one, by name.
fn verdicts(system: &System, meter: &Meter) -> Metered<Vec<(&'static str, bool)>> {
    let (mut closure, mut terms) = (Closure::default(), system.terms.clone().into_owned());
    let clash = closure.catch_up(system.signature, &mut terms, &system.pairs, meter)?.is_some();
    let misshapen = shapes::fault(system, meter)?.is_some();
    let refuted = |found: bool| found.then(|| Verdict::of(system, None));
    let spread = |taste| -> Metered<_> {
        Ok(if system.is_generic() { None } else { spread::solve(system, taste, meter)?.ok().map(Verdict::Sat) })
    };
    let flattened = if system.is_generic() { None } else { flatten::solve(system, meter)?.ok().map(Verdict::Sat) };
    let all = [
        ("flatten", flattened),
        ("closure", refuted(clash)),
        ("shapes", refuted(misshapen)),
        ("sweep", system.is_flat().then(|| sweep::solve(system, meter)).transpose()?.flatten()),
        ("peel", peel_with(system, Taste::Nearest, meter)?),
        ("modest peel", peel_with(system, Taste::FewestLabels, meter)?),
        ("spread", spread(Taste::Nearest)?),
        ("modest spread", spread(Taste::FewestLabels)?),
        ("grow", grow::solve(system, Taste::Nearest, meter)?.map(Verdict::Sat)),
        ("fold", (!clash).then(|| fold(system, terms, &closure, 200, meter).ok()).flatten()),
        ("game", (system.is_structural() && !misshapen).then(|| game(system, meter)).transpose()?),
    ];
    let checked = |(name, verdict)| match verdict? {
        Verdict::Unsat(_) => Some((name, false)),
        Verdict::Sat(mut model) => {
            assert_eq!(check(system, &mut model, meter), Ok(Ok(())), "the checker refuses what {name} found");
            Some((name, true))
        }
    };
    Ok(all.into_iter().filter_map(checked).collect())
}

#[test]
fn engines_agree() {
    let mut seen = std::collections::BTreeMap::new();
    for (seed, mut rng) in seeds(4000) {
        let flavour = [Flavour::Flat, Flavour::Covariant, Flavour::Structural, Flavour::Structural, Flavour::Any]
            [seed as usize % 5];
        let world = World::random(&mut rng, flavour);
        let (variables, count) = (rng.usize(2..12), rng.usize(2..12));
        let (solver, _) = world.solver(variables, &world.constraints(&mut rng, variables, count), rng.bool());
        let found = verdicts(&solver.system(), &Meter::new(&Budget::default())).unwrap();
        assert!(found.iter().all(|verdict| verdict.1 == found[0].1), "seed {seed}: {found:?}");
        found.into_iter().for_each(|verdict| *seen.entry(verdict).or_insert(0) += 1);
    }
    assert!(seen.len() == 16 && seen.values().all(|&count| count > 20), "{seen:?}");
}

/// Another engine would take over if flattening failed, so only a test from inside can tell.
#[test]
fn flattening_passes_a_late_field_back_through_many_blocks() {
    let mut declared = crate::Signature::builder();
    let int = declared.constant("int");
    let mut solver = crate::Solver::new(&declared.build().unwrap());
    let first = solver.fresh();
    let mut last = first;
    for link in 0..2000 {
        let next = solver.fresh();
        let [low, high] = if link % 3 == 0 { [next, last].map(|ty| solver.function(ty, int)) } else { [last, next] };
        solver.subtype(low, high, ());
        last = next;
    }
    let wanted = solver.record([("x", int.into())]);
    solver.subtype(last, wanted, ());
    let (system, meter) = (solver.system(), Meter::new(&Budget::default()));
    let mut model = flatten::solve(&system, &meter).unwrap().unwrap();
    assert_eq!(check(&system, &mut model, &meter), Ok(Ok(())));
    assert_eq!(model.values[first.index()], model.values[wanted.index()]);
}

#[test]
fn flattening_suspects_the_constraint_that_closes_a_cycle_and_not_its_block() {
    let mut solver = crate::Solver::new(&crate::Signature::builder().build().unwrap());
    let looped = solver.fresh();
    for at in 0..1000 {
        let [low, high] = if at == 600 { [looped; 2] } else { [(); 2].map(|()| solver.fresh()) };
        let high = solver.function(high, high);
        solver.subtype(low, high, ());
    }
    let suspects = flatten::solve(&solver.system(), &Meter::new(&Budget::default())).unwrap().unwrap_err();
    assert_eq!(suspects, [600]);
}
