//! Modules and their signatures.

use subsolve_ml::Options;

use crate::{have_errors, have_types, inferred, is_refused};

const STACK: &str = "module type S = sig type +'a t val empty : 'a t val push : 'a -> 'a t -> 'a t exception Empty end
    module L = struct type 'a t = 'a list let empty = [] let push x l = x :: l let hidden = 1 exception Empty end";

#[test]
fn a_signature_hides_and_abstracts() {
    let sealed = format!("{STACK} module A : S = L module B = (L : S)");
    have_types(&sealed, &[("let s = A.push 1 A.empty", "int A.t"), ("let e = (fun x -> x) B.empty", "'a B.t")]);
    have_errors(
        &sealed,
        &[
            ("let n = A.hidden", "`A.hidden` is not defined"),
            ("let n = List.length A.empty", "A.t` is used where"),
            ("let s = A.push 1 B.empty", "B.t` is used where"),
        ],
    );
    let shown =
        inferred("module M : sig val f : int -> int end = struct let g x = x let f = g end", &Options::default());
    assert_eq!(shown.bindings.iter().map(ToString::to_string).collect::<Vec<_>>(), ["val M.f : int -> int"]);
}

#[test]
fn a_module_may_have_more_general_types_than_its_signature() {
    have_types(
        "type int <: float",
        &[
            ("module M : sig val x : float end = struct let x = 1 end", "float"),
            ("module M : sig val n : _ list -> int end = struct let n = List.length end", "'a list -> int"),
            ("module M : sig type t = int list end = struct type u = int type t = u list end let x : M.t = [1]", "M.t"),
            (
                "module M : sig type t = A of {x : t} end = struct type t = A of {x : t} end let f (M.A r) = r.x",
                "M.t -> M.t",
            ),
        ],
    );
}

#[test]
fn a_module_must_have_all_that_its_signature_asks_for() {
    for (specified, defined, wanted) in [
        ("val x : int", "", "asks for the value `M.x`"),
        ("module N : sig type t end", "module N = struct end", "asks for the type `M.N.t`"),
        ("val x : string", "let x = 1", "`int` is used where `string`"),
        ("val f : _ -> int", "let f x = x", "is needed"),
        ("val r : 'a list ref", "let r = ref []", "`'a`"),
        ("type 'a t", "type t = int", "not defined as its signature says"),
        ("type ('a, 'b) t = 'a * 'b", "type ('a, 'b) t = 'b * 'a", "not defined as its signature says"),
        ("type t = A of int", "type t = A of string", "not defined as its signature says"),
        ("type t = {x : int}", "type t = {mutable x : int}", "not defined as its signature says"),
        ("exception E of int", "exception E", "not defined as its signature says"),
    ] {
        have_errors("", &[(&format!("module M : sig {specified} end = struct {defined} end"), wanted)]);
    }
    is_refused("module M : sig type +'a t end = struct type 'a t = 'a ref end", "against its sign");
}

#[test]
fn a_named_signature_keeps_the_meaning_of_its_names() {
    let start = "type t = int module type S = sig val x : t end module type T = sig include S module N : S end";
    let inner =
        "module O = struct type t = string module M : T = struct let x = 1 module N = struct let x = 2 end end end";
    have_types(start, &[(&format!("{inner} let y = O.M.x + O.M.N.x"), "int")]);
}

#[test]
fn signatures_that_double_meet_a_limit() {
    let doubling = |at| format!("module type S{} = sig module A : S{at} module B : S{at} end ", at + 1);
    is_refused(&format!("module type S0 = sig end {}", (0..40).map(doubling).collect::<String>()), "limit");
}

#[test]
fn an_abstract_type_in_a_module_is_its_own() {
    let start = "type t val x : t module M = struct type t type int val f : t -> int end";
    have_errors(start, &[("let y = M.f x", "`t` is used where `M.t`")]);
    have_types(start, &[("let y x = M.f x + 1", "M.t -> int")]);
}
