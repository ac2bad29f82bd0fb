//! `subsolve check`.

mod common;

use common::{Run, run, solve, write};

fn check(problems: &str, answers: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    run(&["check", &write(&folder, "p.sub", problems), "-"], answers)
}

/// Checks that the answer with these flags holds, and that each edit of it gives this complaint and exit code 1.
#[track_caller]
fn spoil(problems: &str, flags: &[&str], edits: &[(&str, &str, &str)]) {
    let saved = solve(&[flags, &["--json"]].concat(), problems).out;
    assert_eq!(check(problems, &saved).code, 0, "{saved}{}", check(problems, &saved).out);
    for (old, new, complaint) in edits {
        assert!(saved.contains(old), "{saved}");
        let run = check(problems, &saved.replace(old, new));
        assert!(run.code == 1 && run.out.contains(complaint), "{old} to {new} in {saved}: {}{}", run.out, run.err);
    }
}

const TWO: &str = "type nat <: int <: real\ntype list(+elem)\nproblem p\nlist(int) <: 'a\n'b <: 'c\nproblem q\nreal <: 'a\n'a <: int\nnat <: 'a";

#[test]
fn solutions_and_cores_are_checked() {
    let edits = [
        ("\"int\"", "\"nat\"", "p: wrong: the constraint on line 4 does not hold"),
        ("\"args\":[1]", "\"args\":[0]", "p: wrong: a type is recursive"),
        ("\"args\":[1]", "\"args\":[9]", "p: wrong: node 9 does not exist"),
        ("\"solution\":{", "\"solution\":{\"z\":0,", "p: wrong: the problem has no variable `'z`"),
        ("\"sat\"", "\"unsat\"", "p: wrong: the answer does not have the form"),
        ("[7,8]", "[7]", "q: wrong: the core has a solution"),
        ("[7,8]", "[7,8,9]", "q: wrong: the core is not minimal: it has no solution without line 9"),
        ("[7,8]", "[4,7,8]", "q: wrong: no constraint of the problem begins on line 4"),
    ];
    spoil(TWO, &[], &edits);
    assert_eq!(check(TWO, &solve(&["--json", "--no-solution"], TWO).out).code, 3);
}

#[test]
fn each_problem_has_just_one_answer() {
    let saved = solve(&["--json"], TWO).out;
    let (first, second) = saved.split_once('\n').unwrap();
    assert_eq!(check(TWO, &format!("{second}{first}")).out, "q: the core has no solution\np: the solution holds\n");
    let (missing, repeated) = (check(TWO, first), check(TWO, &format!("{saved}{first}")));
    assert!(missing.code == 1 && missing.out.ends_with("q: wrong: the problem has no answer\n"));
    assert!(repeated.code == 1 && repeated.out.ends_with("p: wrong: the problem has been answered already\n"));
    assert_eq!(["{", "", &saved.replace("\"p\"", "\"r\"")].map(|answers| check(TWO, answers).code), [2; 3]);
    let twins = "problem p\n'a <: 'b\nproblem p\n{} <: []";
    spoil(twins, &[], &[]);
    assert_eq!(check(twins, solve(&["--json"], twins).out.lines().next().unwrap()).code, 1);
}

#[test]
fn optimality_is_checked() {
    let tower = "type nat <: int <: real\nnat <: 'x\n";
    let not_least = [("nat", "real", "not as good as every other"), ("extreme", "one-of-several", "one is extreme")];
    spoil(&format!("{tower}prefer low 'x"), &[], &not_least);
    spoil(&format!("{tower}prefer high 'x"), &["--least"], &not_least);
    spoil(tower, &["--least"], &not_least);
    let unnamed = |head: &str| {
        let graph = format!(r#""types":[{{"head":"{head}"}}],"solution":{{"x":0}}"#);
        check(tower, &format!(r#"{{"problem":"main","status":"sat",{graph},"optimality":"optimal"}}"#)).out
    };
    assert!(unnamed("real").ends_with("as an answer of `--greatest`\n") && unnamed("int").contains("betters"));
    let pets = "type cat, dog <: pet, furry <: animal\ncat <: 'x\ndog <: 'x";
    spoil(pets, &["--least"], &[("one-of-several", "extreme", "not as good as every other")]);
}

#[test]
fn lists_of_best_solutions_are_checked() {
    let pets = "type cat, dog <: pet, furry <: animal\ntype int\ncat <: 'x\ndog <: 'x\nint <: 'y";
    let listed =
        |head: &str| format!(r#"{{"types":[{{"head":"{head}"}}],"solution":{{"x":0}},"optimality":"optimal"}}"#);
    let edits = [
        (&*listed("furry"), &*listed("int"), "of a part, the constraint on line"),
        (&listed("furry"), &listed("animal"), "wrong"),
        (&listed("furry"), &listed("pet"), "is called complete, and lacks a best solution"),
    ];
    spoil(pets, &["--all"], &edits);
    spoil(pets, &["--all", "--limit", "1"], &[("false", "true", "is called complete")]);
}

#[test]
fn further_conflicts_are_checked() {
    let three = "type a, b\na <: b\nb <: a\n{} <: a\na <: a";
    let edits = [("[3]", "[5]", "the core has a solution"), ("[3]", "[2]", "two conflicts share line 2")];
    spoil(three, &["--conflicts"], &edits);
    let two = r#"{"problem":"main","status":"unsat","core":[2],"more_conflicts":[{"core":[3]}]}"#;
    assert!(check(three, two).out.contains("still has no solution"));
    let stopped = solve(&["--conflicts"], "type a, b\na <: b\nb <: a\ninstance 'x <: a").out;
    assert!(stopped.contains("may be more conflicts") || stopped.matches("error:").count() == 2, "{stopped}");
}

/// Version 0.1.0 wrote the answers in this folder, each with the flags in its name.
#[test]
fn answers_of_the_first_release_still_hold() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");
    for flags in ["plain", "least", "greatest", "all", "conflicts"] {
        let run = run(&["check", &format!("{folder}/problems.sub"), &format!("{folder}/{flags}.json")], "");
        assert_eq!((run.code, run.out.lines().count()), (0, 6), "{flags}: {}{}", run.out, run.err);
    }
    for (file, command) in [("reduced.sub", "solve"), ("regular.sub", "solve"), ("reduced.ml", "infer")] {
        assert_eq!(run(&[command, &format!("{folder}/{file}")], "").code, 0, "{file}");
    }
}
