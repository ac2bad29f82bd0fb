//! `subsolve solve`: answers, their forms, and exit codes.

mod common;

use common::{run, solve, write};
use serde_json::json;

const NUMBERS: &str = "type nat <: int <: real\ntype list(+elem)\n";

fn values(declarations: &str, constraints: &str) -> String {
    let run = solve(&[], format!("{declarations}\n{constraints}"));
    assert_eq!(run.code, 0, "{}{}", run.out, run.err);
    run.out.lines().skip(1).map(str::trim).collect::<Vec<_>>().join("; ")
}

fn story(text: &str) -> String {
    let run = solve(&["--json"], text);
    assert_eq!(run.code, 1, "{}{}", run.out, run.err);
    run.json()[0]["explanation"]["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_variable_gets_the_least_type_above_what_flows_into_it() {
    assert_eq!(values(NUMBERS, "nat <: 'a\nint <: 'a <: real"), "'a = int");
    assert_eq!(values(NUMBERS, "real -> nat <: 'f\nint -> int <: 'f"), "'f = int -> int");
    assert_eq!(values(NUMBERS, "{a: nat, b: nat} <: 'r\n{a: int} <: 'r"), "'r = {a: int}");
    assert_eq!(values(NUMBERS, "[a: nat] <: 'v\n[b: {}] <: 'v"), "'v = [a: nat | b: {}]");
    assert_eq!(values(NUMBERS, "(nat, real) <: 't\n(int, nat) <: 't"), "'t = (int, real)");
    assert_eq!(values(NUMBERS, "'a <: int\n'a <: real\n'b <: 'c"), "'a = int; 'b = '_1; 'c = '_1");
}

#[test]
fn labels_are_dropped_where_arguments_have_no_join() {
    assert_eq!(
        values("type int, text", "{a: int, b: int} <: 'r\n{a: text, b: int} <: 'r <: {b: int}"),
        "'r = {b: int}"
    );
    assert_eq!(
        values("type int, text\ntype list(+elem) <: nhlist", "list(int) <: 'a\nlist(text) <: 'a"),
        "'a = nhlist"
    );
    let with_top = "type bot <: _ <: top\ntype list(+elem)";
    assert_eq!(values(with_top, "list('x) <: 'x"), "'x = list(top)");
    assert_eq!(values(with_top, "types recursive\nlist('x) <: 'x"), "'x = list('x)");
}

#[test]
fn json_has_the_agreed_form() {
    let run =
        solve(&["--json"], "type int\nproblem p\n'x = int -> int\nproblem \"q r\"\nint <: 'y\n\n'y <: {}\n'z <: int");
    let [sat, unsat] = &run.json()[..] else { panic!("{}", run.out) };
    let types = json!([{"head": "fn", "args": [1, 1]}, {"head": "int"}]);
    assert_eq!(*sat, json!({"problem": "p", "status": "sat", "types": types, "solution": {"x": 0}}));
    assert_eq!([&unsat["problem"], &unsat["core"], &unsat["minimal"]], [&json!("q r"), &json!([5, 7]), &json!(true)]);
    assert_eq!([&unsat["explanation"]["steps"][0]["line"], &unsat["explanation"]["steps"][0]["column"]], [5, 1]);
    assert_eq!(solve(&["--json", "--no-solution"], "'a <: 'b").json(), [json!({"problem": "main", "status": "sat"})]);
}

#[test]
fn each_kind_of_conflict_has_its_story() {
    assert_eq!(
        story("type int <: real\nreal <: 'a\n'f <: 'a -> 'r\nint -> int <: 'f"),
        "`real` flows through `'a` and the argument of `'f`, and must be below `int`"
    );
    assert_eq!(
        story("type cat, dog <: pet, furry\ncat <: 'x\ndog <: 'x\n'x <: pet\n'x <: furry"),
        "`'x` must be above `cat` and `dog` and below `pet` and `furry`, and no type lies between them"
    );
    assert_eq!(
        story("type int, text\n'x <: {a: int}\n'x <: {a: text}"),
        "the field `a` of `'x` must be below `int` and `text`, which have no common subtype"
    );
    assert!(story("'x <: 'x -> 'r").contains("without end, through the argument of"));
    assert!(story("type a, b\na <: 'x\n'y <: 'x\n'y <: b").contains("no chain of subtypes links the two"));
    assert!(story("type a\n[t: a] <: []").ends_with("which lacks its tag `t`"));
    assert!(
        story("type a, b <: c, d\na <: 'x\nb <: 'x\n'y <: 'x\n'z <: 'x\n'x <: c\n'y <: 'w\nd <: 'y").contains("`d`")
    );
}

#[test]
fn a_long_path_is_a_minimal_core() {
    let chain: String = (0..20_000).map(|at| format!("'v{at} <: 'v{}\n'v{at} <: 'side{at}\n", at + 1)).collect();
    let answer = &solve(&["--json"], format!("{NUMBERS}real <: 'v0\n{chain}'v20000 <: int")).json()[0];
    assert_eq!((answer["core"].as_array().unwrap().len(), &answer["minimal"]), (20_002, &json!(true)));
}

#[test]
fn many_bounds_meet_through_summaries() {
    let fan: String = (0..40).map(|at| format!("ref(list('a{at})) <: 'hub <: ref(list('b{at}))\n")).collect();
    let text = format!("{NUMBERS}type ref(=cell)\n{fan}real <: 'b17\n'a3 <: int");
    assert_eq!(solve(&["--json"], text).json()[0]["core"], json!([7, 21, 44, 45]));
}

#[test]
fn conflicts_lists_each_independent_one() {
    let text = format!("{NUMBERS}real <: 'a\n'a <: int\nint <: 'b\nlist('b) <: 'a\n'b <: nat");
    let answer = &solve(&["--json", "--conflicts"], text).json()[0];
    assert_eq!(answer["more_conflicts"].as_array().unwrap().len(), 1, "{answer}");
}

#[test]
fn text_stays_small_when_types_double() {
    let steps: String = (0..200).map(|at| format!("'x{} = 'x{at} -> 'x{at}\n", at + 1)).collect();
    let run = solve(&[], format!("type int\n'x0 = int\n{steps}'x200 <: 'y\n'x200 <: 'z\n'y <: 'w\n'z <: 'w"));
    assert!(run.code == 0 && run.out.len() < 100_000, "{} bytes", run.out.len());
}

#[test]
fn flags_override_the_file() {
    assert_eq!(solve(&["--recursive"], "'x = 'x -> 'x").code, 0);
    assert_eq!(solve(&["--finite"], "types recursive\n'x = 'x -> 'x").code, 1);
}

#[test]
fn exit_codes_rank_bad_input_over_unknown_over_conflict() {
    let folder = tempfile::tempdir().unwrap();
    let [unsat, bad] =
        [("unsat.sub", "type a, b\na <: b"), ("bad.sub", "a <: b")].map(|(name, text)| write(&folder, name, text));
    let both = run(&["solve", "--json", &bad, &unsat, "missing.sub"], "");
    assert_eq!((both.code, both.json().len()), (2, 1));
    assert!(both.err.contains("bad.sub:1:1") && both.err.contains("cannot read missing.sub"));
    let late = run(&["solve", "--json", "--timeout", "0", &unsat], "");
    assert_eq!((late.code, &late.json()[0]["reason"]), (3, &json!("timeout after 0 s")));
    assert_eq!(run(&["solve", "--timeout", "0", &unsat, &bad], "").code, 2);
    assert_eq!(run(&["solve", "--timeout", "-1", &unsat], "").code, 2);
}

#[test]
fn threads_do_not_change_the_bytes() {
    let problems: String =
        (0..300).map(|at| format!("problem p{at}\nlist(int) <: 'a <: list({})\n", ["nat", "real"][at % 2])).collect();
    let [one, four] = ["1", "4"].map(|threads| solve(&["--threads", threads], format!("{NUMBERS}{problems}")).out);
    assert!(one == four && one.contains("p299: sat"));
}

#[test]
fn least_and_greatest_say_what_they_proved() {
    let text = format!("{NUMBERS}list(nat) <: 'a <: list(int)");
    assert!(solve(&["--least"], &text).out.ends_with("as good as every other)\n  'a = list(nat)\n"));
    assert!(solve(&["--greatest"], &text).out.ends_with("as good as every other)\n  'a = list(int)\n"));
    let optimality = |text: &str| solve(&["--least", "--json"], text).json()[0]["optimality"].clone();
    assert_eq!(optimality("type a, b <: c, d\na <: 'x\nb <: 'x"), "one-of-several");
    assert_eq!(optimality("type a\n'x <: {f: a}"), "unproven");
    assert_eq!(optimality("types recursive\ntype list(+elem) <: top\nlist('x) <: 'x"), "extreme");
}

#[test]
fn a_value_that_could_be_bettered_for_ever_stays_short() {
    let out = solve(&[], "type _ <: top\n'v <: 'v -> top\nprefer high 'v").out;
    assert!(out.contains("may not be the best") && out.matches("->").count() < 10, "{out}");
}

#[test]
fn independent_choices_are_listed_as_a_product() {
    let choices: String = (0..30).map(|at| format!("a <: 'v{at}\nb <: 'v{at}\n")).collect();
    let answer =
        &solve(&["--all", "--json"], format!("type a, b <: i1, i2, i3, i4, i5 <: object\n{choices}")).json()[0];
    let parts = answer["parts"].as_array().unwrap();
    assert!(
        parts.len() == 30
            && parts.iter().all(|part| part["solutions"].as_array().unwrap().len() == 5 && part["complete"] == true)
    );
}

#[test]
fn supertypes_with_arguments_are_seen_through() {
    let classes =
        "type char, int, seq(+elem), ord(-other)\ntype text <: seq(char), ord(text)\ntype list(=item) <: seq('item)\n";
    assert_eq!(values(classes, "'x <: seq('e)\n'x <: ord(text)"), "'x = text; 'e = char");
    assert_eq!(
        story(&format!("{classes}text <: 'x <: seq(int)")),
        "`char` flows through the `elem` of `'x`, and must be below `int`, so `text` is not below `seq(int)`: \
         they differ at the `elem`"
    );
    assert_eq!(solve(&[], format!("{classes}type null <: _\nnull <: seq(int)\nnull <: text")).code, 0);
    assert_eq!(solve(&[], format!("{classes}rigid T <: ord(T)\nT <: ord(text)")).code, 1);
    assert_eq!(values("type int <: real", "rigid int <: T <: real\nT <: 'a\nint <: 'a"), "'a = T");
}

#[test]
fn regular_sets_have_checked_solutions_and_cores() {
    let spread = "type lo <: hi\nhi <: 'x[10]\nfor p in /(11)*10/: 'x[p] <: 'x[11 p]\n'y[] <: lo\n";
    assert_eq!(solve(&["--json"], format!("{spread}'x[111110] <: lo")).json()[0]["core"], json!([2, 3, 5]));
    let folder = tempfile::tempdir().unwrap();
    let file = write(&folder, "set.sub", format!("{spread}'x[11110] <: lo"));
    let answer = run(&["solve", "--json", &file], "").out;
    assert_eq!(run(&["check", &file, "-"], &answer).out, "main: the solution holds\n");
    assert_eq!(run(&["check", &file, "-"], answer.replace("\"hi\"", "\"lo\"")).code, 1);
}

#[test]
fn names_stay_text_in_every_form() {
    let text = "type \"a\"\"];\\n&lt;\" <: b\nproblem \"\"\"}\\\"\n\"a\"\"];\\n&lt;\" <: 'x";
    assert_eq!(solve(&["--json"], text).json()[0]["types"][0]["head"], "a\"];\\n&lt;");
    assert!(solve(&[], text).out.ends_with("'x = \"a\"\"];\\n&lt;\"\n"));
    for drawing in [solve(&["--dot"], text).out, run(&["order", "--dot", "-"], text).out] {
        assert!(drawing.contains(r#"[label="a\"];\\n&amp;lt;""#), "{drawing}");
    }
}

#[test]
fn completions_are_printed() {
    assert!(run(&["completions", "bash"], "").out.contains("--no-solution"));
}

/// Large enough for the fault to be traced back through the levels, and with cycles that merge its path with others.
#[test]
fn a_conflict_deep_in_a_large_problem_has_its_own_lines_as_the_core() {
    let mut lines = vec!["type nat <: int <: real".to_owned(), "type list(+elem)".to_owned()];
    for n in 0..600 {
        lines.extend([format!("list(nat) <: 'l{n} <: list('e{n})"), format!("nat <: 'e{n} <: 'e{}", (n + 1) % 600)]);
    }
    let first = lines.len() + 1;
    lines.extend(["list(real) <: 'x", "'x <: 'y", "'y <: list('z)", "'z <: nat"].map(str::to_owned));
    lines.extend(["'l7 <: 'y", "'e9 <: 'z"].map(str::to_owned));
    let answer = solve(&["--json"], lines.join("\n")).json().remove(0);
    assert_eq!(answer["core"], serde_json::json!([first, first + 1, first + 2, first + 3]));
    assert_eq!(answer["minimal"], true);
}

#[test]
fn a_file_without_constraints_gets_a_warning() {
    let run = solve(&["--json"], "type int");
    assert_eq!((run.code, &*run.out, &*run.err), (0, "", "warning: - has no constraints\n"));
}

#[test]
fn a_file_with_a_late_error_prints_no_answer() {
    let run = solve(&[], "type int\nproblem good\nint <: 'a\nproblem bad\nnat <: 'a\n");
    assert_eq!((run.code, run.out.as_str()), (2, ""));
    assert!(run.err.contains("the type `nat` is not declared"), "{}", run.err);
}

/// In so long a problem, the names are read a second time, ahead of their statements.
#[test]
fn names_of_every_kind_are_read_in_a_very_long_problem() {
    let filler = "'v1 <: 'v2\n".repeat(200_000);
    let odd = "\"it's\" <: 'é9 # '\n'é9 <: 'v999999999\n'v999999999 <: 'v01\n'v01 <: 'longer_than_a_stem7\n";
    let text = format!("type \"it's\"\n{filler}{odd}'longer_than_a_stem7 <: 'v1");
    let answer = solve(&["--json"], &text).json().remove(0);
    assert_eq!(answer["types"], json!([{"head": "it's"}]));
    assert_eq!(answer["solution"].as_object().unwrap().len(), 6);
}
