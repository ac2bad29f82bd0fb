//! Unions, small types, and reading back what is printed.

use fastrand::Rng;

use super::*;

const LATTICE: &str = "[@@@subsolve.types unions intersections]";

#[test]
fn outputs_are_unions_and_inputs_intersections() {
    have_types(
        LATTICE,
        &[
            ("let either = if true then true else 1", "int | bool"),
            ("let twice f x = f (f x)", "('a -> 'a & 'b) -> 'a -> 'b"),
            ("let default x = if x then 1 else x", "'a & bool -> 'a | int"),
            ("let same x = if x > 0 then x + 1 else x", "int -> int"),
            ("let norm p = p.x +. p.y", "{x : float; y : float} -> float"),
            ("let common c = if c then {a = 1; b = true} else {b = 2; c = 3}", "bool -> {b : int | bool}"),
            (
                "type cat <: pet, furry val feed : pet -> unit val brush : furry -> unit let groom x = feed x; brush x",
                "pet & furry -> unit",
            ),
            ("type int <: float let numbers = [1; 2.5; true]", "(float | bool) list"),
            ("let swap r x = let old = !r in r := x; old", "'a ref & 'b ref -> 'b -> 'a"),
        ],
    );
    have_errors(LATTICE, &[("let wrong c = 1 + if c then 1 else \"a\"", "`string` is used where `int` is needed")]);
}

#[test]
fn recursive_types_pass_through_unions() {
    have_types(
        "[@@@subsolve.types recursive unions intersections]",
        &[
            ("let self x = x x", "'a & ('a -> 'b) -> 'b"),
            ("let f () = let rec g y = let z = g g in y in g", "unit -> 'a -> ('a | ('a -> 'b) as 'b)"),
        ],
    );
}

#[test]
fn each_operator_is_inferred_only_if_it_is_asked_for() {
    have_types(
        "[@@@subsolve.types unions]",
        &[
            ("type bot <: _ <: top let either = if true then true else 1", "int | bool"),
            ("let norm p = p.x +. p.y", "{x : float; y : float} -> float"),
        ],
    );
    have_types("val show : int | string -> unit", &[("let () = show 1 let u = show \"a\"", "unit")]);
    have_errors(
        "val show : int | string -> unit",
        &[("let u = show true", "`bool`"), ("let l = [1; \"a\"]", "no common")],
    );
}

#[test]
fn an_overload_set_is_passed_on_whole() {
    let start = format!("{LATTICE} val negate : (int -> int) & (bool -> bool) let both f = (f 1, f true)");
    have_types(&start, &[("let (a, b) = both negate let c = if b then a + 1 else 0", "int")]);
}

#[test]
fn recursive_types_are_minimised() {
    let shown = |text| last_type_with(text, &options(Lets::Constrained, true));
    assert_eq!(shown("let rec f x y = f x.n x.n + f y.n y.n"), "({n : 'a} as 'a) -> 'a -> int");
    assert!(shown("let rec f x y = f x.m x.n + f x.n y.n + f x y.m").len() < 60);
}

#[test]
fn an_unrelated_class_makes_no_scheme_larger() {
    for class in [
        "type +'a box type 'a box <: thing",
        "type nil <: 'a list",
        "type a <: b, c <: d type 'a ref <: a",
        "val show : int | string -> unit let () = show 1",
    ] {
        let swap = "let swap c x y = if c then (x, y) else (y, x)";
        have_types(&format!("type int <: float {class}"), &[(swap, "bool -> 'a -> 'a -> 'a * 'a")]);
    }
}

#[test]
fn a_definition_is_held_to_the_constraints_of_its_signature() {
    let sealed = |ty| format!("module M : sig val f : {ty} end = struct let f g x = g (g x) end let h = M.f");
    let right = "('a -> 'b) -> 'a -> 'b where 'b <: 'a";
    have_types("type int <: float", &[(&sealed(right), right)]);
    have_errors("type int <: float", &[(&sealed("('a -> 'b) -> 'a -> 'b where 'a <: 'b"), "not as general")]);
    have_types("type 'a where = 'a list", &[("let l : int where = []", "int where")]);
}

fn term(rng: &mut Rng, names: usize, depth: usize) -> String {
    let inner = |rng: &mut Rng, more| term(rng, names + more, depth - 1);
    match if depth == 0 { 0 } else { rng.usize(..13) } {
        0 | 1 if names > 0 && rng.usize(..5) > 0 => format!("x{}", rng.usize(..names)),
        0 | 1 => ["1", "2.5", "true", "succ", "[]"][rng.usize(..5)].to_owned(),
        2 | 3 => format!("(fun x{names} -> {})", inner(rng, 1)),
        4 | 5 => format!("({} {})", term(rng, names, 0), inner(rng, 0)),
        6 => format!("(if true then {} else {})", inner(rng, 0), inner(rng, 0)),
        7 => format!("{{a = {}; {} = {}}}", inner(rng, 0), ["b", "c"][rng.usize(..2)], inner(rng, 0)),
        8 => format!("({}).{}", term(rng, names, 0), ["a", "b"][rng.usize(..2)]),
        9 => format!("({}, [{}])", inner(rng, 0), inner(rng, 0)),
        10 => format!("(`{} {})", ["A", "B"][rng.usize(..2)], inner(rng, 0)),
        11 => format!("(match {} with `A x{names} -> {} | _ -> 1)", term(rng, names, 0), inner(rng, 1)),
        _ => format!("(ref {})", inner(rng, 0)),
    }
}

#[test]
fn a_printed_type_reads_back_and_suits_the_same_uses() {
    let (mut rng, mut compared) = (Rng::with_seed(17), 0);
    let verdict = |text: &str| inferred(text, &Options::default()).status;
    for round in 0..150 {
        let types =
            ["finite", "recursive", "unions", "unions intersections", "recursive unions intersections"][round % 5];
        let order = ["type int <: float", "type bot <: _ <: top", "type int, bool <: p, q"][round % 3];
        let start = format!("[@@@subsolve.types {types}] {order} let tags = [`A 1; `B 1]\n");
        let value = format!("fun x0 x1 -> {}", term(&mut rng, 2, 3));
        let defined = format!("{start}let f = {value}\n");
        if verdict(&defined) != Status::Typable {
            continue;
        }
        let ty = last_type_with(&defined, &Options::default());
        assert_eq!(verdict(&format!("{start}let f : {ty} = {value}")), Status::Typable, "{defined}{ty}");
        let sealed = format!("{start}module M : sig val f : {ty} end = struct let f = {value} end");
        assert_ne!(verdict(&sealed), Status::Untypable, "{sealed}");
        for _ in 0..3 {
            let context = ["", "succ", "(fun r -> r.a + 1)", "(fun g -> g 1)"][rng.usize(..4)];
            let used = format!("let _ = {context} (f {} {})", term(&mut rng, 0, 1), term(&mut rng, 0, 1));
            let programs = [
                format!("{start}val f : {ty}\n{used}"),
                format!("{start}let _ = fun () -> (fun f -> {used} in ()) ({value})"),
            ];
            let verdicts = programs.each_ref().map(|program| verdict(program));
            if !verdicts.iter().any(|verdict| matches!(verdict, Status::Unknown(_))) {
                assert_eq!(verdicts[0], verdicts[1], "{programs:#?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 180, "{compared}");
}
