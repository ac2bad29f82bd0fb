//! Large systems whose shapes have cycles. Each budget allows only linear work.

use subsolve::{Answer, Budget, Head, Signature, Solver, Type};

const LINKS: usize = 3000;

fn budget() -> Budget {
    Budget::steps(400 * LINKS as u64)
}

/// A value passes through a long path of variables. Beside it, a record's field is also a view of that record.
fn pipeline(signature: &Signature, value: impl Fn(&mut Solver<usize>) -> Type) -> (Solver<usize>, Vec<Type>) {
    let mut solver = Solver::new(signature);
    let (view, empty) = (solver.fresh(), solver.record([]));
    let holder = solver.record([("inner", view)]);
    solver.subtypes([(holder, view), (view, empty)], usize::MAX);
    let mut path = vec![value(&mut solver)];
    for link in 0..LINKS {
        path.push(solver.fresh());
        solver.subtype(path[link], path[link + 1], link);
        // A variable that is in a term is not merged into the one before it.
        solver.tuple([path[link]; 2]);
    }
    (solver, path)
}

fn numbers() -> (Signature, [Head; 4]) {
    let mut declared = Signature::builder();
    let [nat, int, real, top] = ["nat", "int", "real", "top"].map(|name| declared.constant(name));
    declared.order(nat, int);
    declared.order(int, real);
    declared.order_others(&[], &[top], &[]);
    (declared.build().unwrap(), [nat, int, real, top])
}

#[test]
fn a_variable_gets_the_least_function_and_the_labels_that_are_asked_for() {
    let (signature, [nat, int, real, _]) = numbers();
    let value = |solver: &mut Solver<usize>, argument: Head, result: Head| {
        let (call, tag) = (solver.function(argument, result), solver.variant([("some", result.into())]));
        let pair = solver.tuple([call, tag]);
        solver.record([("pair", pair)])
    };
    let (mut solver, path) = pipeline(&signature, |solver| value(solver, real, nat));
    let (other, wanted) = (value(&mut solver, int, int), value(&mut solver, nat, real));
    solver.subtypes([(other, path[LINKS / 2]), (path[LINKS], wanted)], LINKS);
    let Answer::Sat(solution) = solver.solve(&budget()) else { panic!("there is a solution") };
    assert_eq!(solution.display(path[1]), "{pair: (real -> nat, [some: nat])}");
    assert_eq!(solution.display(path[LINKS]), "{pair: (int -> int, [some: int])}");
}

#[test]
fn a_late_bound_changes_a_head() {
    let (signature, [nat, ..]) = numbers();
    let (mut solver, path) = pipeline(&signature, |solver| solver.function(nat, nat));
    solver.subtype(nat, path[LINKS / 2], LINKS);
    let Answer::Sat(solution) = solver.solve(&budget()) else { panic!("there is a solution") };
    assert_eq!([1, LINKS].map(|at| solution.display(path[at])), ["nat -> nat", "top"]);
}

#[test]
fn a_type_that_holds_itself_is_a_small_core_unless_a_bottom_ends_it() {
    for (in_record, has_bottom) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut declared = Signature::builder();
        let [int, bottom] = ["int", "bottom"].map(|name| declared.constant(name));
        declared.order_others(&[bottom][..usize::from(has_bottom)], &[], &[]);
        let (mut solver, path) = pipeline(&declared.build().unwrap(), |_| int.into());
        let [inner, outer, user] = [(); 3].map(|()| solver.fresh());
        let holder = if in_record { solver.record([("next", inner)]) } else { solver.function(int, inner) };
        let both = solver.tuple([path[7], inner]);
        solver.subtype(inner, outer, LINKS);
        solver.subtype(outer, holder, LINKS + 1);
        solver.subtype(both, user, LINKS + 2);
        match solver.solve(&budget()) {
            Answer::Sat(solution) if has_bottom => assert!(solution.display(inner).contains("bottom")),
            Answer::Unsat(conflict) if !has_bottom => assert_eq!(conflict.origins(), [LINKS, LINKS + 1]),
            _ => panic!("in a record: {in_record}, with a bottom: {has_bottom}"),
        }
    }
}

#[test]
fn shapes_that_differ_along_a_zigzag_are_a_small_core() {
    let mut declared = Signature::builder();
    let int = declared.constant("int");
    let (mut solver, path) = pipeline(&declared.build().unwrap(), |_| int.into());
    let [left, middle, right] = [(); 3].map(|()| solver.fresh());
    let (function, pair) = (solver.function(path[7], int), solver.tuple([int, int]));
    for (at, (low, high)) in [(function, left), (middle, left), (middle, right), (pair, right)].into_iter().enumerate()
    {
        solver.subtype(low, high, LINKS + at);
    }
    let Answer::Unsat(conflict) = solver.solve(&budget()) else { panic!("a function is no pair") };
    assert_eq!(conflict.origins().iter().map(|origin| origin - LINKS).sum::<usize>(), 1 + 2 + 3);
    assert!(conflict.is_minimal() && conflict.origins().len() == 4);
}

#[test]
fn a_conflict_in_an_argument_or_a_missing_field_has_its_path_as_the_core() {
    let (signature, [nat, int, ..]) = numbers();
    for field in ["size", "weight"] {
        let (mut solver, path) = pipeline(&signature, |solver| solver.record([("size", int.into())]));
        let wanted = solver.record([(field, nat.into())]);
        solver.subtype(path[5], wanted, LINKS);
        let Answer::Unsat(conflict) = solver.solve(&budget()) else { panic!("`{field}` is no `nat`") };
        assert!(conflict.is_minimal());
        assert_eq!(conflict.origins(), [0, 1, 2, 3, 4, LINKS]);
    }
}

#[test]
fn a_cycle_through_a_hub_costs_only_the_change() {
    let mut solver = Solver::new(&Signature::builder().build().unwrap());
    let [hub, item] = [(); 2].map(|()| solver.fresh());
    let pair = solver.tuple([item; 2]);
    solver.subtype(pair, hub, LINKS);
    let users: Vec<Type> = (0..LINKS).map(|_| solver.fresh()).collect();
    (0..LINKS).for_each(|at| solver.subtype(hub, users[at], at));
    for at in [0, 1, 7, LINKS - 1] {
        assert!(solver.solve(&budget()).is_sat());
        let trial = solver.snapshot();
        solver.subtype(item, users[at], LINKS + 1);
        let steps = if at == 0 { budget() } else { Budget::steps(LINKS as u64) };
        let Answer::Unsat(conflict) = solver.solve(&steps) else { panic!("an item is not as large as its pair") };
        assert_eq!(conflict.origins(), [LINKS, at, LINKS + 1]);
        solver.rollback(trial);
    }
}
