//! The library's API on worked examples, among them those of Coquery and Fages (2003).

use std::sync::atomic::{AtomicUsize, Ordering};

use subsolve::Variance::{Co, Contra};
use subsolve::{
    Answer, Budget, ConflictKind, Head, Optimality, Pattern, Preference, Signature, Solution, Solver, Type, Unknown,
};

fn solved<O: Clone>(solver: &Solver<O>) -> Solution {
    match solver.solve(&Budget::default()) {
        Answer::Sat(solution) => solution,
        _ => panic!("there is a solution"),
    }
}

fn numbers() -> (Signature, [Head; 4]) {
    let mut declared = Signature::builder();
    let [int, real, text] = ["int", "real", "text"].map(|name| declared.constant(name));
    let list = declared.constructor("list", [("elem", Co)]);
    declared.order(int, real);
    (declared.build().unwrap(), [int, real, text, list])
}

/// The paper's picture is missing from our copy. This order gives every set and bound that its text works out.
#[test]
fn the_joins_and_meets_of_example_1() {
    let mut declared = Signature::builder();
    let [k0, k1] = ["k0", "k1"].map(|name| declared.constant(name));
    let k2 = declared.constructor("k2", [("l1", Co), ("l2", Co), ("l3", Co)]);
    let k3 = declared.constructor("k3", [("l2", Co), ("l3", Co)]);
    let [k4, k5] = [("k4", "l2"), ("k5", "l3")].map(|(name, label)| declared.constructor(name, [(label, Co)]));
    [(k4, k3), (k5, k3), (k3, k2), (k2, k0), (k1, k0)].into_iter().for_each(|(low, high)| declared.order(low, high));
    let mut solver: Solver = Solver::new(&declared.build().unwrap());
    let [k4_k1, k5_k1, k4_k0] = [(k4, k1), (k5, k1), (k4, k0)].map(|(head, arg)| solver.apply(head, [arg]));
    let definition_8 = [k4_k1, k5_k1].map(|arg| solver.apply(k4, [arg]));
    let definition_6 = [solver.apply(k2, [k0.into(), k1.into(), k4_k0]), solver.apply(k3, [k1.into(), k5_k1])];
    let mut solution = solved(&solver);
    let mut bound = |types: [Type; 2], up: bool| {
        let (nodes, budget) = (types.map(|ty| solution.get(ty).unwrap()), Budget::default());
        let found = if up { solution.join(&nodes, &budget) } else { solution.meet(&nodes, &budget) };
        found.unwrap().map(|node| solution.type_ref(node).to_string())
    };
    assert_eq!(bound(definition_8, true).unwrap(), "k4(k3(k1, k1))");
    assert_eq!(bound(definition_8, false), None);
    // The label l3 is not usable below them, so the meet drops it.
    assert_eq!(bound(definition_6, false).unwrap(), "k4(k1)");
    assert_eq!(bound(definition_6, true).unwrap(), "k2(k0, k1, k3(k0, k1))");
}

#[test]
fn lists_of_unrelated_elements_join_to_nhlist() {
    let mut declared = Signature::builder();
    let [int, nhlist] = ["int", "nhlist"].map(|name| declared.constant(name));
    let list = declared.constructor("list", [("elem", Co)]);
    declared.order(list, nhlist);
    let mut solver = Solver::new(&declared.build().unwrap());
    let alpha = solver.fresh();
    for element in [nhlist, int] {
        let bound = solver.apply(list, [element]);
        solver.subtype(bound, alpha, ());
    }
    solver.prefer(alpha, Preference::Low);
    let solution = solved(&solver);
    assert_eq!((solution.display(alpha).as_str(), solution.optimality()), ("nhlist", Some(Optimality::Extreme)));
}

#[test]
fn a_contravariant_system_has_two_incomparable_solutions() {
    let (signature, [int, real, ..]) = numbers();
    let mut solver = Solver::new(&signature);
    let [alpha, beta] = [solver.fresh(), solver.fresh()];
    let function = solver.function(alpha, alpha);
    solver.equal(beta, function, ());
    solver.subtypes([(int.into(), alpha), (alpha, real.into())], ());
    [alpha, beta].into_iter().for_each(|variable| solver.prefer(variable, Preference::High));
    assert_eq!(solved(&solver).optimality(), Some(Optimality::OneOfSeveral));
    let mut part = solver.best_solutions(&Budget::default()).unwrap().remove(0);
    let listed: Vec<String> =
        std::iter::from_fn(|| part.next(&Budget::default()).unwrap()).map(|found| found.display(beta)).collect();
    assert_eq!((&listed[..], part.is_complete()), (&["real -> real", "int -> int"].map(String::from)[..], true));
}

#[test]
fn recursive_types_have_joins() {
    let (signature, [int, real, ..]) = numbers();
    let mut solver = Solver::new(&signature);
    solver.set_recursive(true);
    let streams = [[("head", int), ("size", int)], [("head", real), ("other", int)]].map(|fields| {
        let stream = solver.fresh();
        let record = solver.record(fields.map(|(name, ty)| (name, ty.into())).into_iter().chain([("tail", stream)]));
        solver.equal(stream, record, ());
        stream
    });
    let mut solution = solved(&solver);
    let nodes = streams.map(|stream| solution.get(stream).unwrap());
    let join = solution.join(&nodes, &Budget::default()).unwrap().unwrap();
    assert_eq!(solution.type_ref(join).to_string(), "'t1 where 't1 = {head: real, tail: 't1}");
    assert!(solution.is_subtype(nodes[0], join) && !solution.is_subtype(join, nodes[0]));
}

#[test]
fn bounds_and_candidates_follow_each_change() {
    let (signature, [int, real, text, list]) = numbers();
    let mut solver = Solver::new(&signature);
    let [items, element] = [solver.fresh(), solver.fresh()];
    let [given, wanted] = [int.into(), element].map(|arg: Type| solver.apply(list, [arg]));
    solver.subtype(given, items, "literal");
    solver.subtype(items, wanted, "loop");
    assert_eq!((solver.bounds(element), solver.candidates(element)), ((vec![int.into()], vec![]), vec![int, real]));
    let trial = solver.snapshot();
    solver.subtype(element, text, "use");
    let conflict = solver.check().unwrap();
    assert_eq!((conflict.kind(), conflict.origins()), (ConflictKind::Clash, &["literal", "loop", "use"][..]));
    assert_eq!((conflict.lower_bounds(), conflict.upper_bounds()), (&[int.into()][..], &[text.into()][..]));
    solver.rollback(trial);
    assert_eq!(solver.candidates(element), [int, real]);
}

#[test]
fn classes_can_be_declared_between_solves() {
    let (signature, [int, _, text, _]) = numbers();
    let mut solver = Solver::new(&signature);
    let either = solver.fresh();
    solver.subtypes([(int.into(), either), (text.into(), either)], 1);
    assert!(solver.solve(&Budget::default()).is_unsat());
    solver.subtype(int, text, 2);
    assert!(solver.has_clash());
    let mut declared = signature.extend();
    declared.order(int, text);
    solver.set_signature(&declared.build().unwrap());
    assert!(!solver.has_clash());
    assert_eq!(solved(&solver).display(either), "text");
}

#[test]
fn a_rigid_variable_is_known_only_by_its_bounds() {
    let mut declared = Signature::builder();
    let (int, ord) = (declared.constant("int"), declared.constructor("ord", [("other", Contra)]));
    let mut solver = Solver::new(&declared.build().unwrap());
    let [t, other_t] = [(); 2].map(|()| solver.rigid("T", &[], |t| vec![Pattern::apply(ord, [t.into()])]).unwrap());
    for (argument, fits) in [(t, true), (other_t, false), (int, false)] {
        let trial = solver.snapshot();
        let wanted = solver.apply(ord, [argument]);
        solver.subtype(t, wanted, ());
        assert_eq!(solver.solve(&Budget::default()).is_sat(), fits);
        solver.rollback(trial);
    }
}

#[test]
fn misuse_is_an_answer_and_not_a_panic() {
    let (signature, [int, _, _, list]) = numbers();
    let misuses: [&dyn Fn(&mut Solver); 9] = [
        &|solver| _ = solver.apply(list, [int, int]),
        &|solver| solver.subtype(list, int, ()),
        &|solver| _ = solver.tuple([int]),
        &|solver| {
            let any = solver.wildcard(subsolve::Wildcard::Any);
            solver.apply(list, [any]);
        },
        &|solver| {
            let (_, foreign) = (solver.fresh(), Solver::<()>::new(&signature).fresh());
            solver.subtype(foreign, int, ());
        },
        &|solver| {
            let (trial, gone) = (solver.snapshot(), solver.fresh());
            solver.rollback(trial);
            solver.fresh();
            solver.subtype(gone, int, ());
        },
        &|solver| {
            let (trial, gone) = (solver.snapshot(), solver.rigid("T", &[], |_| Vec::new()).unwrap());
            solver.rollback(trial);
            solver.rigid("T", &[], |_| Vec::new()).unwrap();
            solver.subtype(gone, int, ());
        },
        &|solver| _ = solver.record([("a", int.into()), ("a", int.into())]),
        &|solver| solver.subtype(Solver::<()>::new(&signature).fresh(), int, ()),
    ];
    for misuse in misuses {
        let mut solver = Solver::new(&signature);
        misuse(&mut solver);
        assert!(matches!(solver.solve(&Budget::default()), Answer::Unknown(Unknown::Misuse(_))));
    }
}

#[test]
fn a_solve_can_be_cancelled_and_a_signature_shared() {
    let (signature, [int, ..]) = numbers();
    let chain = || {
        let mut solver = Solver::new(&signature);
        (0..50_000).fold(Type::from(int), |low, _| {
            let high = solver.fresh();
            solver.equal(low, high, ());
            high
        });
        solver
    };
    let polls = AtomicUsize::new(0);
    let budgets = [
        Budget::unlimited().cancel_when(move || polls.fetch_add(1, Ordering::Relaxed) > 1),
        Budget::steps(100),
        Budget::default(),
    ];
    let verdicts = std::thread::scope(|scope| {
        budgets
            .each_ref()
            .map(|budget| scope.spawn(|| chain().is_satisfiable(budget)))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(verdicts, [Err(Unknown::Cancelled), Err(Unknown::OutOfSteps), Ok(true)]);
}

#[test]
fn a_solved_type_is_adopted_with_its_cycles_and_its_free_parts() {
    let (signature, [int, real, text, _]) = numbers();
    let mut first: Solver = Solver::new(&signature);
    first.set_recursive(true);
    let [stream, free] = [(); 2].map(|()| first.fresh());
    let identity = first.function(free, free);
    let layer = first.record([("next", stream), ("item", int.into()), ("map", identity)]);
    first.equal(stream, layer, ());
    let solution = solved(&first);
    for (item, fits) in [(real, true), (text, false)] {
        let mut second: Solver = Solver::new(&signature);
        second.set_recursive(true);
        let on_text = second.function(text, text);
        let inner = second.record([("map", on_text), ("item", item.into())]);
        let wanted = second.record([("next", inner)]);
        let adopted = second.adopt(&solution, solution.get(stream).unwrap(), ());
        second.subtype(adopted, wanted, ());
        assert_eq!(second.is_satisfiable(&Budget::default()), Ok(fits));
    }
}

#[test]
fn a_pattern_is_filled_or_the_missing_label_is_named() {
    let (signature, [int, _, _, list]) = numbers();
    let pattern = Pattern::record([("all", Pattern::apply(list, [Pattern::label("T")]))]);
    let mut solver: Solver = Solver::new(&signature);
    let filled = solver.fill(&pattern, &[("T", int.into())]);
    assert_eq!(solved(&solver).display(filled), "{all: list(int)}");
    solver.fill(&pattern, &[]);
    assert!(matches!(solver.is_satisfiable(&Budget::default()), Err(Unknown::Misuse(what)) if what.contains("`T`")));
}

/// One connected system, in which each link has a choice of fields to make. The budget allows only linear work.
#[test]
fn large_generic_and_recursive_systems_cost_steps_in_proportion() {
    let (numbers, [int, real, text, list]) = numbers();
    let mut declared = numbers.extend();
    let ord = declared.constructor("ord", [("other", Contra)]);
    declared.supertype(real, Pattern::apply(ord, [real.into()]));
    for (signature, recursive) in [(declared.build().unwrap(), false), (numbers, true)] {
        let mut solver: Solver = Solver::new(&signature);
        solver.set_recursive(recursive);
        let [item, stream, view] = [(); 3].map(|()| solver.fresh());
        solver.subtype(int, item, ());
        let layer = solver.record([("item", item), ("rest", if recursive { stream } else { item })]);
        solver.equal(stream, layer, ());
        let wider = solver.record([("item", real.into()), ("rest", if recursive { view } else { item })]);
        solver.subtypes([(stream, view), (view, wider)], ());
        let links = 2000;
        for _ in 0..links {
            let (either, items) = (solver.fresh(), solver.apply(list, [item]));
            let [a, b] = [int, text].map(|other| solver.record([("all", items), ("other", other.into())]));
            solver.subtypes([(a, either), (b, either)], ());
        }
        let Answer::Sat(solution) = solver.solve(&Budget::steps(links * 1000)) else {
            panic!("recursive: {recursive}")
        };
        assert_eq!(solution.display(item), "int");
        assert!(solution.display(view).contains("{item: int, rest: "));
    }
}

#[test]
fn constraints_keep_their_origins_in_groups_of_any_size_and_through_rollbacks() {
    let (signature, [int, real, text, _]) = numbers();
    for seed in 0..50 {
        let (mut rng, mut solver, mut origins) = (fastrand::Rng::with_seed(seed), Solver::new(&signature), Vec::new());
        let (variable, harmless) = (solver.fresh(), (Type::from(int), Type::from(real)));
        let clashing = [(3, (int.into(), variable)), (8, (variable, text.into()))];
        for origin in 0..12 {
            let undone = solver.snapshot();
            solver.subtypes(vec![harmless; rng.usize(..4)], usize::MAX);
            solver.rollback(undone);
            let mut pairs = vec![harmless; rng.usize(..4)];
            pairs.extend(clashing.iter().filter(|planted| planted.0 == origin).map(|planted| planted.1));
            rng.shuffle(&mut pairs);
            origins.extend(vec![origin; pairs.len()]);
            solver.subtypes(pairs, origin);
        }
        assert_eq!(solver.constraints().map(|(_, _, &origin)| origin).collect::<Vec<_>>(), origins, "seed {seed}");
        let conflicts = solver.conflicts(&Budget::default()).unwrap();
        assert!(matches!(&conflicts[..], [only] if only.origins() == [3, 8] && only.is_minimal()), "seed {seed}");
    }
}

#[test]
fn a_rigid_variable_does_not_escape_its_level() {
    let (signature, [.., list]) = numbers();
    let mut solver = Solver::new(&signature);
    let (outer, _level) = (solver.fresh(), solver.enter_level());
    let (rigid, inner) = (solver.rigid("T", &[], |_| Vec::new()).unwrap(), solver.fresh());
    solver.subtype(rigid, inner, 1);
    assert_eq!(solved(&solver).display(inner), "T");
    let items = solver.apply(list, [inner]);
    solver.subtype(items, outer, 2);
    let Answer::Unsat(conflict) = solver.solve(&Budget::default()) else { panic!("`T` escapes") };
    assert_eq!(
        (conflict.kind(), conflict.to_string()),
        (ConflictKind::Escape, "`T` would escape its scope".to_owned())
    );
}

#[test]
fn a_scheme_keeps_its_unions_and_its_choices() {
    let (signature, [int, real, text, _]) = numbers();
    let mut solver = Solver::new(&signature);
    let (level, [argument, result]) = (solver.enter_level(), [(); 2].map(|()| solver.fresh()));
    let overloads = [int, text].map(|ty| solver.function(ty, ty));
    let (overloads, ty) = (solver.intersection(overloads), solver.function(argument, result));
    solver.subtype(overloads, ty, ());
    let scheme = solver.generalise(level, ty);
    for (given, wanted, fits) in [(int, real, true), (text, text, true), (text, real, false)] {
        let (trial, used) = (solver.snapshot(), solver.instantiate(&scheme, ()));
        let call = solver.function(given, wanted);
        solver.subtype(used, call, ());
        assert_eq!(solver.solve_since(&trial, &Budget::default()).is_sat(), fits);
        solver.rollback(trial);
    }
}

#[test]
fn a_scheme_keeps_the_bounds_of_a_variable_that_is_equal_to_a_union() {
    let (signature, [int, real, text, _]) = numbers();
    let mut solver = Solver::new(&signature);
    [subsolve::Feature::Unions, subsolve::Feature::Intersections].into_iter().for_each(|kind| solver.allow(kind));
    solver.set_recursive(true);
    let (level, [whole, member]) = (solver.enter_level(), [(); 2].map(|()| solver.fresh()));
    let (union, ty) = (solver.union([member, int.into()]), solver.function(whole, whole));
    solver.equal(whole, union, ());
    solver.subtype(whole, real, ());
    let scheme = solver.generalise(level, ty);
    for (given, fits) in [(real, true), (text, false)] {
        let call = |solver: &mut Solver| {
            let (used, result) = (solver.instantiate(&scheme, ()), solver.fresh());
            let call = solver.function(given, result);
            solver.subtype(used, call, ());
        };
        assert_eq!(solver.would_hold(&Budget::default(), call), Ok(fits));
    }
}

#[test]
fn a_cycle_through_a_wildcard_is_adopted_and_generalised() {
    let mut declared = Signature::builder();
    let cell = declared.constructor("cell", [("held", subsolve::Variance::Invariant)]);
    let mut solver: Solver = Solver::new(&declared.build().unwrap());
    solver.allow(subsolve::Feature::Wildcards);
    solver.set_recursive(true);
    let (level, knot) = (solver.enter_level(), solver.fresh());
    for _ in 0..2 {
        let wildcard = solver.wildcard(subsolve::Wildcard::Extends(knot));
        let layer = solver.apply(cell, [wildcard]);
        solver.equal(knot, layer, ());
    }
    let solution = solved(&solver);
    let adopted = solver.adopt(&solution, solution.get(knot).unwrap(), ());
    solver.equal(adopted, knot, ());
    solved(&solver);
    let scheme = solver.generalise(level, knot);
    let used = solver.instantiate(&scheme, ());
    assert_eq!(solved(&solver).display(used), "'t1 where 't1 = cell(+'t1)");
}

#[test]
fn solving_again_does_not_keep_a_value_that_only_came_from_above() {
    let (signature, [int, real, ..]) = numbers();
    let mut solver: Solver = Solver::new(&signature);
    for _ in 0..200 {
        let unrelated = solver.fresh();
        solver.subtype(int, unrelated, ());
    }
    let [parameter, result] = [(); 2].map(|()| solver.fresh());
    solver.subtype(parameter, real, ());
    solver.subtype(parameter, result, ());
    solved(&solver);
    solver.subtype(int, result, ());
    assert_eq!([parameter, result].map(|ty| solved(&solver).display(ty)), ["int", "int"]);
}

#[test]
fn a_written_union_is_generalised_where_values_have_only_intersections() {
    let (signature, [int, _, text, _]) = numbers();
    let mut solver: Solver = Solver::new(&signature);
    solver.allow(subsolve::Feature::Intersections);
    let (level, union) = (solver.enter_level(), solver.union([int, text]));
    let scheme = solver.generalise(level, union);
    let used = solver.instantiate(&scheme, ());
    assert_eq!(solver.type_ref(used).to_string(), "int | text");
}

#[test]
fn with_unions_a_join_is_one() {
    let (signature, [int, real, text, _]) = numbers();
    let mut solver: Solver = Solver::new(&signature);
    solver.allow(subsolve::Feature::Unions);
    let mut solution = solved(&solver);
    let nodes = [int, text, real].map(|ty| solution.get(ty).unwrap());
    let join = solution.join(&nodes, &Budget::default()).unwrap().unwrap();
    assert_eq!(solution.type_ref(join).to_string(), "text | real");
}

#[test]
fn a_join_is_no_wider_than_the_union_of_literals() {
    let mut declared = Signature::builder();
    let [one, two, int] = ["one", "two", "int"].map(|name| declared.constant(name));
    for literal in [one, two] {
        declared.order(literal, int);
        declared.widen(literal);
    }
    let mut solver: Solver = Solver::new(&declared.build().unwrap());
    solver.allow(subsolve::Feature::Unions);
    let mut solution = solved(&solver);
    let nodes = [one, two].map(|ty| solution.get(ty).unwrap());
    let join = solution.join(&nodes, &Budget::default()).unwrap().unwrap();
    assert_eq!(solution.type_ref(join).to_string(), "one | two");
}

/// `text` is below `seq(char)` alone, so `seq(text)` is neither better nor worse.
#[test]
fn the_lowest_head_is_not_the_least_type_if_its_supertype_has_arguments() {
    let mut declared = Signature::builder();
    let [char, text] = ["char", "text"].map(|name| declared.constant(name));
    let seq = declared.constructor("seq", [("item", subsolve::Variance::Co)]);
    declared.supertype(text, Pattern::apply(seq, [char.into()]));
    let mut solver: Solver = Solver::new(&declared.build().unwrap());
    let [whole, item] = [(); 2].map(|()| solver.fresh());
    let bound = solver.apply(seq, [item]);
    solver.subtype(whole, bound, ());
    solver.prefer(whole, subsolve::Preference::Low);
    let solution = solved(&solver);
    assert_eq!((&*solution.display(whole), solution.optimality()), ("text", Some(subsolve::Optimality::Optimal)));
    solver.subtype(text, whole, ());
    assert_eq!(solved(&solver).optimality(), Some(subsolve::Optimality::Extreme));
}

/// Each leaf of `tree` is pinned to its own path, so the one solution has 2^24 different leaves.
#[test]
fn over_lattices_a_solution_that_is_too_large_is_omitted() {
    const LEVELS: usize = 24;
    let (signature, [int, real, ..]) = numbers();
    let mut solver: Solver = Solver::new(&signature);
    let tree = solver.fresh();
    for (level, bound) in (0..LEVELS).flat_map(|level| [(level, 0), (level, 1)]) {
        let mut leaf =
            |own: Head| solver.tuple((0..LEVELS).map(|at| if at == level { own } else { [int, real][bound] }));
        let mut halves = [leaf(int), leaf(real)];
        (0..level).for_each(|_| halves = halves.map(|half| solver.tuple([half, half])));
        let whole = (level + 1..LEVELS).fold(solver.tuple(halves), |part, _| solver.tuple([part, part]));
        let (low, high) = if bound == 0 { (whole, tree) } else { (tree, whole) };
        solver.subtype(low, high, ());
    }
    let solution = solved(&solver);
    assert!(solution.omitted().is_some() && solution.get(tree).is_none());
}

#[test]
fn shapes_pass_the_occurs_check_again_after_a_rollback() {
    let (signature, [int, real, text, list]) = numbers();
    let (mut solver, mut shapes): (Solver, _) = (Solver::new(&signature), subsolve::Shapes::default());
    let [x, y] = [(); 2].map(|()| solver.fresh());
    // A constant ties no two variables together.
    for (variable, constant) in [(x, int), (y, int), (y, real)] {
        assert_eq!(shapes.equate(&solver, variable, constant), None);
    }
    assert_eq!(shapes.terms(&solver, x), [int.into()]);

    let trial = solver.snapshot();
    let many = solver.apply(list, [x]);
    assert_eq!(shapes.equate(&solver, x, many), Some([int.into(), many]));
    assert!(!shapes.are_finite(&solver));
    solver.rollback(trial);
    assert!(shapes.are_finite(&solver));
    let z = solver.fresh();
    assert_eq!(shapes.equate(&solver, z, text), None);
    assert_eq!(shapes.equate(&solver, many, text), None);
    assert_eq!(shapes.terms(&solver, x), [int.into()]);
}

#[test]
fn a_snapshot_that_was_passed_over_or_is_anothers_is_misuse() {
    let signature = Signature::builder().build().unwrap();
    let [mut solver, mut other] = [(); 2].map(|()| Solver::<()>::new(&signature));
    let (outer, inner, foreign) = (solver.snapshot(), solver.snapshot(), solver.snapshot());
    solver.rollback(outer);
    for (solver, snapshot) in [(&mut solver, inner), (&mut other, foreign)] {
        assert!(solver.solve(&Budget::default()).is_sat());
        solver.rollback(snapshot);
        assert!(matches!(solver.solve(&Budget::default()), Answer::Unknown(Unknown::Misuse(_))));
    }
}
