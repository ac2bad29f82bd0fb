//! Bytes as a signature and constraints: the oracle accepts each solution, and finds none for a core.
#![no_main]

#[path = "../../crates/subsolve/tests/oracle/mod.rs"]
mod oracle;

use fastrand::Rng;
use oracle::{Flavour, Value, World};
use subsolve::{Answer, Budget, Unknown};

const MOST_CONSTRAINTS: usize = 24;
/// How many types brute force tries for each variable, by the number of variables.
const UNIVERSE: [usize; 9] = [0, 60, 24, 10, 6, 4, 3, 3, 2];

// Each constraint has its own two bytes for a seed, so that a mutation changes one and keeps the others.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [shape, a, b, rest @ ..] = bytes else { return };
    let seeded = |a: u8, b: u8| Rng::with_seed(u16::from_le_bytes([a, b]).into());
    let flavour = [Flavour::Flat, Flavour::Covariant, Flavour::Structural, Flavour::Any][usize::from(shape & 3)];
    let (recursive, count) = (shape & 4 != 0, usize::from(shape >> 3 & 7) + 1);
    let world = World::random(&mut seeded(*a, *b), flavour);
    let seeds = rest.chunks_exact(2).take(MOST_CONSTRAINTS);
    let constraints: Vec<_> = seeds.flat_map(|at| world.constraints(&mut seeded(at[0], at[1]), count, 1)).collect();

    let budget = Budget::steps(300_000);
    let verdict = |constraints: &[_], recursive| world.solver(count, constraints, recursive).0.is_satisfiable(&budget);
    let context = || format!("recursive {recursive}: {world:?}: {constraints:?}");
    let (mut solver, variables) = world.solver(count, &constraints, recursive);
    match solver.solve(&budget) {
        Answer::Sat(solution) => {
            let value = |tree| Value::Under(tree, &solution, &variables);
            assert!(constraints.iter().all(|(low, high)| world.is_subtype(&value(low), &value(high))), "{}", context());
            assert!(!solver.has_clash() && verdict(&constraints, true) != Ok(false), "{}", context());
        }
        Answer::Unsat(conflict) => {
            let core: Vec<_> = conflict.origins().iter().map(|&index| constraints[index].clone()).collect();
            let universe = world.universe(&mut seeded(*a, *b), UNIVERSE[count]);
            assert!(world.solutions(&universe, count, &core, 1).is_empty(), "{}", context());
            assert!(verdict(&core, false) != Ok(true) && verdict(&core, recursive) != Ok(true), "{}", context());
            assert_eq!(conflict.explain(|_| None).steps.len(), core.len());
            for dropped in (0..core.len()).filter(|_| conflict.is_minimal()) {
                let others = [&core[..dropped], &core[dropped + 1..]].concat();
                assert_ne!(verdict(&others, recursive), Ok(false), "{}", context());
            }
        }
        Answer::Unknown(why) => assert!(matches!(why, Unknown::OutOfSteps | Unknown::Limit(_)), "{why}: {}", context()),
    }
});
