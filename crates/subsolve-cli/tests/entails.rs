//! `subsolve simplify` and `subsolve entails`.

mod common;

use common::run;

const ORDER: &str = "type nat <: int <: real\ntype cat, dog <: pet, furry\ntype list(+elem), ref(=cell)\n";

fn entails(given: &str, goal: &str) -> String {
    let done = run(&["entails", "-"], format!("{ORDER}problem a\n{given}\nproblem b\n{goal}\n"));
    let answer = done.out.strip_prefix("a entails b: ").unwrap_or(&done.err).trim().replace("\n  ", "; ");
    assert_eq!(
        done.code,
        ["yes", "no", "", "unknown"].iter().position(|word| !word.is_empty() && answer.starts_with(word)).unwrap()
            as i32
    );
    answer
}

#[test]
fn an_implication_is_proved_or_has_a_counterexample() {
    for (given, goal, answer) in [
        ("'a <: 'b <: 'c", "'a <: 'c", "yes"),
        ("list('a) <: 'x <: list('b)", "'a <: 'b", "yes"),
        ("'x <: list('a)", "'x = list('hidden)\n'hidden <: 'a", "yes"),
        ("real <: 'a", "'a <: real", "yes"),
        ("cat <: 'a\ndog <: 'a\n'a <: pet", "pet <: 'a", "yes"),
        ("int <: nat", "'a <: cat", "yes"),
        ("'a <: {x: 'b, y: int}", "'a <: {y: real}", "yes"),
        ("cat <: 'a\ndog <: 'a", "'a <: pet", "no; 'a = furry"),
        ("nat <: 'a", "'a <: int", "no; 'a = real"),
        ("'a <: 'b\nnat <: 'a\n'b <: int", "ref('a) <: ref('b)", "no; 'a = nat; 'b = int"),
        ("'a <: pet\n'b <: pet", "'a <: 'c\n'b <: 'c\n'c <: furry", "no; 'a = pet; 'b = pet"),
    ] {
        assert_eq!(entails(given, goal), answer, "{given} entails {goal}");
    }
}

#[test]
fn a_simplified_system_and_its_original_entail_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let mut proved = 0;
    for seed in 0..40 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let variable = |rng: &mut fastrand::Rng| *rng.choice(&["'a", "'b", "'_p", "'_q", "'_r"]).unwrap();
        let term = |rng: &mut fastrand::Rng| match rng.usize(..8) {
            0 => (*rng.choice(&["int", "nat", "cat", "dog", "pet"]).unwrap()).to_owned(),
            1 => format!("list({})", variable(rng)),
            2 => format!("{{x: {}}}", variable(rng)),
            _ => variable(rng).to_owned(),
        };
        let lines: String = (0..5).map(|_| format!("{} <: {}\n", term(rng), term(rng))).collect();
        let (whole, small) = (format!("{ORDER}'a <: 'a\n'b <: 'b\n{lines}"), folder.path().join("small.sub"));
        let simple = run(&["simplify", "-"], &*whole).out;
        // The two must not share the variables that are not kept.
        std::fs::write(&small, simple.replace("'_", "'_other") + "'a <: 'a\n'b <: 'b\n").unwrap();
        for files in [["-", small.to_str().unwrap()], [small.to_str().unwrap(), "-"]] {
            let done = run(&["entails", files[0], files[1], "--timeout", "1"], &*whole);
            assert!([0, 3].contains(&done.code), "{whole}\n{simple}\n{}{}", done.out, done.err);
            proved += usize::from(done.code == 0);
        }
    }
    assert!(proved > 70, "{proved}");
}

#[test]
fn simplifying_names_the_fields_of_supertypes_and_aliases() {
    let text = "type int\ntype point <: {inner: {x: int}}\npoint <: {inner: 'a}\n";
    assert!(run(&["simplify", "-"], text).out.contains("{x: int} <: 'a"));
}

#[test]
fn a_misspelt_name_is_refused() {
    let done = run(&["simplify", "-", "--keep", "reslt"], "type int\nint <: 'result");
    assert!(done.code == 2 && done.err.contains("did you mean `'result`?"), "{}", done.err);
    let done = run(&["entails", "-"], "type int\nint <: 'result");
    assert!(done.code == 2 && done.err.contains("needs two problems"), "{}", done.err);
}

#[test]
fn a_variable_may_be_a_type_that_the_underscore_leaves_out() {
    for (declared, goal, answer) in [
        ("type nothing <: null <: _", "null <: 'a", "no; 'a = nothing"),
        ("type nothing <: null <: _", "nothing <: 'a", "yes"),
        ("type _ <: object <: any", "'a <: object", "no; 'a = any"),
        ("type _ <: object <: any", "'a <: any", "yes"),
    ] {
        assert_eq!(entails(&format!("{declared}\n'a <: 'a"), goal), answer, "{declared}");
    }
}

#[test]
fn simplifying_keeps_what_a_supertypes_arguments_ask() {
    let declared = "type char, seq(+e)\ntype text <: seq(char)";
    for lines in ["'v <: text\n'v <: seq('u)", "'_v <: text\n'_v <: seq('u)"] {
        let simple = run(&["simplify", "-"], format!("{declared}\n{lines}\n")).out;
        let verdicts = ["char", "text"].map(|value| run(&["solve", "-"], format!("{simple}'u = {value}\n")).code);
        assert_eq!(verdicts, [0, 1], "{simple}");
    }
}
