use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use subsolve_prolog::{Options, check};
use subsolve_source::Source;

use crate::{checked, checked_with, infers, messages, passes, reports, with_notes};

#[test]
fn nesting_past_the_limit_is_refused() {
    let deep = 200_000;
    for (open, close) in [("f(", ")"), ("[", "]"), ("(", ")"), ("- ", ""), ("", "+1"), ("a,", "")] {
        reports(&format!("p :- {}a{}.\nq.", open.repeat(deep), close.repeat(deep)), "nests deeper than the limit");
    }
}

#[test]
fn nesting_within_the_limit_is_checked() {
    let deep = 10_000;
    for (open, close) in [("\\+ (", ")"), ("(true ; ", ")"), ("(", " ; true)"), ("findall(_, ", ", _)"), ("true, ", "")]
    {
        let file = with_notes(&format!("p :- {}succ(a, _){}.", open.repeat(deep), close.repeat(deep)));
        assert!(matches!(messages(&file)[..], [only] if only.contains("succ/2")), "{open}");
    }
    passes(&format!("p(X) :- X is 1{}, _ = {}a{}.", "+1".repeat(deep), "[f(".repeat(deep), ")]".repeat(deep)));
}

#[test]
fn a_clause_may_have_nearly_as_many_branches_as_the_limit() {
    reports(&format!("p(X) :- ( {}succ(a, X) ).", "X = 1 ; ".repeat(49_000)), "succ/2");
    reports(&format!("p(X) :- ( {}succ(a, X) ).", "X == 1 -> true ; ".repeat(49_000)), "succ/2");
}

#[test]
fn a_long_list_is_checked() {
    let items = "1, ".repeat(200_000);
    infers(&format!("p([{items}2.0])."), "p(list(number))");
    reports(&format!("p(S) :- L = [{items}[]], sum_list(L, S)."), "sum_list/2");
}

#[test]
fn a_long_list_of_different_terms_is_checked() {
    let items: String = (0..20_000).map(|n| format!("a{n}-f(b{n}), ")).collect();
    reports(&format!("p(X) :- member(X, [{items}a-b]), length(X, _)."), "length/2");
    reports(&format!("p(S) :- append([{items}a-b], S)."), "append/2");
}

#[test]
fn a_long_chain_of_types_is_ordered() {
    let chain: String = (0..10_000).map(|n| format!(":- type c{n}(A). :- order c{}(A) < c{n}(A).\n", n + 1)).collect();
    let text = format!("{chain}:- type c10000(A). :- typeof box(A) is c10000(A). :- typeof p(c0(int)) is pred.");
    reports(&format!("{text} p(box(1)). p(box(a))."), "wants `c0(integer)`");
}

#[test]
fn only_the_first_undefined_calls_get_a_near_miss() {
    let file = checked(&(0..1000).map(|n| format!("q{n}(_, _). p :- q{n}(1).\n")).collect::<String>());
    let hinted = messages(&file).iter().filter(|message| message.ends_with("/2` exists")).count();
    assert_eq!((file.reports.len(), hinted), (1000, 500));
}

#[test]
fn the_calls_of_one_undefined_predicate_make_one_report() {
    let file = checked(&"p(L) :- lenght(L, _).\n".repeat(5000));
    let [report] = &file.reports[..] else { panic!("{}", file.reports.len()) };
    assert_eq!((report.diagnostic.labels.len(), report.fix.as_ref().unwrap().edits.len()), (5000, 5000));
    assert!(report.render(false).ends_with("4988 more places are not shown"));
}

#[test]
fn many_recursive_clauses_and_long_strict_ones_are_checked() {
    passes(&(0..10_000).map(|n| format!("p([a{n}, T]) :- p(T).\n")).collect::<String>());
    let goals: String = (0..10_000).map(|n| format!("succ(X{n}, X{}), ", n + 1)).collect();
    assert_eq!(messages(&checked_with(&format!("p(X0) :- {goals}true."), true)), [""; 0]);
}

#[test]
fn types_that_double_are_refused() {
    let doubling: String = (1..60).map(|n| format!(":- type t{n} = t{0}-t{0}.\n", n - 1)).collect();
    assert!(messages(&checked(&format!(":- type t0 = int.\n{doubling}")))[0].contains("this one has more"));
}

#[test]
fn a_timeout_gives_unknown() {
    let mut options = Options::default();
    options.timeout = Some(Duration::ZERO);
    let file = &check(&[Source::new("p.pl", "p(X) :- succ(X, _), length(X, _).")], &options)[0];
    assert!(file.unknown.is_some() && file.reports.is_empty());
}

const WORDS: [&str; 44] = [
    "X",
    "Y",
    "_",
    "a",
    "1",
    "2.0",
    "\"s\"",
    "[]",
    "[X|Y]",
    "[a,X]",
    "f(X)",
    "p(X,Y)",
    "p(Y,[X])",
    "q",
    "X=Y",
    "X=[Y]",
    "Y=f(X,Y)",
    "member(X,Y)",
    "length(X,Y)",
    "maplist(p(X),Y)",
    "var(X)",
    "atom(Y)",
    "X is Y+1",
    "findall(X,q,Y)",
    ",",
    ",",
    ",",
    ";",
    "->",
    "\\+",
    "(",
    ")",
    ":-",
    ":-",
    "-->",
    ".\n",
    ".\n",
    ":",
    "typeof",
    "type",
    "order",
    "is",
    "<",
    "list(X)",
];

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn junk_is_answered_with_places_inside_it(bytes in prop::collection::vec(any::<u8>(), 0..2000)) {
        let source = Source::decode("junk.pl", bytes);
        for report in &check(std::slice::from_ref(&source), &Options::default())[0].reports {
            prop_assert!(source.text().get(report.diagnostic.labels[0].span.range()).is_some());
            prop_assert!(!report.diagnostic.render(false).is_empty());
        }
    }

    #[test]
    fn any_clauses_get_a_verdict(clauses in prop::collection::vec(prop::collection::vec(0..WORDS.len(), 1..8), 40)) {
        let goals = |words: &Vec<usize>| words.iter().map(|&at| WORDS[at % 24]).collect::<Vec<_>>().join(", ");
        let soup = |words: &Vec<usize>| words.iter().map(|&at| WORDS[at]).collect::<Vec<_>>().join(" ");
        let text: String = clauses.iter().map(|words| format!("p(X, Y) :- {}.\n:- {} .\n", goals(words), soup(words))).collect();
        prop_assert_eq!(checked_with(&text, true).unknown, None);
    }
}
