//! Random signatures and constraints, held against brute force.

mod oracle;

use oracle::{Flavour, Tree, Value, World, seeds};
use subsolve::{Answer, Budget, Optimality, OrderKind, Preference, Solution, Type};

const FLAVOURS: [Flavour; 6] =
    [Flavour::Flat, Flavour::Covariant, Flavour::Structural, Flavour::Any, Flavour::Any, Flavour::Any];

fn budget() -> Budget {
    Budget::steps(20_000_000)
}

fn satisfies(world: &World, solution: &Solution, variables: &[Type], constraints: &[(Tree, Tree)]) -> bool {
    let value = |tree| Value::Under(tree, solution, variables);
    constraints.iter().all(|(low, high)| world.is_subtype(&value(low), &value(high)))
}

#[test]
fn verdicts_solutions_and_cores_are_right() {
    let mut counts = [0; 3];
    for (seed, mut rng) in seeds(1500) {
        let world = World::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let (count, size, recursive) = (rng.usize(1..5), rng.usize(1..8), rng.bool());
        let constraints = world.constraints(&mut rng, count, size);
        let (solver, variables) = world.solver(count, &constraints, recursive);
        let context = format!("seed {seed}, recursive {recursive}: {world:?}: {constraints:?}");
        match solver.solve(&budget()) {
            Answer::Sat(solution) => {
                counts[0] += 1;
                assert!(satisfies(&world, &solution, &variables, &constraints), "{context}");
            }
            Answer::Unsat(conflict) => {
                counts[1] += 1;
                let core: Vec<_> = conflict.origins().iter().map(|&index| constraints[index].clone()).collect();
                let universe = world.universe(&mut rng, [0, 200, 50, 18, 10][count]);
                assert_eq!(world.solutions(&universe, count, &core, 1).len(), 0, "{context}");
                assert!(conflict.explain(|_| None).steps.iter().all(|step| !step.message.is_empty()));
                for dropped in (0..core.len()).filter(|_| conflict.is_minimal()) {
                    let rest = [&core[..dropped], &core[dropped + 1..]].concat();
                    assert!(world.solver(count, &rest, recursive).0.solve(&budget()).is_sat(), "{context}");
                }
            }
            Answer::Unknown(why) => {
                counts[2] += 1;
                assert!(!recursive && !matches!(why, subsolve::Unknown::Rejected), "{why}: {context}");
            }
        }
    }
    let [sat, unsat, unknown] = counts;
    assert!(sat > unsat / 4 && unsat > sat / 4 && unknown * 1000 < sat + unsat, "{counts:?}");
}

#[test]
fn the_order_of_constraints_does_not_matter_and_recursion_never_hurts() {
    for (seed, mut rng) in seeds(1000) {
        let world = World::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let size = rng.usize(4..14);
        let mut constraints = world.constraints(&mut rng, 10, size);
        let verdict =
            |constraints: &[_], recursive| world.solver(10, constraints, recursive).0.is_satisfiable(&budget());
        let [finite, recursive] = [false, true].map(|recursive| verdict(&constraints, recursive));
        assert!(recursive.is_ok() && (finite != Ok(true) || recursive == Ok(true)), "seed {seed}: {recursive:?}");
        rng.shuffle(&mut constraints);
        assert_eq!(verdict(&constraints, true), recursive, "seed {seed}");
        let again = verdict(&constraints, false);
        assert!(again == finite || again.is_err() || finite.is_err(), "seed {seed}");
    }
}

#[test]
fn any_sequence_of_snapshots_matches_solving_from_scratch() {
    for (seed, mut rng) in seeds(150) {
        let world = World::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let (mut solver, variables) = world.solver(12, &[], true);
        let (mut live, mut snapshots) = (Vec::new(), Vec::new());
        for _ in 0..60 {
            let scratch = |live: &[_]| world.solver(12, live, true);
            match rng.usize(..8) {
                0 => snapshots.push((solver.snapshot(), live.len())),
                1 | 2 if !snapshots.is_empty() => {
                    let (snapshot, kept) = snapshots.pop().unwrap();
                    if scratch(&live[..kept]).0.is_satisfiable(&budget()) == Ok(true) {
                        let whole = scratch(&live).0.is_satisfiable(&budget());
                        assert_eq!(Ok(solver.solve_since(&snapshot, &budget()).is_sat()), whole, "seed {seed}");
                    }
                    if solver.has_clash() || rng.bool() {
                        solver.rollback(snapshot);
                        live.truncate(kept);
                    } else {
                        solver.commit(snapshot);
                    }
                }
                3 => {
                    let (mut fresh, fresh_variables) = scratch(&live);
                    assert_eq!(solver.check().is_some(), fresh.has_clash(), "seed {seed}");
                    assert_eq!(solver.is_satisfiable(&budget()), fresh.is_satisfiable(&budget()), "seed {seed}");
                    assert!(!fresh.has_clash() || fresh.is_satisfiable(&budget()) == Ok(false), "seed {seed}");
                    if !fresh.has_clash() {
                        assert_eq!(
                            solver.candidates(variables[0]),
                            fresh.candidates(fresh_variables[0]),
                            "seed {seed}"
                        );
                    }
                }
                _ => {
                    snapshots.extend(snapshots.is_empty().then(|| (solver.snapshot(), live.len())));
                    let (low, high) = world.constraints(&mut rng, 12, 1).remove(0);
                    let sides = [&low, &high].map(|tree| world.build(&mut solver, &variables, tree));
                    solver.subtype(sides[0], sides[1], live.len());
                    live.push((low, high));
                }
            }
        }
    }
}

#[test]
fn independent_conflicts_account_for_every_fault() {
    for (seed, mut rng) in seeds(200) {
        let world = World::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let constraints = world.constraints(&mut rng, 14, 24);
        let conflicts = world.solver(14, &constraints, true).0.conflicts(&budget()).unwrap();
        let mut rest: Vec<_> = constraints.into_iter().map(Some).collect();
        for conflict in &conflicts {
            let core: Vec<_> =
                conflict.origins().iter().map(|&index| rest[index].take().expect("cores are disjoint")).collect();
            assert!(world.solver(14, &core, true).0.solve(&budget()).is_unsat(), "seed {seed}");
        }
        let rest: Vec<_> = rest.into_iter().flatten().collect();
        // About one rest in three thousand is unknown, and `conflicts` then stops too.
        assert!(!world.solver(14, &rest, true).0.solve(&budget()).is_unsat(), "seed {seed}");
    }
}

#[test]
fn preferred_solutions_are_not_bettered() {
    let mut proved = 0;
    for (seed, mut rng) in seeds(700) {
        let flavour =
            [Flavour::Flat, Flavour::Flat, Flavour::Covariant, Flavour::Structural, Flavour::Any][seed as usize % 5];
        let world = World::random(&mut rng, flavour);
        let (count, size, recursive) = (rng.usize(1..4), rng.usize(1..6), rng.bool());
        let constraints = world.constraints(&mut rng, count, size);
        let (mut solver, variables) = world.solver(count, &constraints, recursive);
        let wishing: Vec<usize> = (0..count).filter(|&at| at == 0 || rng.f32() < 0.7).collect();
        let wishes: Vec<(usize, bool)> = wishing.into_iter().map(|at| (at, rng.f32() < 0.7)).collect();
        wishes
            .iter()
            .for_each(|&(at, low)| solver.prefer(variables[at], if low { Preference::Low } else { Preference::High }));
        let Answer::Sat(solution) = solver.solve(&Budget::steps(2_000_000)) else { continue };
        let context = format!("seed {seed}, recursive {recursive}, {wishes:?}: {world:?}: {constraints:?}");
        assert!(satisfies(&world, &solution, &variables, &constraints), "{context}");
        let optimality = solution.optimality().unwrap();
        assert!(
            flavour != Flavour::Flat || matches!(optimality, Optimality::Extreme | Optimality::OneOfSeveral),
            "{context}"
        );
        if optimality == Optimality::Unproven {
            continue;
        }
        proved += 1;
        let as_good =
            |low: bool, a: &Value, b: &Value| if low { world.is_subtype(a, b) } else { world.is_subtype(b, a) };
        for rival in world.solutions(&world.universe(&mut rng, [0, 100, 30, 12][count]), count, &constraints, 400) {
            let both = |at: usize| {
                (Value::Solved(&solution, solution.get(variables[at]).unwrap()), Value::Tree(&rival[at], &[]))
            };
            let ours_as_good = wishes.iter().all(|&(at, low)| as_good(low, &both(at).0, &both(at).1));
            let rival_as_good = wishes.iter().all(|&(at, low)| as_good(low, &both(at).1, &both(at).0));
            assert!(
                ours_as_good || !(rival_as_good || optimality == Optimality::Extreme),
                "{optimality:?}, {rival:?}: {context}"
            );
        }
    }
    assert!(proved > 200, "{proved}");
}

#[test]
fn all_best_solutions_of_a_flat_part_are_listed_once() {
    for (seed, mut rng) in seeds(400) {
        let world = World::random(&mut rng, Flavour::Flat);
        let mut constraints = world.constraints(&mut rng, 3, 3);
        // These keep it in one part, and in the declared components.
        constraints.extend([0, 2].map(|other| (Tree::Variable(other), Tree::Variable(1))));
        constraints.push((Tree::Node(4, vec![]), Tree::Variable(1)));
        let (mut solver, variables) = world.solver(3, &constraints, false);
        let lows = [rng.bool(), true, rng.bool()];
        variables
            .iter()
            .zip(lows)
            .for_each(|(&v, low)| solver.prefer(v, if low { Preference::Low } else { Preference::High }));
        let head = |tree: &Tree| if let Tree::Node(head, _) = tree { *head } else { unreachable!() };
        let all = world.solutions(&world.universe(&mut rng, 100), 3, &constraints, usize::MAX);
        let all: Vec<Vec<usize>> = all.iter().map(|values| values.iter().map(|tree| head(tree)).collect()).collect();
        let as_good = |a: &[usize], b: &[usize]| {
            (0..3)
                .all(|at| if lows[at] { world.heads_ordered(a[at], b[at]) } else { world.heads_ordered(b[at], a[at]) })
        };
        let best = all.iter().filter(|a| !all.iter().any(|b| b != *a && as_good(b, a)));
        let mut wanted: Vec<Vec<String>> =
            best.map(|heads| heads.iter().map(|head| format!("k{head}")).collect()).collect();
        let mut listed = Vec::new();
        for mut part in solver.best_solutions(&budget()).unwrap() {
            while let Some(solution) = part.next(&budget()).unwrap() {
                listed.push(variables.iter().map(|&variable| solution.display(variable)).collect::<Vec<_>>());
            }
            assert!(part.is_complete());
        }
        wanted.sort();
        listed.sort();
        assert_eq!(listed, wanted, "seed {seed}: {world:?}: {constraints:?}");
    }
}

#[test]
fn joins_and_meets_are_the_best_bounds() {
    let mut found = 0;
    for (seed, mut rng) in seeds(600) {
        let world = World::random(&mut rng, FLAVOURS[seed as usize % FLAVOURS.len()]);
        let trees = [world.term(&mut rng, 0, 2), world.term(&mut rng, 0, 2)];
        let (mut solver, _) = world.solver(0, &[], false);
        let types = trees.each_ref().map(|tree| world.build(&mut solver, &[], tree));
        let Answer::Sat(mut solution) = solver.solve(&budget()) else { panic!("nothing is asked") };
        let nodes = types.map(|ty| solution.get(ty).unwrap());
        let [a, b] = trees.each_ref().map(|tree| Value::Tree(tree, &[]));
        assert_eq!(solution.is_subtype(nodes[0], nodes[1]), world.is_subtype(&a, &b), "seed {seed}");
        let universe = world.universe(&mut rng, 150);
        for up in [true, false] {
            let beyond =
                |near: &Value, far: &Value| if up { world.is_subtype(near, far) } else { world.is_subtype(far, near) };
            let best = if up { solution.join(&nodes, &budget()) } else { solution.meet(&nodes, &budget()) }.unwrap();
            let Some(best) = best.map(|node| Value::Solved(&solution, node)) else {
                assert!(!beyond(&a, &b) && !beyond(&b, &a), "seed {seed}: comparable types have a best bound");
                continue;
            };
            found += 1;
            assert!(beyond(&a, &best) && beyond(&b, &best), "seed {seed}");
            let mut bounds = universe
                .iter()
                .map(|tree| Value::Tree(tree, &[]))
                .filter(|bound| beyond(&a, bound) && beyond(&b, bound));
            assert!(bounds.all(|bound| beyond(&best, &bound)), "seed {seed}: {world:?}: {trees:?}");
        }
    }
    assert!(found > 300, "{found}");
}

#[test]
fn flat_orders_are_classified_as_their_definitions_say() {
    for (seed, mut rng) in seeds(500) {
        let world = World::random(&mut rng, Flavour::Flat);
        let pairs = || world.declared().flat_map(|a| world.declared().map(move |b| (a, b)));
        let bounds = |(a, b), up: bool| {
            let beyond = |near, far| if up { world.heads_ordered(near, far) } else { world.heads_ordered(far, near) };
            let common: Vec<usize> = world.declared().filter(|&c| beyond(a, c) && beyond(b, c)).collect();
            (!common.is_empty()).then(|| common.iter().any(|&c| common.iter().all(|&d| beyond(c, d))))
        };
        // Linked heads form lattices exactly if those with a bound on either side have both.
        let linked = pairs().filter(|&pair| bounds(pair, true).or(bounds(pair, false)).is_some());
        let wanted = if linked.clone().all(|pair| bounds(pair, true) == Some(true) && bounds(pair, false) == Some(true))
        {
            OrderKind::Lattices
        } else if pairs().all(|pair| bounds(pair, true) != Some(false)) {
            OrderKind::QuasiLattice
        } else {
            OrderKind::StructuralPoset
        };
        assert_eq!(world.signature.classify(&budget()).unwrap().kind, wanted, "seed {seed}: {world:?}");
    }
}
