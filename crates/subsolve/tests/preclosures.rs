//! Coquery and Fages's (2003) extremal solutions: each pre-closure of a system has one, and the best of those are the
//! system's own.

use std::collections::BTreeSet;

use fastrand::Rng;
use subsolve::{Answer, Budget, Head, Optimality, Preference, Signature, Solution, Solver, Type, Variance, View};

/// For each variable, its heads from the outside in. No type here has two arguments, or a long cycle.
type Values = Vec<Vec<Head>>;

fn values(solution: &Solution, variables: &[Type]) -> Values {
    let layer = |node| match solution.view(node) {
        View::Apply(head, args) => (head, args.first().copied()),
        other => panic!("{other:?}"),
    };
    let heads = |&variable| {
        let layers = std::iter::successors(solution.get(variable).map(layer), |(_, inner)| inner.map(layer));
        layers.map(|(head, _)| head).take(12).collect()
    };
    variables.iter().map(heads).collect()
}

#[test]
fn the_best_solutions_are_the_best_of_those_of_the_preclosures() {
    let mut declared = Signature::builder();
    let list = declared.constructor("list", [("elem", Variance::Co)]);
    let constants @ [nil, zero, half, int, term, number] =
        ["nil", "zero", "half", "int", "term", "number"].map(|name| declared.constant(name));
    for (low, high) in [(nil, list), (list, term), (zero, int), (int, term), (int, number), (half, number)] {
        declared.order(low, high);
    }
    let (signature, budget) = (declared.build().unwrap(), Budget::default());
    let extrema = [(nil, term), (zero, term), (zero, number), (half, number)];
    let mut several = 0;
    for seed in 0..150 {
        let (mut rng, mut solver) = (Rng::with_seed(seed), Solver::new(&signature));
        let preference = if rng.bool() { Preference::Low } else { Preference::High };
        solver.set_recursive(true);
        let variables: Vec<Type> = (0..3).map(|_| solver.fresh()).collect();
        // Each variable is tied to something before it, which keeps it among these constructors.
        for at in [0, 1, 2, rng.usize(1..3)] {
            let other = match rng.usize(..4) {
                0 => solver.apply(list, [variables[rng.usize(..=at)]]),
                1 | 2 if at > 0 => variables[rng.usize(..at)],
                _ => constants[rng.usize(..constants.len())].into(),
            };
            if rng.bool() {
                solver.subtype(variables[at], other, ())
            } else {
                solver.subtype(other, variables[at], ())
            }
            solver.prefer(variables[at], preference);
        }
        let mut extreme = BTreeSet::new();
        for code in 0..extrema.len().pow(3) {
            let mut closed = solver.clone();
            for (at, &variable) in (0..).zip(&variables) {
                let (low, high) = extrema[code / extrema.len().pow(at) % extrema.len()];
                closed.subtypes([(low.into(), variable), (variable, high.into())], ());
            }
            match closed.solve(&budget) {
                Answer::Sat(solution) => {
                    assert_eq!(solution.optimality(), Some(Optimality::Extreme), "seed {seed}");
                    extreme.insert(values(&solution, &variables));
                }
                answer => assert!(answer.is_unsat(), "seed {seed}"),
            }
        }
        let is_below = |low: &Values, high: &Values| {
            low.iter().zip(high).flat_map(|(low, high)| low.iter().zip(high)).all(|(&a, &b)| signature.is_below(a, b))
        };
        let betters = |a: &Values, b: &Values| {
            a != b && if preference == Preference::Low { is_below(a, b) } else { is_below(b, a) }
        };
        let best: Vec<&Values> =
            extreme.iter().filter(|own| !extreme.iter().any(|other| betters(other, own))).collect();
        several += usize::from(best.len() > 1);

        let parts = solver.best_solutions(&budget).unwrap();
        assert_eq!(parts.is_empty(), best.is_empty(), "seed {seed}");
        for mut part in parts {
            let own: Vec<usize> = (0..3).filter(|&at| part.variables().any(|ty| ty == variables[at])).collect();
            let wanted: BTreeSet<Values> =
                best.iter().map(|all| own.iter().map(|&at| all[at].clone()).collect()).collect();
            let own: Vec<Type> = own.iter().map(|&at| variables[at]).collect();
            let listed = std::iter::from_fn(|| part.next(&budget).unwrap()).map(|solution| values(&solution, &own));
            assert_eq!(listed.take(100).collect::<BTreeSet<_>>(), wanted, "seed {seed}");
            assert!(part.is_complete(), "seed {seed}");
        }
    }
    assert!(several > 15, "{several}");
}
