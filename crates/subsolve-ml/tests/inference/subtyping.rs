//! Orders, the three kinds of `let`, typings and coercions.

use subsolve::Budget;
use subsolve_ml::{Lets, Options, Status, Term, infer_term};

use crate::{have_errors, have_types, inferred, last_type_with, options};

const CROWN: &str = "type cat, dog <: pet, furry val tom : cat val rex : dog val a_pet : pet val a_furry : furry";

#[test]
fn records_and_variants_need_no_declaration() {
    have_types(
        "",
        &[
            ("let f p = p.x + 1", "{x : int} -> int"),
            ("let f c = if c then {a = 1; b = 2} else {b = 3; c = 4}", "bool -> {b : int}"),
            ("let l = [{k = `A; n = [1]}; {k = `B; n = [2]; m = 3}]", "{k : [`A | `B]; n : int list} list"),
            ("let p = {x = 1; y = 2} let q = {p with x = 'x'; z = ()}", "{x : char; y : int; z : unit}"),
            ("let other = `C 1 let f = function `A -> 0 | `B n -> n | _ -> 1", "[`A | `B of int | ..] -> int"),
            ("let l = [`A; `B 1]", "[`A | `B of int] list"),
            ("let f = function `A -> 0 | `B n -> n", "[`A | `B of int] -> int"),
        ],
    );
}

#[test]
fn variance_is_inferred() {
    let start =
        "type int <: float type 'a box = Box of 'a type 'a sink = Sink of ('a -> unit) type 'a cell = {mutable v : 'a}";
    have_types(
        start,
        &[
            ("let f (b : int box) : float box = b", "int box -> float box"),
            ("let f (s : float sink) : int sink = s", "float sink -> int sink"),
            ("type +'a seq type 'a list <: 'a seq let s : float seq = [1]", "float seq"),
        ],
    );
    let clash = "`float` is used where `int` is needed";
    have_errors(
        start,
        &[("let f (c : int cell) : float cell = c", clash), ("let f (s : int sink) : float sink = s", clash)],
    );
}

/// Removing polar variables would accept the first program, and merging those that occur together would refuse the second.
#[test]
fn simplifications_that_need_a_lattice_are_not_made_over_a_crown() {
    let meet = "let meet x y = (fun z -> true) (if true then x else y) let b = meet a_pet a_furry";
    have_errors(CROWN, &[(meet, "no common supertype")]);
    let both = "let both x y = (if true then x else y), (if true then x else y) let p : pet * furry = both tom rex";
    have_types(CROWN, &[(both, "pet * furry"), ("let l = [tom; rex]", "'a list where cat <: 'a, dog <: 'a")]);
    have_types(
        "type bot <: _ <: top",
        &[("let meet x y = (fun z -> true) (if true then x else y)", "'a -> 'a -> bool")],
    );
}

#[test]
fn a_bottom_leaves_the_types_of_cells_short_unless_it_matters() {
    have_types(
        "type bot <: _ <: top",
        &[
            ("let swap r s = let t = !r in r := !s; s := t", "'a ref -> 'a ref -> unit"),
            ("let push x s = s := x :: !s", "'a -> 'a list ref -> unit"),
            ("let r = ref 0 let () = incr r; decr r let s = r", "int ref"),
            // Only the bottom is below both.
            ("let f r = ignore (r : int ref); ignore (r : bool ref)", "'a -> unit where 'a <: bool ref, 'a <: int ref"),
        ],
    );
}

#[test]
fn variables_that_the_type_does_not_show_are_removed_together() {
    let merge = "let merge less a b = if less a b then a else b";
    let sort = "let sort less x = ignore (less x x, merge less (assert false) (assert false)); x";
    have_types(&format!("type int <: float {merge}"), &[(sort, "('a -> 'a -> bool) -> 'a -> 'a")]);
}

#[test]
fn the_constraints_of_an_unused_definition_must_have_a_solution() {
    let unused = "let f () = let x = if true then tom else rex in (x : pet), (x : furry)";
    have_types(CROWN, &[(unused, "unit -> pet * furry")]);
    have_errors(
        CROWN,
        &[("let f () = (fun x -> (x : pet), (x : furry)) (if true then tom else rex)", "no type lies between")],
    );
}

#[test]
fn each_kind_of_let_accepts_more_than_the_last() {
    let start = "type int <: real val pi : real val round : real -> int let twice f x = f (f x) let main =";
    for (last, accepting) in [
        ("succ (twice round pi)", 3),
        ("twice round pi, twice not true", 2),
        ("succ (twice round pi), twice not true", 1),
        ("twice round true", 0),
    ] {
        for (place, lets) in [Lets::Constrained, Lets::Plain, Lets::Mono].into_iter().enumerate() {
            let wanted = if place < accepting { Status::Typable } else { Status::Untypable };
            assert_eq!(inferred(&format!("{start} {last}"), &options(lets, false)).status, wanted, "{last}, {lets:?}");
        }
    }
}

/// The search for plain types must not forget what simplified types have decided.
#[test]
fn plain_let_resolves_names_and_generalises_as_constrained_let_does() {
    let start = "type int <: float let twice f x = f (f x)";
    for text in [
        "type a = A | B type b = A let g = function B -> 1 | A -> 2 let n = g A",
        "module M = struct type t = {x : int} let v = {x = 1} end let n = M.v.x",
        "let say f = Printf.sprintf f let n = String.length (say \"%d\" 1)",
        "let e = List.rev [] let n = List.length (1 :: e) + List.length (true :: e)",
    ] {
        assert_eq!(last_type_with(&format!("{start} {text}"), &options(Lets::Plain, false)), "int");
    }
}

#[test]
fn an_annotation_cannot_quantify_a_weak_variable_under_any_let() {
    for lets in [Lets::Constrained, Lets::Plain, Lets::Mono] {
        let status = |text| inferred(text, &options(lets, false)).status;
        assert_eq!(status("let r : 'a. 'a list ref = ref []"), Status::Untypable);
        assert_eq!(status("let id : 'a. 'a -> 'a = fun x -> x let n = id 1"), Status::Typable);
    }
}

#[test]
fn a_quantified_annotation_is_checked_by_subsumption() {
    let start = "type int <: float";
    have_types(
        start,
        &[
            ("let f : 'a. 'a -> int -> float = fun _ n -> n", "'a -> int -> float"),
            ("let twice : 'a. ('a -> 'a) -> 'a -> 'a = fun f x -> f (f x)", "('a -> 'a) -> 'a -> 'a"),
        ],
    );
    have_errors(
        start,
        &[("let f : 'a. 'a -> 'a = fun x -> x + 1", "`'a`"), ("let f : 'a 'b. 'a -> 'b = fun x -> x", "`'b`")],
    );
}

#[test]
fn recursive_types_are_short() {
    for (text, wanted) in [
        ("let self x = x x", "'a -> 'b where 'a <: 'a -> 'b"),
        ("let y f = (fun x -> f (x x)) (fun x -> f (x x))", "('a -> 'a) -> 'a"),
        ("let rec ones = {head = 1; tail = {head = 1; tail = ones}}", "{head : int; tail : 'a} as 'a"),
        ("let rec sum s = s.head + sum s.tail", "({head : int; tail : 'a} as 'a) -> int"),
    ] {
        assert_eq!(last_type_with(&format!("type bot <: _ <: top {text}"), &options(Lets::Constrained, true)), wanted);
    }
    have_errors("", &[("let self x = x x", "contains itself")]);
}

/// Hoang and Mitchell's Theorem 5.10.
#[test]
fn a_term_of_size_n_keeps_exactly_n_constraints() {
    for (order, n) in ["type int <: float", CROWN].into_iter().flat_map(|order| (1..=12).map(move |n| (order, n))) {
        let names: String = (0..n).map(|at| format!(" f{at} x{at}")).collect();
        let calls: String = (0..n).map(|at| format!(" (f{at} (f{at} x{at}))")).collect();
        let inferred = inferred(&format!("{order} let m z{names} = z{calls}"), &Options::default());
        assert_eq!(inferred.bindings[0].constraints.len(), n, "{}", inferred.bindings[0]);
    }
}

#[test]
fn a_term_has_a_typing_and_may_be_given_a_context_and_a_goal() {
    let typing = |text: &str, context: &[&str], goal: Option<&str>| {
        let mut term = Term::new(format!("type int <: float;; {text}"));
        (term.context, term.goal) = (context.iter().map(ToString::to_string).collect(), goal.map(String::from));
        let inferred = infer_term(&term, &Options::default(), &Budget::default()).unwrap();
        (inferred.status == Status::Typable).then(|| inferred.bindings[0].to_string())
    };
    assert_eq!(typing("f (f x)", &[], None).unwrap(), "f : 'a -> 'b, x : 'a |- - : 'b where 'b <: 'a");
    assert_eq!(typing("f (f x)", &["f : float -> int"], None).unwrap(), "f : float -> int, x : float |- - : int");
    assert_eq!(typing("f (f x)", &["f : int -> float"], None), None);
    assert_eq!(typing("x", &["x : float"], Some("int")), None);
    assert_eq!(typing("type own;; let y = x;; y", &["x : own"], Some("own")).unwrap(), "x : own |- val y : own");
}

#[test]
fn coercions_are_where_the_two_types_differ() {
    let text = "type int <: float let f p = p.x +. 1 let y = f {x = 2.; z = 3} +. 4.";
    let mut options = Options::default();
    options.coercions = true;
    let found = inferred(text, &options).coercions.unwrap();
    let found: Vec<[&str; 3]> = found.iter().map(|it| [&text[it.span.range()], &it.from, &it.to]).collect();
    assert_eq!(found, [["1", "int", "float"], ["{x = 2.; z = 3}", "{x : float; z : int}", "{x : float}"]]);
}
