//! Fine points on which a program of plain ML must get OCaml's verdict. `tools/check_ml.py` draws many more.

use subsolve_ml::{Lets, Options, Status};

use crate::{have_errors, have_types, inferred, is_refused, options};

const SHARED_NAMES: &str =
    "type light = On | Off type tap = Open | Off type a = {n : int; m : int} type b = {n : bool}";

#[test]
fn matched_names_are_as_general_as_in_ocaml() {
    have_types(
        "",
        &[
            ("let f = function [] as l -> 1 :: l, 'c' :: l | _ -> [], []", "'a list -> int list * char list"),
            ("let p = match List.tl [] with l -> 1 :: l, 'c' :: l", "int list * char list"),
        ],
    );
    have_errors("", &[("let p = match ref [] with l -> l := [1]; l := ['c']", "`int`")]);
}

#[test]
fn what_is_known_of_a_type_tells_names_apart() {
    have_types(
        SHARED_NAMES,
        &[
            ("let _, (l : light) = 1, Off", "light"),
            ("let lit (l : light) = l = On let b = Off |> lit", "bool"),
            ("let f b = if b then [On] else [Off]", "bool -> light list"),
            ("let f l = l = On || l = Off", "light -> bool"),
            ("let rec f (l : light) = f Off", "light -> 'a"),
            ("let rec f k : a = {n = (f k).n; m = k}", "int -> a"),
            ("let f = \"%c\" |> Printf.sprintf", "char -> string"),
        ],
    );
    // A local `let` with a constructor is a `match`, so its term is read first.
    have_errors(SHARED_NAMES, &[("let x = let (On : light) = Off in 1", "`tap`")]);
}

#[test]
fn what_ocaml_rejects_is_an_error() {
    have_errors(
        "",
        &[
            ("let f (x : 'a) = not x and g (y : 'a) = succ y", "`bool`"),
            ("let cell = ref None type t = T let () = cell := Some T", "declared after it"),
            ("let rec n = let m = n in succ m", "has not yet defined"),
            ("external answer : int = \"answer\"", "must be a function"),
            ("let f l = 'c' :: l, 1 :: l", "`char` and `int`"),
        ],
    );
    is_refused("let c = 'ß'", "one byte");
    is_refused("let s = \"\\u{dfff}\"", "no Unicode character");
}

#[test]
fn a_module_whose_names_are_not_all_known_cannot_be_opened() {
    is_refused("open Unix let c = input_char stdin", "`Unix`");
    is_refused("let c = Unix.(input_char stdin)", "`Unix`");
    is_refused("let print_bytes = 1 open Format let n = succ print_bytes", "`Format`");
}

#[test]
fn a_field_that_no_record_has_gets_a_warning() {
    let warnings = |text| inferred(text, &Options::default()).warnings;
    let misspelt = warnings("type box = {width : int} let f b = b.widht");
    assert_eq!(misspelt[0].message, "no record of the program has the field `widht`; did you mean `width`?");
    assert!(warnings("let f b = b.width let n = f {width = 1}").is_empty());
    assert!(warnings("val b : {width : int} let n = b.width").is_empty());
}

#[test]
fn a_program_declares_its_settings_and_the_caller_may_override_them() {
    let (recursive, mono) =
        ("[@@@subsolve.types recursive] let f x = x x", "[@@@subsolve.let mono] let f x = x let p = f 1, f 'c'");
    let mut forced = options(Lets::Constrained, false);
    assert_eq!([recursive, mono].map(|text| inferred(text, &forced).status), [Status::Typable, Status::Untypable]);
    (forced.force_lets, forced.force_recursive) = (true, true);
    assert_eq!([recursive, mono].map(|text| inferred(text, &forced).status), [Status::Untypable, Status::Typable]);
    is_refused("[@@@subsolve.types cyclic]", "`recursive`");
}
