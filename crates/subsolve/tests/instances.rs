//! `instance` constraints, held against brute force.

mod oracle;

use std::rc::Rc;

use oracle::{Flavour, Tree, Value, World, seeds};
use subsolve::{Answer, Budget, Head, Rejection, Signature, Solver, Type, Unknown, View};

/// The tree with the values put in. Variables of the values stay.
fn substituted(tree: &Tree, values: &[Rc<Tree>]) -> Rc<Tree> {
    match tree {
        Tree::Variable(index) => values[*index].clone(),
        Tree::Node(head, args) => {
            Rc::new(Tree::Node(*head, args.iter().map(|(label, arg)| (*label, substituted(arg, values))).collect()))
        }
    }
}

/// Whether some small solution exists in which each variable is ground or is one type variable. That variable is
/// given two different ground values in turn, which only true inequalities survive.
fn has_small_solution(world: &World, universe: &[Rc<Tree>], count: usize, system: &[(Tree, Tree, bool)]) -> bool {
    let options: Vec<Rc<Tree>> = universe.iter().cloned().chain([Rc::new(Tree::Variable(0))]).collect();
    let below = |low: &Rc<Tree>, high: &Rc<Tree>| {
        let is_ground = |tree: &Rc<Tree>| substituted(tree, &universe[..1]) == *tree;
        low == high
            || (is_ground(low) && is_ground(high) && world.is_subtype(&Value::Tree(low, &[]), &Value::Tree(high, &[])))
    };
    (0..options.len().pow(count as u32)).any(|code| {
        let values: Vec<Rc<Tree>> =
            (0..count as u32).map(|at| options[code / options.len().pow(at) % options.len()].clone()).collect();
        system.iter().all(|(low, high, is_instance)| {
            let (low, high) = (substituted(low, &values), substituted(high, &values));
            below(&low, &high)
                || (*is_instance
                    && options.iter().any(|image| below(&substituted(&low, std::slice::from_ref(image)), &high)))
        })
    })
}

fn solver(world: &World, count: usize, system: &[(Tree, Tree, bool)]) -> Solver<usize> {
    let mut solver = Solver::new(&world.signature);
    let variables: Vec<Type> = (0..count).map(|_| solver.fresh()).collect();
    for (index, (low, high, is_instance)) in system.iter().enumerate() {
        let [low, high] = [low, high].map(|tree| world.build(&mut solver, &variables, tree));
        if *is_instance { solver.instance(low, high, index) } else { solver.subtype(low, high, index) }
    }
    solver
}

#[test]
fn refutations_survive_brute_force_and_cores_are_minimal() {
    let (mut counts, budget) = ([0; 3], Budget::steps(3_000_000));
    for (seed, mut rng) in seeds(500) {
        let world = World::random(
            &mut rng,
            [Flavour::Flat, Flavour::Structural, Flavour::Structural, Flavour::Any][seed as usize % 4],
        );
        let (count, size) = (rng.usize(1..4), rng.usize(2..7));
        let constraints = world.constraints(&mut rng, count, size).into_iter().enumerate();
        let system: Vec<(Tree, Tree, bool)> =
            constraints.map(|(at, (low, high))| (low, high, at == 0 || rng.bool())).collect();
        let context = format!("seed {seed}: {world:?}: {system:?}");
        match solver(&world, count, &system).solve(&budget) {
            // The library's checker has held the solution against the definition.
            Answer::Sat(_) => counts[0] += 1,
            Answer::Unsat(conflict) => {
                counts[1] += 1;
                let core: Vec<_> = conflict.origins().iter().map(|&index| system[index].clone()).collect();
                let universe = world.universe(&mut rng, [0, 40, 14, 7][count]);
                assert!(!has_small_solution(&world, &universe, count, &core), "{context}");
                for dropped in (0..core.len()).filter(|_| conflict.is_minimal()) {
                    let rest = [&core[..dropped], &core[dropped + 1..]].concat();
                    assert!(solver(&world, count, &rest).solve(&budget).is_sat(), "{context}");
                }
            }
            Answer::Unknown(why) => {
                counts[2] += 1;
                assert!(why != Unknown::Rejected && seed % 4 == 3, "{why}: {context}");
            }
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100 && counts[2] * 20 < counts[0] + counts[1], "{counts:?}");
}

#[test]
fn a_variable_grows_into_constants_if_an_instance_needs_that() {
    let mut builder = Signature::builder();
    let [int, real, text] = ["int", "real", "text"].map(|name| builder.constant(name));
    builder.order(int, real);
    let mut solver = Solver::new(&builder.build().unwrap());
    let (a, b) = (solver.fresh(), solver.fresh());
    let (twice, round, other) = (solver.function(a, b), solver.function(real, int), solver.function(text, text));
    solver.subtype(b, a, 1);
    solver.instance(twice, other, 2);
    let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!() };
    assert_eq!(solution.display(twice), "'_1 -> '_1");

    solver.instance(twice, round, 3);
    let Answer::Unsat(conflict) = solver.solve(&Budget::default()) else { panic!() };
    assert_eq!(conflict.origins(), [2, 3, 1]);

    let mut alone = Solver::new(solver.signature());
    let (a, b) = (alone.fresh(), alone.fresh());
    let (twice, round) = (alone.function(a, b), alone.function(real, int));
    alone.subtype(b, a, 1);
    alone.instance(twice, round, 2);
    let Answer::Sat(solution) = alone.solve(&Budget::default()) else { panic!() };
    assert_eq!(solution.display(twice), "real -> int");
}

#[test]
fn an_instance_is_no_smaller_than_its_original() {
    let mut solver = Solver::new(&Signature::builder().build().unwrap());
    let a = solver.fresh();
    let larger = solver.function(a, a);
    solver.instance(a, larger, ());
    assert!(solver.solve(&Budget::default()).is_sat());
    let snapshot = solver.snapshot();
    solver.instance(larger, a, ());
    assert!(solver.solve(&Budget::default()).is_unsat());
    solver.rollback(snapshot);
    assert!(solver.solve(&Budget::default()).is_sat());
}

#[test]
fn a_solution_from_outside_is_held_against_instances() {
    let mut builder = Signature::builder();
    let [int, real] = ["int", "real"].map(|name| builder.constant(name));
    builder.order(int, real);
    let mut solver = Solver::new(&builder.build().unwrap());
    let (general, special) = (solver.fresh(), solver.fresh());
    solver.instance(general, special, "use");
    let arrow = |from, to| View::Apply(Head::FUNCTION, vec![from, to]);
    let atoms = [View::Variable, View::Variable, View::Apply(int, vec![]), View::Apply(real, vec![])];
    let nodes = [&atoms[..], &[arrow(0, 0), arrow(0, 1), arrow(2, 3), arrow(3, 2)]].concat();
    let [identity, any, widening, narrowing] = [4, 5, 6, 7];
    let verify = |low, high| solver.verify(&nodes, &[(general, low), (special, high)], &Budget::default()).map(drop);
    for (low, high) in [(identity, widening), (any, identity), (0, identity), (narrowing, widening)] {
        assert_eq!(verify(low, high), Ok(()), "{low}, {high}");
    }
    for (low, high) in [(identity, narrowing), (identity, any), (identity, 0), (widening, identity)] {
        assert_eq!(verify(low, high), Err(Rejection::Violates("use")), "{low}, {high}");
    }
}

/// `bool`, and `int` below `real`.
fn numbers() -> (Solver, [Head; 3]) {
    let mut builder = Signature::builder();
    let heads = ["bool", "int", "real"].map(|name| builder.constant(name));
    builder.order(heads[1], heads[2]);
    (Solver::new(&builder.build().unwrap()), heads)
}

#[test]
fn instances_combine_with_records_and_unions() {
    let (mut solver, [bool, int, real]) = numbers();
    let (whole, field) = (solver.fresh(), solver.fresh());
    let (asked, getter) = (solver.record([("x", field)]), solver.function(whole, field));
    solver.subtype(whole, asked, ());
    let either = solver.union([bool, real]);
    for (given, result) in [(int, either), (bool, bool.into())] {
        let argument = solver.record([("x", given.into()), ("y", real.into())]);
        let used = solver.function(argument, result);
        solver.instance(getter, used, ());
    }
    let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!() };
    assert_eq!(solution.display(getter), "{x: '_1} -> '_1");
}

#[test]
fn instances_combine_with_recursive_types() {
    let (mut solver, [bool, int, real]) = numbers();
    solver.set_recursive(true);
    let stream_of = |solver: &mut Solver, item: Type| {
        let stream = solver.fresh();
        let cell = solver.tuple([item, stream]);
        solver.equal(stream, cell, ());
        solver.function(stream, item)
    };
    let item = solver.fresh();
    let first = stream_of(&mut solver, item);
    for item in [bool, int, real] {
        let used = stream_of(&mut solver, item.into());
        solver.instance(first, used, ());
    }
    let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!() };
    assert_eq!(solution.display(item), "'_1");
}

#[test]
fn a_rigid_variable_is_its_only_instance() {
    let (mut solver, [bool, int, real]) = numbers();
    let rigid = solver.rigid("T", &[], |_| vec![int.into()]).unwrap();
    let (above, pair) = (solver.fresh(), solver.tuple([bool, bool]));
    solver.instance(rigid, above, ());
    solver.instance(above, real, ());
    assert!(solver.solve(&Budget::default()).is_sat());
    solver.instance(above, pair, ());
    assert!(solver.solve(&Budget::default()).is_unsat());
}

#[test]
fn a_chain_of_uses_that_must_all_be_ground_takes_linear_work() {
    let steps = |length: usize| {
        let (mut solver, [_, int, real]) = numbers();
        let mut used = solver.function(real, int);
        for _ in 0..length {
            let (a, b) = (solver.fresh(), solver.fresh());
            let twice = solver.function(a, b);
            solver.subtype(b, a, ());
            solver.instance(twice, std::mem::replace(&mut used, twice), ());
        }
        let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!() };
        solution.steps()
    };
    assert!(steps(300) < 15 * steps(30));
}
