//! Large systems take other engines than small ones do. They must get the same verdicts, and values as good.

mod oracle;

use oracle::{Flavour, Tree, World, seeds};
use subsolve::{Answer, Budget, Head, Rejection, Signature, Solution, Solver, Type, Variance, View};

const FLAVOURS: [Flavour; 4] = [Flavour::Flat, Flavour::Covariant, Flavour::Structural, Flavour::Any];
/// With this many constraints, a system is large.
const MANY: usize = 600;

/// Checks the verdict, and that a core is minimal and has no solution in the small.
fn assert_decided_alike(world: &World, small: &[(Tree, Tree)], large: &Solver<usize>, is_sat: bool, seed: u64) {
    match large.solve(&Budget::default()) {
        Answer::Sat(_) => assert!(is_sat, "seed {seed}"),
        Answer::Unsat(conflict) => {
            let core: Vec<_> = conflict.origins().iter().filter_map(|&at| small.get(at).cloned()).collect();
            let verdict = world.solver(VARIABLES, &core, large.is_recursive()).0.is_satisfiable(&Budget::default());
            assert!(!is_sat && conflict.is_minimal() && verdict == Ok(false), "seed {seed}");
        }
        Answer::Unknown(why) => panic!("seed {seed}: {why}"),
    }
}

const VARIABLES: usize = 5;

#[test]
fn a_problem_keeps_its_verdict_among_many_others_and_when_stretched_into_paths() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(200) {
        let (world, recursive) = (World::random(&mut rng, FLAVOURS[seed as usize % 4]), rng.bool());
        let count = rng.usize(2..7);
        let small = world.constraints(&mut rng, VARIABLES, count);
        let (solver, _) = world.solver(VARIABLES, &small, recursive);
        let Ok(is_sat) = solver.is_satisfiable(&Budget::steps(100_000)) else { continue };
        verdicts[usize::from(is_sat)] += 1;

        let mut crowded = solver.clone();
        for _ in 0..MANY / 2 {
            let [low, high] = [(); 2].map(|()| crowded.fresh());
            crowded.equal(low, high, usize::MAX);
            crowded.function(low, high);
        }
        assert_decided_alike(&world, &small, &crowded, is_sat, seed);

        let (mut stretched, variables) = world.solver(VARIABLES, &[], recursive);
        for (origin, (low, high)) in small.iter().enumerate() {
            let [mut low, high] = [low, high].map(|tree| world.build(&mut stretched, &variables, tree));
            for _ in 0..MANY / count {
                let next = stretched.fresh();
                stretched.subtype(std::mem::replace(&mut low, next), next, usize::MAX);
            }
            stretched.subtype(low, high, origin);
        }
        assert_decided_alike(&world, &small, &stretched, is_sat, seed);
    }
    assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
}

/// `nat <: int <: real`, two classes with two interfaces, `stack <: seq`, and an invariant `cell`.
fn large_system() -> (Solver<usize>, impl Fn(&str) -> Head) {
    let mut declared = Signature::builder();
    let stack = declared.constructor("stack", [("elem", Variance::Co)]);
    let seq = declared.constructor("seq", [("elem", Variance::Co)]);
    declared.constructor("cell", [("held", Variance::Invariant)]);
    declared.order(stack, seq);
    for pair in ["nat int", "int real", "cat hash", "cat show", "dog hash", "dog show"] {
        let (low, high) = pair.split_once(' ').unwrap();
        let [low, high] = [low, high].map(|name| declared.constant(name));
        declared.order(low, high);
    }
    let signature = declared.build().unwrap();
    let mut solver = Solver::new(&signature);
    for _ in 0..MANY {
        let variable = solver.fresh();
        solver.subtype(signature.find("nat").unwrap(), variable, usize::MAX);
    }
    (solver, move |name: &str| signature.find(name).unwrap())
}

fn solution(solver: &Solver<usize>) -> Solution {
    let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!("there is a solution") };
    solution
}

/// A new variable between these bounds.
fn between(solver: &mut Solver<usize>, lows: &[Type], highs: &[Type]) -> Type {
    let variable = solver.fresh();
    solver.subtypes(lows.iter().map(|&low| (low, variable)).chain(highs.iter().map(|&high| (variable, high))), 0);
    variable
}

#[test]
fn a_variable_gets_the_least_type_above_its_bounds_or_else_the_greatest_below_them() {
    let (mut solver, head) = large_system();
    let [nat, int, real, cat, dog, show] = ["nat", "int", "real", "cat", "dog", "show"].map(|name| head(name).into());
    let [wide, narrow, wanted] = [(real, nat), (int, int), (nat, real)].map(|(from, to)| solver.function(from, to));
    let (stack, seq) = (solver.apply(head("stack"), [int]), solver.apply(head("seq"), [nat]));
    let content = solver.fresh();
    let [full, open] = [int, content].map(|held| solver.apply(head("cell"), [held]));
    let pet = between(&mut solver, &[cat, dog], &[]);
    let cases = [
        (between(&mut solver, &[wide, narrow], &[wanted]), "int -> int"),
        (between(&mut solver, &[], &[wide, narrow]), "real -> nat"),
        (between(&mut solver, &[stack], &[]), "stack(int)"),
        (between(&mut solver, &[stack, seq], &[]), "seq(int)"),
        (between(&mut solver, &[], &[stack, seq]), "stack(nat)"),
        (between(&mut solver, &[full], &[open]), "cell(int)"),
        (content, "int"),
        (between(&mut solver, &[pet], &[show]), "show"),
        (pet, "show"),
    ];
    let solution = solution(&solver);
    assert_eq!(cases.map(|case| solution.display(case.0)), cases.map(|case| case.1));
}

#[test]
fn variables_without_bounds_share_a_free_type_only_if_they_are_tied() {
    let (mut solver, _) = large_system();
    let [a, b, apart] = [(); 3].map(|()| solver.fresh());
    let tie = between(&mut solver, &[a, b], &[]);
    let solution = solution(&solver);
    assert!(solution.get(a) == solution.get(tie) && solution.get(b) == solution.get(tie));
    assert_ne!(solution.get(a), solution.get(apart));
    assert_eq!(solution.display(a), "'_1");
}

#[test]
fn a_record_keeps_the_fields_that_nothing_asks_for() {
    let (mut solver, head) = large_system();
    let point = solver.record([("x", head("int").into()), ("y", head("nat").into())]);
    let wanted = solver.record([("x", head("real").into())]);
    let variable = between(&mut solver, &[point], &[wanted]);
    assert_eq!(solution(&solver).display(variable), "{x: int, y: nat}");
}

#[test]
fn types_that_are_too_deep_or_share_too_much_to_be_written_out_are_still_solved() {
    for is_doubled in [false, true] {
        let (mut solver, head) = large_system();
        let mut sides: [Type; 2] = [head("nat").into(), head("real").into()];
        for _ in 0..if is_doubled { 30 } else { 20_000 } {
            sides = sides.map(|ty| solver.tuple([ty, if is_doubled { ty } else { head("int").into() }]));
        }
        let variable = between(&mut solver, &sides[..1], &sides[1..]);
        let solution = solution(&solver);
        assert_eq!(solution.get(variable), solution.get(sides[0]));
    }
}

#[test]
fn a_variable_that_occurs_twice_in_a_constraint_gets_its_shape_from_either_place() {
    let (mut solver, head) = large_system();
    let [twice, other] = [(); 2].map(|()| solver.fresh());
    let list = solver.apply(head("seq"), [head("int")]);
    let [low, high] = [[other, list], [twice, twice]].map(|items| solver.tuple(items));
    solver.subtype(low, high, 0);
    assert_eq!([twice, other].map(|ty| solution(&solver).display(ty)), ["seq(int)", "seq(int)"]);
}

#[test]
fn the_checker_finds_one_wrong_value_among_many_that_repeat() {
    let (mut solver, head) = large_system();
    let mut values: Vec<_> = solver.constraints().map(|(_, variable, _)| (variable, 0)).collect();
    let nodes = [View::Apply(head("int"), Vec::new())];
    assert!(solver.verify(&nodes, &values, &Budget::default()).is_ok());
    // The same two types as in every other constraint, the other way round.
    values.push((between(&mut solver, &[], &[head("nat").into()]), 0));
    assert_eq!(solver.verify(&nodes, &values, &Budget::default()).err(), Some(Rejection::Violates(0)));
}
