//! `subsolve reduce`. The manual's examples run each reduction.

mod common;

use common::{run, solve, write};

#[test]
fn standard_input_is_told_by_its_header_or_by_the_target() {
    for (input, target, next) in [
        ("c false\np cnf 1 1\na 1 0\n1 0\n", "sub", "solve"),
        ("c false\np cnf 1 1\na 1 0\n1 0\n", "regular", "solve"),
        ("type a <: b\nb <: 'x <: a", "regular", "solve"),
        ("type a <: b\nb <: 'x <: a", "ml", "infer"),
        ("let x = not 1", "sub", "solve"),
        ("let x = not 1", "semi", "solve"),
    ] {
        let reduced = run(&["reduce", "-", "--to", target], input);
        assert_eq!((reduced.code, &*reduced.err), (0, ""));
        assert_eq!(run(&[next, "-"], reduced.out).code, 1, "{input}");
    }
}

#[test]
fn a_problem_keeps_its_name_and_finds_its_includes() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "order.sub", "type \"small one\" <: fn_\n");
    let path = write(&folder, "main.sub", "include \"order.sub\"\nproblem a\nproblem \"b c\"\n\"small one\" <: 'x\n");
    let reduced = run(&["reduce", &path, "--to", "regular", "--problem", "b c"], "");
    assert_eq!(solve(&["--json"], reduced.out).json()[0]["problem"], "b c");
}

#[test]
fn warnings_and_refusals_go_to_standard_error() {
    let folder = tempfile::tempdir().unwrap();
    let bare = run(&["reduce", &common::write(&folder, "bare.cnf", "1 0"), "--to", "sub"], "");
    assert!(bare.code == 0 && bare.err.starts_with("warning: ") && !bare.out.contains("warning"), "{}", bare.err);
    let refused = run(&["reduce", "-", "--to", "sub"], b"p cnf 1 1\n\xff\x01");
    assert!(refused.code == 2 && refused.out.is_empty() && refused.err.contains("<stdin>:2:1"), "{}", refused.err);
}

#[test]
fn a_timeout_is_unknown() {
    let late = run(&["reduce", "-", "--to", "regular", "--timeout", "0"], "type c\nc <: 'x");
    assert!(late.code == 3 && late.err.contains("timeout after 0 s"), "{}", late.err);
}

/// Expanding these types to their leaves would take a copy of the clauses for each of 4,096 paths.
#[test]
fn the_game_decides_a_formula_of_two_dozen_variables() {
    for (shift, code) in [(1, 0), (3, 1)] {
        let prefix: String =
            (1..=24).map(|name| format!("{} {name} 0\n", if name % 2 == 1 { 'a' } else { 'e' })).collect();
        // Each "exists" must copy an "all": the one before it, or one that it cannot see.
        let copies = (0..12).map(|at| format!("{0} -{1} 0 -{0} {1} 0\n", 2 * at + 2, (2 * at + shift) % 24));
        let reduced = run(
            &["reduce", "-", "--to", "sub", "--crown", "2"],
            format!("p cnf 24 24\n{prefix}{}", copies.collect::<String>()),
        );
        assert_eq!(solve(&["--no-solution"], reduced.out).code, code);
    }
}

#[test]
fn the_core_of_a_formula_that_propagation_cannot_refute_is_minimal() {
    let sign = |signs: u32, at: u32| if signs >> at & 1 == 1 { "-" } else { "" };
    let clause = |signs| (0..4).map(|at| format!("{}{} ", sign(signs, at), at + 1)).collect::<String>() + "0\n";
    let every_clause: String = (0..16).map(clause).collect();
    let reduced = run(&["reduce", "-", "--to", "sub", "--crown", "3"], format!("p cnf 4 16\n{every_clause}"));
    assert_eq!(solve(&["--json"], reduced.out).json()[0]["minimal"], true);
}
