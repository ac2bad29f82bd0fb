//! What errors say, and where.

use subsolve_ml::Options;

use crate::{have_errors, inferred};

#[test]
fn an_error_tells_the_source_the_way_and_the_use() {
    let text = "type int <: float\nlet f () =\n  let source = 1.5 in\n  let way = [source] in\n  succ (List.hd way)";
    let error = &inferred(text, &Options::default()).errors[0];
    assert_eq!(error.message, "`float` is used where `int` is needed");
    let told: Vec<(&str, &str)> =
        error.labels.iter().map(|label| (&text[label.span.range()], &*label.message)).collect();
    assert_eq!(told[0], ("(List.hd way)", "`float` arrives here"));
    for step in
        [("1.5", "`float` comes from here"), ("source", "it flows through here"), ("succ", "this function needs `int`")]
    {
        assert!(told.contains(&step), "{told:?}");
    }
}

#[test]
fn checking_goes_on_and_a_broken_name_causes_no_more_errors() {
    let inferred = inferred("let a = 1 + true\nlet b = a ^ a 1\nlet c = lenght\nlet d = 'd'", &Options::default());
    let lines: Vec<u32> =
        inferred.errors.iter().map(|error| inferred.source.line(error.labels[0].span.start)).collect();
    assert_eq!(lines, [1, 3]);
    assert_eq!(inferred.bindings.iter().map(|binding| &binding.name).collect::<Vec<_>>(), ["b", "d"]);
}

#[test]
fn each_kind_of_fault_has_its_own_words() {
    have_errors(
        "",
        &[
            ("let n = List.lenght []", "did you mean `length`?"),
            ("let f p = p.x let y = f {z = 1}", "it has no field `x`"),
            ("let f `A = 1 let y = f `B", "the tag `B is not handled"),
            ("let x = Some", "takes 1 argument, not 0"),
            ("type t = {a : int; b : int} let x = {a = 1}", "the field `b` is missing"),
            ("type t = {a : int} let f x = x.a <- 1", "not declared mutable"),
            ("let f (Some x | None) = 1", "on each side"),
            ("type t = t list", "contains itself"),
        ],
    );
}
