//! Programs that use no subtyping have OCaml's types.

use subsolve_ml::Options;

use crate::{have_errors, have_types, inferred, is_refused};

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
fn rarer_syntax() {
    have_ocamls_types(&[
        (
            "let ( let* ) = Option.bind let f o = let* x = o in let* x in Some (x + 1)",
            "int option option -> int option",
        ),
        ("let ( let+ ) x f = f x let ( and+ ) a b = a, b let p = let+ a = 1 and+ b = 'b' in b, a", "char * int"),
        ("let f () = (); [@@inline] let x = f ()", "unit"),
        ("let f l = let module L = List in L.length l", "'a list -> int"),
        ("module _ = (struct end) let f = function (::) (a, _) -> (); +a | [] -> 0", "int list -> int"),
        ("type t = [] | (::) of int * t let f = function [a] -> [a; a] | _ -> []", "t -> t"),
        ("(* f' '\"' *) let x : int :> int = -4611686018427387904", "int"),
    ]);
}

#[test]
fn formats() {
    have_ocamls_types(&[
        ("let log f = Printf.printf (\"log: \" ^^ f) let f = log \"%d\"", "int -> unit"),
        ("let f = Printf.sprintf @@ \"\\037d %n\"", "int -> int -> string"),
        ("let l = List.map (fun f -> Printf.sprintf f 1) [\"%d\"; \"%x\"]", "string list"),
        ("let f = Format.asprintf \"@[%a@]@.\" Format.pp_print_int", "int -> string"),
        ("let f s = Scanf.sscanf s \"%d %_s %[]%a-z]\" (fun n w -> n, w)", "string -> int * string"),
    ]);
}

#[test]
fn a_known_type_decides_a_constructor_or_a_field() {
    let start = "type a = A | B type b = A type r = {x : int; y : int} type s = {x : int; y : int}";
    have_types(start, &[("let x = A", "b"), ("let l = [B; A]", "a list"), ("let f r : r = {r with x = 1}", "r -> r")]);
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
    have_ocamls_types(&[
        ("let p = match (fun x -> x), [] with id, l -> id 1 :: l, id 'c' :: l", "int list * char list"),
        ("let f = let exception E in fun x -> x", "'_a -> '_a"),
        ("type 'a t = {mutable n : int; f : 'a -> 'a} let a = {n = 1; f = succ} let b = {a with f = Fun.id}", "'a t"),
    ]);
    assert_eq!(inferred("let r = ref [] let () = r := [1]", &Options::default()).bindings[0].ty, "int list ref");
    have_errors(
        "",
        &[
            ("let r = ref [] let () = r := [1] let () = r := [true]", "`bool`"),
            ("let rec f x = f 1; f true", "`bool`"),
            ("let f g = g 1, g true", "`bool`"),
            ("let p = match ref [], None with r, _ -> r := [1]; r := [true]", "`bool`"),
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
        ("module M : S with type t = int = N", "signatures with `with`"),
        ("let x = let module M = struct end in 1", "local modules"),
        ("type t = Set.Make(String).t", "functors"),
        ("let f a = a.{0}", "big arrays"),
        ("let f a = a.%(0)", "indexing operators"),
        ("type t = [u | `A]", "include other types"),
        ("let f = Option.value", "`Option.value` has labelled arguments"),
        ("open String let f = starts_with", "labelled arguments"),
        ("let t = Unix.time ()", "not all of OCaml's `Unix`"),
        ("open Gc let s = stat ()", "not all of OCaml's `Gc`"),
        ("let f = Printf.printf \"%(%d%)\"", "`%(`"),
    ] {
        is_refused(text, name);
    }
}

#[test]
fn let_rec_binds_only_what_can_be_built_before_its_names_have_values() {
    have_ocamls_types(&[
        ("let rec l = 1 :: l", "int list"),
        ("let rec z = lazy (Lazy.force z + 1)", "int lazy_t"),
        ("let rec f = let step = 1 in fun x -> f (x + step) + 1", "int -> int"),
        ("let rec x = (fun x -> x + 1) 1", "int"),
    ]);
    for text in ["let rec x = x + 1", "let rec f = g and g x = x", "let rec f = Fun.id (fun x -> f x)"] {
        have_errors("", &[(text, "has not yet defined")]);
    }
}

#[test]
fn what_ocaml_forbids_beside_types_is_an_error() {
    have_errors(
        "type i = I of {x : int}",
        &[
            ("let f (I r) = r", "cannot leave its constructor"),
            ("let f r = I r", "takes a record in braces"),
            ("let f = function exception Exit -> 1 | _ -> 2", "only a whole case"),
            ("let f x = match x with Some (exception Exit) -> 1 | _ -> 2", "only a whole case"),
            ("let f x = match x with exception Exit -> 1", "only for exceptions"),
            ("type i = J", "defined twice"),
            ("module A = struct type t = {x : int} end type t = {x : int} let f (r : t) = r.A.x", "`A.t` is needed"),
            ("exception E = Some", "not an exception"),
            ("type ('a, 'a) t = 'a", "given twice"),
            ("type a = A of int type b = a = A of string", "does not have the constructors"),
        ],
    );
    have_types("type i = I of {x : int}", &[("let f (I r) = I r, I {r with x = r.x}", "i -> i * i")]);
    is_refused("let x = 4611686018427387905", "too large");
    is_refused(r"let c = '\q'", "unknown escape");
    is_refused(r#"let s = "\256""#, "past the last character");
    is_refused("let () = for (a, b) = 1 to 2 do () done", "counter");
}
