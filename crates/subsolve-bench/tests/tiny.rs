//! Many tiny problems with few variables, most of which hold themselves. They reach the rare paths of the search.

use fastrand::Rng;
use subsolve::{Answer, Budget, ConflictKind, Unknown};
use subsolve_bench::seeds;
use subsolve_source::Source;
use subsolve_text::Document;

/// Each order declares `nat`, `int`, `text`, `list`, `seq`, `ord` and `cell`.
const COMMON: &str = "type nat <: int\ntype text, list(+e), seq(+i), ord(-o), cell(=c)\n";
const GENERIC: &str = "type char\ntype list <: seq('e)\ntype text <: seq(char), ord(text)\ntype int <: ord(int)\n";
const STRUCTURES: &str = "type list <: {a: 'e, b: nat}\ntype seq <: (int, 'i)\ntype text <: (nat, int)\n";
const PLAIN: &[&str] =
    &["list(_)", "seq(_)", "ord(_)", "cell(_)", "(_ -> _)", "(_, _)", "{a: _}", "{a: _, b: _}", "[a: _ | b: _]"];

fn answers(order: &str, problems: &str) -> Vec<Answer<subsolve_source::Span>> {
    let document = Document::parse(&Source::new("tiny.sub", format!("{COMMON}{order}{problems}")), None).unwrap();
    document.problems().unwrap().iter().map(|problem| problem.solver.solve(&Budget::steps(5_000_000))).collect()
}

fn random_type(rng: &mut Rng, (forms, variables): (&[&str], usize), depth: usize) -> String {
    if depth == 0 {
        let constant = rng.choice(["nat", "int", "text"]).unwrap();
        return if rng.u8(..5) == 0 { constant.to_owned() } else { format!("'v{}", rng.usize(..variables)) };
    }
    let mut pieces = rng.choice(forms).unwrap().split('_');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let depth = if rng.u8(..3) == 0 { depth - 1 } else { 0 };
        text + &random_type(rng, (forms, variables), depth) + piece
    })
}

fn random_problem(seed: u64, forms: &[&str]) -> String {
    let mut rng = Rng::with_seed(seed);
    let (forms, variables) = (rng.choose_multiple(forms.iter().copied(), 1 + seed as usize % 3), rng.usize(2..7));
    let mut text = format!("problem p{seed}\n");
    for _ in 0..rng.usize(2..8) {
        let [low, high] = [(); 2].map(|()| match rng.u8(..3) {
            0 => format!("'w{}", rng.usize(..2)),
            kind => random_type(&mut rng, (&forms, variables), 2 * usize::from(kind - 1)),
        });
        text += &format!("{low} <: {high}\n");
    }
    text
}

fn random_problems(count: u64, forms: &[&str]) -> String {
    seeds(count).map(|seed| random_problem(seed, forms)).collect()
}

#[test]
fn an_alias_changes_no_verdict() {
    let aliases = "alias same(t) = 't\nalias nested(t) = list(list('t))\nalias flipped(a, b) = 'b -> 'a\n";
    let (short, long) = (["same(_)", "nested(_)", "flipped(nat, _)"], ["(_)", "list(list(_))", "(_ -> nat)"]);
    for order in [aliases.to_owned(), format!("{GENERIC}{aliases}")] {
        let [with, without] = [&short, &long].map(|forms| answers(&order, &random_problems(1000, forms)));
        for (seed, (with, without)) in (0..).zip(with.iter().zip(&without)) {
            let [own, other] = [with, without].map(|answer| (answer.is_sat(), answer.is_unsat()));
            assert_eq!(own, other, "{order}{}", random_problem(seed, &short));
        }
    }
}

#[test]
fn richer_values_lose_no_plain_solution() {
    let problems =
        random_problems(600, PLAIN) + "problem known\n'a <: cell('b)\ncell('b) <: cell('a)\n'b <: seq(bot)\n";
    let plain = answers("type bot <: _\n", &problems);
    for values in ["types unions\n", "types unions\ntypes intersections\ntypes wildcards\n"] {
        let rich = answers(&format!("type bot <: _\n{values}"), &problems);
        assert_eq!(
            plain.iter().zip(&rich).position(|(plain, rich)| plain.is_sat() && !rich.is_sat()),
            None,
            "{values}"
        );
    }
}

#[test]
fn the_checker_refuses_no_recursive_union() {
    let forms = ["(_ | _)", "(_ & _)", "(_ -> _)", "cell(+_)", "{a?: _, =b: _}", "(_ | nat | _)"];
    let order = "types recursive\ntypes unions\ntypes intersections\ntypes wildcards\ntype bot <: _ <: top\n";
    let known = "problem known\n'a -> 'b | 'a <: 'a -> 'b\n'b <: 'a | 'a\n'c | 'a <: top | ('b -> 'b)\n";
    let answers = answers(order, &(random_problems(3000, &forms) + known));
    assert_eq!(answers.iter().position(|answer| matches!(answer, Answer::Unknown(Unknown::Rejected))), None);
    assert!(answers.last().unwrap().is_sat());
}

#[test]
fn the_checker_refuses_no_solution_and_next_to_none_is_unknown() {
    let problems = random_problems(1500, PLAIN);
    for order in ["", "type _ <: top\n", GENERIC, STRUCTURES] {
        let [finite, recursive] = ["", "types recursive\n"].map(|kind| answers(&format!("{kind}{order}"), &problems));
        let mut unknown = 0;
        for (seed, (finite, recursive)) in (0..).zip(finite.iter().zip(&recursive)) {
            let is_refused =
                [finite, recursive].iter().any(|answer| matches!(answer, Answer::Unknown(Unknown::Rejected)));
            assert!(
                !(is_refused || (finite.is_sat() && recursive.is_unsat())),
                "{order}{}",
                random_problem(seed, PLAIN)
            );
            unknown += [finite, recursive].iter().filter(|answer| matches!(answer, Answer::Unknown(_))).count();
        }
        assert!(unknown * 1000 < finite.len(), "{unknown} are unknown over {order}");
    }
}

#[test]
fn a_type_that_must_hold_itself_through_a_join_or_a_meet_is_refuted() {
    let endless = [
        "list('a) <: 'w\nlist(list('a)) <: 'w",
        "'w <: seq('a)\n'w <: seq(seq('a))",
        "cell('a) <: 'w\n'a <: 'w",
        "'w <: {c: 'a}\n'w <: {c: list('b)}\n'a <: 'b",
        "[a: 'a] <: 'w\n[a: seq('a)] <: 'w",
        "seq(('a, 'a)) <: 'w\n'a <: 'w",
        "'a <: list('a -> int)",
        "('a, 'w) | nat <: ('a, 'w) | int\n'a <: 'w\nseq('a) <: 'w",
        "'a <: {|a: 'a|}",
        "rigid r <: int\n(r, 'a) <: 'b\n'a <: 'w\nseq('a) <: 'w",
        "list(list('b)) <: 'w\nlist(list('a)) <: 'b\nlist('a) <: 'w",
    ];
    for lines in endless {
        let Answer::Unsat(conflict) = &answers(GENERIC, lines)[0] else { panic!("not refuted: {lines}") };
        assert_eq!(conflict.kind(), ConflictKind::Infinite, "{lines}");
    }
}

/// Each looks like one above, and ends in a constant that has a supertype with arguments.
#[test]
fn a_descent_that_a_constant_ends_is_not_refuted() {
    let order =
        "type list <: seq('e)\ntype char\ntype text <: seq(char)\ntype chars <: list(chars)\ntype char <: seq(char)\n";
    for lines in
        ["'a <: 'w\nseq('a) <: 'w", "'a <: seq('a)", "'w <: 'a\n'w <: list('a)", "'w <: seq('a)\n'w <: seq(seq('a))"]
    {
        assert!(answers(order, lines)[0].is_sat(), "{lines}");
    }
}
