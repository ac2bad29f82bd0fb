//! Programs that use no subtyping have OCaml's types.

use subsolve::Budget;
use subsolve_ml::{Options, infer};
use subsolve_source::Source;

use crate::{have_errors, have_types, inferred};

/// An order on other types makes the simplifier work in place of unification, and must change nothing here.
fn have_ocamls_types(cases: &[(&str, &str)]) {
    have_types("", cases);
    have_types("type small <: large", cases);
}

#[test]
fn expressions() {
    have_ocamls_types(&[
        ("let compose f g x = f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b"),
        ("let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)", "int -> bool"),
        ("let rec map f = function [] -> [] | x :: r -> f x :: map f r", "('a -> 'b) -> 'a list -> 'b list"),
        ("let f a = for i = 9 downto 0 do a.(i) <- \"s\".[i] done", "char array -> unit"),
        ("let f r = while !r > 0 do decr r done; [|1.; 2e3|]", "int ref -> float array"),
        ("let f x = if x then print_string \"a\"; assert x; assert false", "bool -> 'a"),
        ("exception E of int let f g = try g () with E n -> n | Not_found -> raise Exit", "(unit -> int) -> int"),
        ("let ( +! ) a b = Int64.add a b let x = 1L +! 2L, -1l, 'c', {|raw|}", "int64 * int32 * char * string"),
        ("let f (x : 'a) (y : _ list) : 'a = x + List.hd y", "int -> int list -> int"),
        ("let f = lazy (Printf.sprintf \"%d %s\")", "(int -> string -> string) lazy_t"),
        ("external size : 'a array -> int = \"%array_length\" [@@noalloc]", "'a array -> int"),
        ("let[@inline] f x = (x [@kept]) (* a (* nested *) comment *) ;; f ()", "unit"),
    ]);
}

#[test]
fn patterns() {
    have_ocamls_types(&[
        ("let f = function ('a' .. 'z' | '_') as c when c <> 'q' -> Some c | _ -> None", "char -> char option"),
        ("let f = function Some (x, [_; 0]) | Some (_, [x]) -> x | _ -> 1", "(int * int list) option -> int"),
        ("let f g = function None as none -> none | Some x -> Some (g x)", "('a -> 'b) -> 'a option -> 'b option"),
        ("let f g = match g () with [|x|] -> x | exception Exit -> 0.", "(unit -> float array) -> float"),
        ("let a, (b : string) = 1, \"\"", "string"),
    ]);
}

#[test]
fn declarations() {
    have_ocamls_types(&[
        ("type 'a t = Leaf | Node of 'a t * 'a let f x = Node (Leaf, x)", "'a -> 'a t"),
        ("type 'a c = {mutable n : int; v : 'a} let f c = c.n <- 1; {c with v = ()}", "'a c -> unit c"),
        ("type t = Cell of {mutable next : t} | End let f (Cell c) = c.next <- End", "t -> unit"),
        ("type point = int * int let f (p : point) = p", "point -> point"),
        ("module M = struct type t = A let x = A end let y = M.x, M.(x), M.A", "M.t * M.t * M.t"),
        ("module L = List open L let n = length (rev [])", "int"),
        ("module M = struct let x = 1 end include M", "int"),
    ]);
}

#[test]
fn only_values_are_generalised() {
    have_types("", &[("let r = ref []", "'_a list ref"), ("let empty = List.rev []", "'a list")]);
    assert_eq!(inferred("let r = ref [] let () = r := [1]", &Options::default()).bindings[0].ty, "int list ref");
    have_errors(
        "",
        &[
            ("let r = ref [] let () = r := [1] let () = r := [true]", "`bool`"),
            ("let rec f x = f 1; f true", "`bool`"),
            ("let f g = g 1, g true", "`bool`"),
        ],
    );
}

#[test]
fn what_the_language_lacks_is_refused_by_name() {
    for (text, name) in [
        ("module F (X : S) = struct end", "functors"),
        ("let o = object end", "objects"),
        ("type _ t = I : int t", "GADTs"),
        ("let f ~label = label", "labelled"),
        ("module type S = sig end", "signatures"),
    ] {
        let error = infer(&Source::new("test.ml", text), &Options::default(), &Budget::default()).unwrap_err();
        assert!(error.message.contains(name) && !error.labels.is_empty(), "{error}");
    }
}
