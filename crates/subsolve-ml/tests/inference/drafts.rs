//! Programs that are still being typed.

use subsolve::Budget;
use subsolve_ml::{Draft, Options};
use subsolve_source::Source;

const PROGRAM: &str = r#"type int <: float
type shape = Dot | Box of {side : float}
type point = {x : int; y : int}
module Plane = struct
  let origin = {x = 0; y = 0}
  let far p = p.x > 10
end
let twice f x = f (f x)
let rec sum = function [] -> 0. | first :: rest -> first +. sum rest
let total = let pair = ("é", [1; 2]) in sum (snd pair)
let wrong = twice succ "one"
let shapes = if Plane.far Plane.origin then [Dot] else [] (* last *)
"#;

fn draft(text: &str) -> Draft {
    Draft::check(&Source::new("test.ml", text), &Budget::default())
}

/// The offset of the `@` in a piece of the program.
fn offset(marked: &str) -> u32 {
    (PROGRAM.find(&marked.replace('@', "")).unwrap() + marked.find('@').unwrap()) as u32
}

#[test]
fn any_expression_or_pattern_has_a_type() {
    for (marked, text, ty) in [
        ("twice @f x", "f", "'a -> 'b where 'b <: 'a"),
        ("f @(f x)", "(f x)", "'b where 'b <: 'a"),
        (":: @rest", "rest", "float list"),
        ("let rec @sum", "sum", "float list -> float"),
        ("first @+. sum", "+.", "float -> float -> float"),
        ("[@1; 2]", "1", "int"),
        ("let @pair", "pair", "string * int list"),
        ("p.@x", "p.x", "int"),
        ("@twice succ", "twice", "('a -> 'b) -> 'a -> 'b where 'b <: 'a"),
    ] {
        let found = Draft::type_at(&Source::new("draft.ml", PROGRAM), offset(marked), &Budget::default());
        assert_eq!(found.as_ref().map(|(span, ty)| (&PROGRAM[span.range()], &**ty)), Some((text, ty)), "{marked}");
    }
}

#[test]
fn a_name_leads_to_its_definition() {
    for (used, defined) in [
        ("sum @rest", ":: @rest"),
        ("[@Dot]", "= @Dot"),
        ("p.@x", "{@x : int"),
        ("Plane.@origin then", "let @origin"),
        ("@twice succ", "let @twice"),
    ] {
        let found = Draft::definition_at(&Source::new("draft.ml", PROGRAM), offset(used), &Budget::default());
        assert_eq!(found.map(|span| span.start), Some(offset(defined)), "{used}");
    }
}

#[test]
fn a_draft_that_parses_gets_the_answers_of_infer() {
    let (draft, whole) = (draft(PROGRAM), crate::inferred(PROGRAM, &Options::default()));
    assert_eq!((draft.reports[0].to_string(), &draft.bindings), (whole.errors[0].to_string(), &whole.bindings));
    assert_eq!((draft.reports.len(), draft.outline[4].members[1].name.as_str()), (1, "far"));
    assert!(draft.coercions.iter().any(|it| it.from == "int list" && it.to == "float list"), "{:?}", draft.coercions);
}

#[test]
fn a_half_typed_line_leaves_the_rest_checked() {
    for line in
        ["let far = (", "let far p =", "let s = \"open", "(* open", "type t = A |", "type u <:", "type a <: b <: a"]
    {
        for (before, indent) in [("let twice", ""), ("  let far", "  ")] {
            if !indent.is_empty() && line.ends_with('a') {
                continue;
            }
            let text = PROGRAM
                .replace("\"one\"", "true")
                .replace("\"é\"", "0")
                .replace(before, &format!("{indent}{line}\n{before}"));
            let draft = draft(&text);
            let messages: Vec<&str> = draft.reports.iter().map(|report| &*report.message).collect();
            assert!(messages.len() == 2 && messages[1].contains("`bool`"), "{line}: {messages:?}");
            assert_eq!(draft.bindings.last().unwrap().to_string(), "val shapes : shape list", "{line}");
        }
    }
}

#[test]
fn what_unread_text_may_define_is_not_missed() {
    assert_eq!(draft("type t = Leaf | Node of\nlet a : t = Leaf\nlet rec f = and g =\nlet b = f g").reports.len(), 2);
}

#[test]
fn no_prefix_of_a_program_is_a_crash() {
    for (end, _) in PROGRAM.char_indices().step_by(3) {
        let source = Source::new("draft.ml", &PROGRAM[..end]);
        let (draft, found) = (draft(source.text()), Draft::type_at(&source, offset("twice @f x"), &Budget::default()));
        assert!(end < offset("let rec @sum") as usize || (found.is_some() && draft.bindings.len() >= 3), "{end}");
    }
}

#[test]
fn a_near_miss_has_its_replacement() {
    let text = "let n = List.lenght []";
    let (span, name) = *draft(text).reports[0].replacement.clone().unwrap();
    assert_eq!((&text[span.range()], &*name), ("lenght", "length"));
}
