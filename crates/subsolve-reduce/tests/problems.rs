//! Structural problems keep their verdicts as regular sets, and each reduction keeps to its domain.

mod common;

use common::{is_satisfiable, is_typable, reduced, refusal, seeds};
use fastrand::Rng;
use subsolve_reduce::{Lets, Options, Target};

const DECLARATIONS: &str = "type a, b <: c, d\ntype lone\ntype list(+elem) <: seq(+elem), bag(+elem)\ntype ref(=cell)
type map(=key, +value) <: table(+value, =key)\ntype fn <: call(+ret, -arg)\n";

/// A type of the shape that `shape` generates, in which some parts are variables. Equal shapes share variables.
fn ty(rng: &mut Rng, shape: u64, depth: usize) -> String {
    let mut form = Rng::with_seed(shape);
    let (kind, inner) = (if depth == 0 { 0 } else { form.usize(..7) }, [form.u64(..3), form.u64(..3)]);
    let mut part = |at: usize| ty(rng, inner[at], depth - 1);
    let (term, other) = match kind {
        0 => (["a", "b"][rng.usize(..2)].to_owned(), ["c", "d"][rng.usize(..2)].to_owned()),
        1 | 2 => {
            let (from, to) = (part(0), part(1));
            (format!("({from} -> {to})"), format!("call({to}, {from})"))
        }
        3 => (format!("list({})", part(0)), format!("{}({})", ["seq", "bag"][depth % 2], part(0))),
        4 => (format!("ref({})", part(0)), format!("ref({})", part(0))),
        5 => (format!("map({}, {})", part(0), part(1)), format!("table({}, {})", part(1), part(0))),
        _ => (format!("({}, {}, {})", part(0), part(1), part(0)), format!("({}, {}, {})", part(0), part(1), part(0))),
    };
    match rng.usize(..100) {
        0 => "lone".to_owned(),
        1..4 => format!("'any{}", rng.usize(..2)),
        4..25 => term,
        25..35 => other,
        _ => format!("'v{}_{depth}_{}", if kind == 0 { 0 } else { shape }, rng.usize(..3)),
    }
}

/// A type whose shape is left to chance, so that shapes have cycles.
fn arrows(rng: &mut Rng, depth: usize) -> String {
    match rng.usize(..if depth == 0 { 2 } else { 4 }) {
        0 | 1 => format!("'f{}", rng.usize(..3)),
        _ if rng.bool() => {
            format!("({} -> {})", arrows(rng, depth - 1), ["a", "b", "c", "d", "'k", "'l"][rng.usize(..6)])
        }
        _ => format!("(({} -> 'k) -> 'l)", arrows(rng, depth - 1)),
    }
}

fn keeps_verdict(problem: impl Fn(&mut Rng) -> String, verdict: impl Fn(&str) -> bool) {
    let mut counts = [0; 2];
    for mut rng in seeds(300) {
        let text = problem(&mut rng);
        let satisfiable = is_satisfiable(&text);
        assert_eq!(verdict(&text), satisfiable, "{text}");
        counts[usize::from(satisfiable)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

fn as_regular_set(text: &str) -> bool {
    is_satisfiable(&reduced(text, Target::Regular, &Options::default()))
}

#[test]
fn a_structural_problem_keeps_its_verdict_as_a_regular_set() {
    let problem = |rng: &mut Rng| {
        let mut text = format!("types {}\n{DECLARATIONS}", if rng.bool() { "finite" } else { "recursive" });
        for _ in 0..rng.usize(1..12) {
            let (shape, depth) = (rng.u64(..12), rng.usize(..3));
            text += &format!("{} <: {}\n", ty(rng, shape, depth), ty(rng, shape, depth));
        }
        text
    };
    keeps_verdict(problem, as_regular_set);
}

#[test]
fn recursive_arrows_keep_their_verdict_as_a_regular_set_and_as_a_program() {
    let problem = |rng: &mut Rng| {
        let lines = (0..rng.usize(2..12)).map(|_| format!("{} <: {}\n", arrows(rng, 2), arrows(rng, 2)));
        format!("types recursive\ntype a, b <: c, d\n{}", lines.collect::<String>())
    };
    keeps_verdict(problem, as_regular_set);
    keeps_verdict(problem, |text| is_typable(&reduced(text, Target::Ml, &Options::default())));
}

#[test]
fn finite_types_get_the_occurs_check() {
    let (text, mut options) = ("type c\n'x <: 'y -> c -> 'x", Options::default());
    assert!(!as_regular_set(text));
    options.recursive = Some(true);
    assert!(is_satisfiable(&reduced(text, Target::Regular, &options)));
}

#[test]
fn a_regular_set_grows_at_most_quadratically() {
    let [small, large] = [10, 100].map(|size| {
        let lines = (0..size).map(|at| format!("'x{at} <: 'x{} -> a\n", (at + 1) % size));
        reduced(
            &format!("types recursive\ntype a <: b\n{}", lines.collect::<String>()),
            Target::Regular,
            &Options::default(),
        )
        .len()
    });
    assert!(large < 130 * small, "{small}, {large}");
}

#[test]
fn a_deep_type_needs_no_deep_stack() {
    let text = format!("type c\ntype box(+elem)\n'x <: {}c{}", "box(".repeat(200_000), ")".repeat(200_000));
    assert!(
        reduced(&text, Target::Regular, &Options::default()).ends_with(&format!("'x[{}] <: c\n", "0".repeat(200_000)))
    );
}

#[test]
fn a_problem_is_picked_by_its_name() {
    let (text, mut options) = ("type a <: b\nproblem upward\na <: b\nproblem downward\nb <: a", Options::default());
    assert!(refusal("two.sub", text, Target::Regular, &options).contains("has 2 problems"));
    options.problem = Some("downwrad".to_owned());
    assert!(refusal("two.sub", text, Target::Ml, &options).contains("did you mean `downward`?"));
    for (name, satisfiable) in [("upward", true), ("downward", false)] {
        options.problem = Some(name.to_owned());
        assert_eq!(is_satisfiable(&reduced(text, Target::Regular, &options)), satisfiable);
    }
}

#[test]
fn input_outside_a_reduction_is_refused_with_the_reason() {
    for (name, text, target, why) in [
        ("a.sub", "type list(+elem) <: term\n'a <: term", Target::Regular, "`term` is not structural"),
        ("a.sub", "{x: 'a} <: 'b", Target::Regular, "`record` is not structural"),
        ("a.sub", "instance 'a <: 'b", Target::Regular, "`instance`"),
        ("a.sub", "type c\nc <: 'x[1]", Target::Ml, "is a regular set"),
        ("a.sub", "type c", Target::Ml, "has no problem"),
        ("a.sub", "'a <: 'b", Target::Semi, "reduces only to `regular` or `ml`"),
        ("a.ml", "let x = 1", Target::Regular, "reduces only to `sub` or `semi`"),
        ("piped", "c note\np cnf 1 1\n1 0", Target::Ml, "is a formula"),
    ] {
        let error = refusal(name, text, target, &Options::default());
        assert!(error.contains(why), "{error}");
    }
    let mut options = Options::default();
    options.lets = Some(Lets::Mono);
    assert!(refusal("a.ml", "let x = 1", Target::Semi, &options).contains("plain `let`"));
    options.crown = Some(3);
    assert!(refusal("a.ml", "let x = 1", Target::Sub, &options).contains("`--crown` is for a formula"));
}

#[test]
fn rich_types_are_kept_from_a_program_and_refused_in_a_problem() {
    let options = Options::default();
    for line in ["a | b <: 'x", "types unions\na <: 'x", "rigid A <: a\nA <: b", "alias c = a\nc <: b"] {
        for target in [Target::Ml, Target::Regular] {
            assert!(refusal("rich.sub", &format!("type a, b\n{line}"), target, &options).contains("rich types"));
        }
    }
    for (program, verdict) in [
        ("val show : int | (int -> int) -> unit let () = show succ", true),
        ("val show : int | (int -> int) -> unit let () = show true", false),
        ("[@@@subsolve.types unions] let both = [1; true]", true),
    ] {
        assert_eq!(is_satisfiable(&reduced(program, Target::Sub, &options)), verdict, "{program}");
    }
}
