use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use subsolve_prolog::{Kind, Options, check};
use subsolve_source::Source;

use crate::{checked, infers, messages, passes, reports};

#[test]
fn numbers_have_their_types() {
    for integer in ["0'a", "0''", "0'''", "0' ", "0'\\n", "0xFf", "0o17", "0b10", "36'zz", "1_000_000", "1 000", "-3"] {
        infers(&format!("p({integer} )."), "p(integer)");
    }
    for float in ["1.5", "1e10", "1.0E-3", "1.0Inf", "1.5NaN", "-2.0"] {
        infers(&format!("p({float})."), "p(float)");
    }
    infers("p(- 1).", "p('-'(integer))");
}

#[test]
fn quoted_text_follows_the_flag() {
    infers(r#"p("a", `a`, 'it''s\x41\\n')."#, r"p(string, list(integer), 'it\'sA\n')");
    infers(":- set_prolog_flag(double_quotes, codes). p(\"a\").", "p(list(integer))");
    infers(":- set_prolog_flag(double_quotes, chars). p(\"a\").", "p(list(atom))");
}

#[test]
fn operators_group_by_priority() {
    infers("p(a - b - c).", "p(pair(pair('a', 'b'), 'c'))");
    infers(":- op(200, xfy, to). p(a to b to c).", "p('to'('a', 'to'('b', 'c')))");
    infers(":- op(200, xf, km). p(3 km).", "p('km'(integer))");
    infers("p(- = -).", "p('='('-', '-'))");
    passes(":- dynamic mod/2, (table)/1. p(X) :- X = (\\+ a), foo([-], (dynamic)). foo(_, _).");
    reports("p :- a = b = c.", "priority");
}

#[test]
fn the_syntax_of_swi_prolog_is_read() {
    let text = "#!/usr/bin/env swipl\n\
        p(X, Y), integer(X) => Y = _{a: X}.put(b, #{c: 1}).\n\
        q({|html(X)||<p>it's. {X}</p>|}, f()).\n\
        :- if(false).\nthis is ) not Prolog.\n:- endif.\n\
        größe(Ünï, 'λ', Ünï). /* a. */\nend_of_file.\n) (";
    passes(text);
    assert_eq!(checked(text).clauses, 5);
}

#[test]
fn a_library_lends_its_operators() {
    passes(":- use_module(library(clpfd)). p(X) :- X in 1..3, X #> 1.");
    reports("p(X) :- X #> 1.", "expected an operator");
}

#[test]
fn reading_goes_on_after_a_syntax_error() {
    let file = checked("a(1).\nb(x 3).\nc('\\q').\nd(X) :- atom_length([X], _).\ne(");
    let kinds: Vec<Kind> = file.reports.iter().map(|report| report.kind).collect();
    assert_eq!(kinds, [Kind::Syntax, Kind::Syntax, Kind::Type, Kind::Syntax]);
    assert_eq!(messages(&file)[0], "expected `,` or `)`, found `3`");
    assert_eq!(file.clauses, 2);
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let clean = "%! p(+N:integer) is det.\np(N) :- succ(N, _),\n\tlength(N, _). % é\n";
    let answer =
        |bytes: Vec<u8>| check(&[Source::decode("p.pl", bytes)], &Options::default())[0].to_json(|_| String::new());
    let expected = answer(clean.into());
    assert!(expected.contains(r#""line":3,"column":9,"kind":"type""#), "{expected}");
    let wide = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spaced = clean.replace("N, _", "N,\u{a0}_");
    for saved in [
        clean.replace('\n', "\r\n").into(),
        format!("\u{feff}{clean}").into(),
        clean.trim_end().into(),
        spaced.into(),
        wide,
    ] {
        assert_eq!(answer(saved), expected);
    }
}

/// Any text, and the names that are syntax, types or marks.
fn name() -> impl Strategy<Value = String> {
    let special = r"[] {} | , . ; - -> :- : is pred typeof list dynamic dict goal whole oneof _ A % /* \ ' end_of_file";
    prop_oneof![prop::sample::select(Vec::from_iter(special.split(' '))).prop_map(str::to_owned), "(?s).{0,3}"]
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn printed_types_and_terms_read_back(names in [name(), name(), name()]) {
        let [p, a, f] = names.map(|name| format!("'{}'", name.chars().map(|c| format!("\\x{:x}\\", c as u32)).collect::<String>()));
        let text = format!("{p}({a}, {f}(1), {f}({a}, x)).\n{p}(1, {a}, []).\n({p}) :- true.\n");
        let mut options = Options::default();
        options.terms = true;
        let read = |text: &str| check(&[Source::new("test.pl", text)], &options).remove(0);
        let file = read(&text);
        let again = read(&file.terms.iter().map(|term| format!("{term} .\n")).collect::<String>());
        prop_assert_eq!(&again.terms, &file.terms);
        let pasted = read(&(file.declarations() + &text));
        prop_assert_eq!(messages(&pasted), messages(&file), "{}", file.declarations());
        prop_assert!(pasted.predicates.iter().all(|predicate| predicate.declared), "{}", file.declarations());
    }
}
