//! Laws of the solver, on problems over random generic hierarchies.

use fastrand::Rng;
use subsolve::{Answer, Budget, Optimality, Preference, Solution};
use subsolve_bench::planted::Planted;
use subsolve_bench::seeds;
use subsolve_source::Source;
use subsolve_text::{Document, Problem};

fn read(text: &str) -> Problem {
    Document::parse(&Source::new("planted.sub", text), None).unwrap().problem(0).unwrap()
}

fn solved(problem: &Problem, seed: u64) -> Solution {
    match problem.solver.solve(&Budget::steps(50_000_000)) {
        Answer::Sat(solution) => solution,
        Answer::Unsat(conflict) => panic!("seed {seed}: {conflict}"),
        Answer::Unknown(why) => panic!("seed {seed}: {why}"),
    }
}

fn values(problem: &Problem, solution: &Solution) -> Vec<(String, String)> {
    let own = problem.variables().filter(|(name, _)| name.starts_with('v'));
    own.map(|(name, ty)| (name.to_owned(), solution.display(ty))).collect()
}

/// Swaps the sides of some constraints, so that about half of the problems have no solution.
fn mutant(seed: u64) -> Planted {
    let (mut planted, mut rng) = (Planted::new(seed, 12, 30), Rng::with_seed(seed));
    for _ in 0..6 {
        let line = &mut planted.constraints[rng.usize(..30)];
        *line = line.replace("<:", ":>");
    }
    planted
}

#[test]
fn the_steps_for_each_constraint_stay_few_at_ten_times_the_size() {
    for seed in seeds(8) {
        for size in [600, 6000] {
            let steps = solved(&read(&Planted::new(seed, 10 + 10 * (seed as usize % 5), size).text()), seed).steps();
            assert!(steps < 100 * size as u64, "seed {seed}: {steps} steps for {size} constraints");
        }
    }
}

/// A fixed order of decisions takes over 130 steps a constraint on these.
#[test]
fn a_variable_that_keeps_failing_does_not_make_the_search_thrash() {
    for seed in [134, 459, 738, 1786] {
        let steps = solved(&read(&Planted::new(seed, 10 + 10 * (seed as usize % 10), 8000).text()), seed).steps();
        assert!(steps < 60 * 8000, "seed {seed}: {steps} steps");
    }
}

#[test]
fn padding_shuffling_and_renaming_change_no_verdict() {
    let mut counts = [0; 2];
    for seed in seeds(300) {
        let (mut planted, mut rng) = (mutant(seed), Rng::with_seed(seed));
        let verdict = |text: &str| {
            read(text).solver.is_satisfiable(&Budget::default()).unwrap_or_else(|why| panic!("seed {seed}: {why}"))
        };
        let first = verdict(&planted.text());
        counts[usize::from(first)] += 1;
        let padding = Planted::new(seed, 12, 200).constraints.into_iter().map(|line| line.replace("'v", "'w"));
        planted.constraints.extend(padding);
        assert_eq!(verdict(&planted.text()), first, "seed {seed}, padded");
        rng.shuffle(&mut planted.constraints);
        rng.shuffle(&mut planted.declarations);
        assert_eq!(verdict(&planted.text().replace("'v", "'x_").replace('k', "class")), first, "seed {seed}, shuffled");
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn unrelated_constraints_and_declarations_change_no_value() {
    for seed in seeds(200) {
        let (mut planted, mut rng) = (Planted::new(seed, 12, 25), Rng::with_seed(seed));
        let problem = read(&planted.text());
        let alone = values(&problem, &solved(&problem, seed));
        for line in Planted::new(seed, 12, 300).constraints {
            planted.constraints.insert(rng.usize(..=planted.constraints.len()), line.replace("'v", "'w"));
        }
        planted.declarations.extend(["type other(+x) <: another(k0 -> 'x)".to_owned(), "type another(+y)".to_owned()]);
        let problem = read(&planted.text());
        assert_eq!(values(&problem, &solved(&problem, seed)), alone, "seed {seed}");
    }
}

#[test]
fn a_variable_gets_the_least_type_above_what_flows_into_it() {
    let mut compared = 0;
    for seed in seeds(1500) {
        let mut planted = Planted::new(seed, 10, 8);
        let mut problem = read(&planted.text());
        let first = solved(&problem, seed);
        // Gives each variable that has no lower bound its value as one.
        for (name, ty) in problem.variables().map(|(name, ty)| (name.to_owned(), ty)).collect::<Vec<_>>() {
            let value = first.display(ty).replace("'_1", "k0");
            if problem.solver.bounds(ty).0.is_empty() && !value.contains("where") {
                planted.constraints.push(format!("{value} <: '{name}"));
            }
        }
        let mut problem = read(&planted.text());
        let plain = solved(&problem, seed);
        let variables: Vec<_> = problem.variables().map(|(_, ty)| ty).collect();
        variables.iter().for_each(|&variable| problem.solver.prefer(variable, Preference::Low));
        let least = solved(&problem, seed);
        let has_lower_bounds = variables.iter().all(|&variable| !problem.solver.bounds(variable).0.is_empty());
        if least.optimality() == Some(Optimality::Extreme) && has_lower_bounds {
            compared += 1;
            assert_eq!(values(&problem, &plain), values(&problem, &least), "seed {seed}:\n{}", planted.text());
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn solving_again_costs_about_the_change_and_gives_a_solution() {
    for seed in seeds(6) {
        let whole = read(&Planted::new(seed, 20, 3000).text());
        let all: Vec<_> = whole.solver.constraints().map(|(low, high, _)| (low, high)).collect();
        let mut solver = subsolve::Solver::new(whole.solver.signature());
        solver.set_recursive(whole.solver.is_recursive());
        let mut copies = rustc_hash::FxHashMap::default();
        let (mut steps, mut last) = (Vec::new(), None);
        for (at, &(low, high)) in all.iter().enumerate() {
            let [low, high] = [low, high].map(|ty| {
                let layer = whole.solver.view(ty).map(|part| *copies.entry(part).or_insert_with(|| solver.fresh()));
                *copies.entry(ty).or_insert_with(|| solver.build(layer))
            });
            solver.subtype(low, high, ());
            if at + 200 >= all.len() {
                let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!("seed {seed}") };
                steps.push(solution.steps());
                last = Some((solution, at)).filter(|_| at + 1 == all.len());
            }
        }
        let (mut solution, _) = last.unwrap();
        for (low, high, ()) in solver.constraints() {
            assert!(solution.is_subtype(solution.get(low).unwrap(), solution.get(high).unwrap()), "seed {seed}");
        }
        let first = steps[0];
        steps.sort_unstable();
        assert!(steps[steps.len() / 2] * 50 < first, "seed {seed}: {first} steps, and then {steps:?}");
    }
}
