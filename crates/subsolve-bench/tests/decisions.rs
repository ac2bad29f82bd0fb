//! Small problems on which a careless order of decisions gives a worse value, takes exponential time, or never ends.

use subsolve::{Answer, Budget, Optimality, Solution};
use subsolve_source::Source;
use subsolve_text::{Document, Problem};

const CLASSES: &str = "type cat, dog <: pet\ntype seq(+e), list(+e), cell(=e)\ntype list <: seq('e)\n";

fn read(lines: &str) -> Problem {
    Document::parse(&Source::new("decisions.sub", format!("{CLASSES}{lines}")), None).unwrap().problem(0).unwrap()
}

/// The solution, which may take this many steps, and its values.
fn solved(lines: &str, steps: u64) -> (Solution, Vec<String>) {
    let problem = read(lines);
    let Answer::Sat(solution) = problem.solver.solve(&Budget::steps(steps)) else { panic!("no solution of {lines}") };
    let values = problem.variables().map(|(name, ty)| format!("{name} = {}", solution.display(ty))).collect();
    (solution, values)
}

#[test]
fn a_conflict_at_the_bottom_of_a_deep_type_blames_no_guess_above_it() {
    let depth = 30;
    let mut lines = "dog <: 'arg\n'arg -> pet <: 'l0\n".to_owned();
    lines.extend((0..depth).map(|at| format!("list('l{at}) <: 'l{}\n", at + 1)));
    lines += &format!("list({}cat -> pet{}) <: 'x <: 'y <: seq('l{depth})", "list(".repeat(depth), ")".repeat(depth));
    assert_eq!(solved(&lines, 20_000).1[0], "arg = pet");
}

#[test]
fn a_guess_does_not_keep_adding_a_field_to_a_preferred_record() {
    let (_, values) = solved("prefer low 'a, 'b\n'c <: 'a\n'c <: 'b <: 'd <: {size: 'e}", 20_000);
    assert!(values[0].starts_with("a = {"), "{values:?}");
}

#[test]
fn a_low_record_has_the_fields_of_a_high_one_below_it() {
    let lines = "type bot <: _ <: top\nprefer high 'a\nprefer low 'b\n'a <: 'c <: {size: pet}\n'c <: 'b";
    let (solution, values) = solved(lines, 5_000_000);
    assert_eq!(values[..2], ["a = {size: pet}", "b = {size: pet}"]);
    assert_ne!(solution.optimality(), Some(Optimality::Unproven));
}

#[test]
fn an_argument_waits_for_the_open_variables_above_it() {
    let (_, values) = solved("'f :> 'a -> cat\n'f :> 'b -> cat\n'f <: dog -> 'r\npet <: 'a\npet <: 'b", 20_000);
    assert_eq!(values[0], "f = pet -> cat");
}

#[test]
fn an_equation_under_an_invariant_label_does_not_raise_what_flows_into_it() {
    let lines = "cat <: 'e\nlist('e) <: 'l\ncell('l) <: 'c\ncell(list(pet)) <: 'c";
    assert_eq!(solved(lines, 20_000).1[..2], ["e = cat", "l = list(pet)"]);
}

#[test]
fn a_search_that_gives_up_a_preference_starts_again_from_its_solution() {
    let order = "type nat <: int <: real <: ord(real)\ntype list(+e), cell(=e), seq(+e), ord(-o)\n\
                 type fish <: pet\ntype pet, furry <: animal <: ord(animal)\n";
    let knot = "prefer low 'a, 'b\nprefer high 'c\n'a <: 'd <: 'e -> 'f\nfish <: 'g\n\
                'g -> 'f <: 'h <: 'b <: 'i <: 'e -> 'j\n('e, 'k) <: 'l <: 'c\n";
    let problem = Document::parse(&Source::new("", format!("{order}{knot}")), None).unwrap().problem(0).unwrap();
    let Answer::Sat(solution) = problem.solver.solve(&Budget::steps(400_000)) else { panic!("no solution") };
    assert_ne!(solution.optimality(), Some(Optimality::Unproven));
}

#[test]
fn copies_take_the_value_that_flows_into_them_and_stay_in_a_core() {
    let lines = "'c <: 'd\n'b <: 'c\nlist(cat) <: 'a\n'a <: 'b\n'd <: 'a\ncat <: 'e <: 'f\n'g <: 'h <: pet\n'g <: dog";
    let values = solved(lines, 20_000).1;
    assert_eq!(values[..4], ["c", "d", "b", "a"].map(|name| format!("{name} = list(cat)")));
    assert_eq!(values[4..], ["e = cat", "f = cat", "g = dog", "h = pet"]);
    let problem = read("'b <: 'c\n'a <: 'b\n'a <: 'd\ncat <: 'a\n'c <: dog");
    let Answer::Unsat(conflict) = problem.solver.solve(&Budget::default()) else { panic!("it has no solution") };
    let mut core: Vec<&str> = conflict.origins().iter().map(|span| &problem.source.text()[span.range()]).collect();
    core.sort_unstable();
    assert_eq!(core, ["'a <: 'b", "'b <: 'c", "'c <: dog", "cat <: 'a"]);
}

#[test]
fn a_join_or_a_meet_does_not_walk_the_hierarchy() {
    let class = |at: usize| format!("type k{} <: k{at}\ntype j{at} <: k{at}\ntype l{at} <: a, b\n", at + 1);
    let uses = |at: usize| format!("j{at} <: 'v{at}\nj{} <: 'v{at}\n'w{at} <: k{at}\n'w{at} <: end\n", 2999 - at);
    let lines: String = (0..3000).map(class).chain((0..1000).map(uses)).collect();
    let values = solved(&format!("type k3000 <: end\n{lines}'x <: a\n'x <: b"), 100_000).1;
    assert_eq!(values[14..16], ["v7 = k7", "w7 = k3000"]);
    assert_eq!(values[2000], "x = l0");
}

#[test]
fn a_least_solution_that_is_exponential_gives_way_to_a_small_one() {
    let mut rng = fastrand::Rng::with_seed(1);
    let object = |at: usize| {
        let [a, b, c, d] = [(); 4].map(|()| rng.usize(..400));
        format!("{{a: 'v{a}, b: 'v{b}, c: cat}} <: 'v{at}\n'v{c} <: 'u{at} <: {{a: 'u{d}, c: pet}}\n")
    };
    let objects: String = (0..400).map(object).collect();
    let function = |at: usize| {
        let [a, b, c, d] = [(); 4].map(|()| rng.usize(..400));
        format!("'p{at} -> 'v{a} <: 'v{at}\n'v{b} <: 'v{c} -> 'r{at}\n'r{at} <: 'v{d}\n")
    };
    for lines in [objects, (0..400).map(function).collect()] {
        let Answer::Sat(solution) = read(&format!("types recursive\n{lines}")).solver.solve(&Budget::steps(20_000_000))
        else {
            panic!("no solution")
        };
        assert!(solution.steps() > 500_000, "the least solution was small after all");
    }
}

#[test]
fn a_conflict_along_many_guesses_does_not_come_back_for_each() {
    let kinds = ["nat", "cat", "int", "dog", "text", "pet", "real"];
    let object = |at: usize| {
        let (class, earlier) = (at * 7919 % 61 % (at + 1), at * 104_729 % 67 % (at + 1));
        format!(
            "{{eq: 'c{at} -> text, get: 'g{at}, me: 'c{at}, m{}: nat}} <: 'c{at}\n{} <: 'g{at}\n\
             'c{class} <: 'x{at}\n'x{earlier} <: 'x{at} <: {{me: 'y{at}}}\n'y{at} <: {{get: 'z{at}}}\n",
            at % 20,
            kinds[at % 7]
        )
    };
    let order = "types recursive\ntype nat <: int <: real\ntype text\ntype _ <: top\n";
    let (_, values) = solved(&format!("{order}{}", (0..100).map(object).collect::<String>()), 400_000);
    assert_eq!(values[1], "g0 = nat");
}

#[test]
fn a_join_gives_way_to_the_constants_that_it_is_made_of() {
    let order = "type text\ntype _ <: top\ncat <: 'a\ntext <: 'b\n";
    let values = solved(&format!("{order}'a -> cat <: 'x\n'b -> cat <: 'x"), 20_000).1;
    assert_eq!(values, ["a = cat", "b = text", "x = top"]);
    let values = solved(&format!("{order}{{f: 'a -> cat, g: dog}} <: 'x\n{{f: 'b -> cat, g: dog}} <: 'x"), 20_000).1;
    assert_eq!(values, ["a = cat", "b = text", "x = {f: top, g: dog}"]);
}

#[test]
fn a_constant_is_not_forced_past_a_bound_that_came_with_the_one_that_forces_it() {
    assert!(read("dog <: 'x\n('x, 'x) <: (dog, cat)").solver.solve(&Budget::default()).is_unsat());
}

#[test]
fn a_cycle_is_found_after_the_value_that_led_to_it_has_gone() {
    let lines = "type bag(+e)\ntype _ <: top\n[b: 'a] <: 'w\n'd <: bag([b: 'b | c: 'c | a: 'd])\n'x <: bag(bag('b))\n\
                 bag('c) <: 'x\n'c <: 'd\n'b <: 'a";
    assert_eq!(solved(lines, 20_000).1[0], "a = top");
}

#[test]
fn preferences_among_recursive_types_do_not_keep_the_verdict_waiting() {
    let problems = [
        "type ord(-o)\ntype pet <: ord(pet)\nord('b) <: 'w\n'a <: (ord('c), ('a, 'b))\nord('a) <: 'w\nprefer low 'a",
        "type point <: (pet, pet)\n('b, 'a) <: 'w\n'a <: ('b, 'b)\n'a = 'b\nprefer low 'a",
    ];
    for lines in problems {
        solved(&format!("types recursive\n{lines}"), 10_000_000);
    }
    let knots = "types recursive\ntype _ <: top\n('a -> 'b) -> 'b -> 'c <: ('c -> 'a) -> 'b -> 'b\n\
                 ('c -> 'b) -> 'b <: ('c -> 'a) -> 'b -> 'b\n'c <: 'b -> 'a\n'a <: 'a -> 'a\n'b -> 'c -> 'b <: 'a\n\
                 prefer high 'a";
    assert_eq!(solved(knots, 500_000).0.optimality(), Some(Optimality::Extreme));
}
