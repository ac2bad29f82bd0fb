//! Input past the limits, and surroundings that fail: every command ends with a clear message.

mod common;

use common::{Run, run, solve, write};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn names(prefix: &str, count: usize) -> String {
    (0..count).map(|at| format!("{prefix}{at}")).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn refused(run: Run, cause: &str) {
    assert!(run.code == 2 && run.err.contains(cause) && run.err.len() < 100_000, "{}: {}", run.code, run.err);
}

#[test]
fn a_file_that_is_too_large_is_refused_and_the_next_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let huge = write(&folder, "huge", "");
    std::fs::File::create(&huge).unwrap().set_len((512 << 20) + 1).unwrap();
    for (command, next, result) in [("solve", "'a <: 'b", "main: sat"), ("prolog", "p.", "0 reports on 1 clause")] {
        let done = run(&[command, &huge, "-"], next);
        assert!(done.out.contains(result), "{}", done.out);
        refused(done, "larger than the limit of 512 MiB");
    }
    refused(run(&["order", &huge], ""), "larger than the limit");
    refused(run(&["check", "-", &huge], ""), "larger than the limit");
}

#[test]
fn includes_nest_64_deep() {
    let folder = tempfile::tempdir().unwrap();
    let file = |at: usize| write(&folder, &format!("{at}.sub"), format!("include \"{}.sub\"", at + 1));
    let files: Vec<String> = (0..65).map(file).collect();
    write(&folder, "65.sub", "type last");
    assert_eq!(run(&["order", &files[1]], "").code, 0);
    refused(run(&["order", &files[0]], ""), "nested more than 64 deep");
}

#[test]
fn an_open_bracket_does_not_hide_declarations() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "type a, b <: c\n(a <: 'x\ntype a, b <: d");
    refused(run(&["order", "-"], text), "<stdin>:2:");
    write(&folder, "open.sub", text);
    refused(run(&["solve", &write(&folder, "main.sub", "include \"open.sub\"")], ""), "open.sub:2:1");
}

#[test]
fn a_regular_set_without_constants_is_refused() {
    refused(solve(&[], "for p in /1*/: 'x[p] <: 'x[1 p]"), "none is declared");
}

#[test]
fn only_the_first_errors_of_many_problems_are_shown() {
    let problems: String = (0..5000).map(|at| format!("problem p{at}\nd{at} <: 'a\n")).collect();
    let done = solve(&[], format!("{problems}type {}", names("c", 20_000)));
    assert_eq!(done.err.matches("is not declared").count(), 20);
    refused(done, "`d19` is not declared");
}

#[test]
fn rigid_types_cost_what_they_add() {
    let rigids: String = (0..20_000).map(|at| format!("rigid T{at} <: list(T{})\n", (at + 1) % 20_000)).collect();
    let done = solve(&[], format!("type list(+elem)\n{rigids}T7 <: list(list('x))"));
    assert_eq!(done.out, "main: sat\n  'x = T9\n");
}

#[test]
fn an_order_with_too_many_pairs_is_refused() {
    refused(solve(&[], format!("type {} <: {}", names("a", 3200), names("b", 3200))), "10000000 declared pairs");
    let tops: String = (0..3300).map(|at| format!("type _ <: top{at}\n")).collect();
    refused(solve(&[], tops), "10000000 declared pairs");
}

#[test]
fn inherited_arguments_that_double_are_refused() {
    let doubling: String = (0..40).map(|at| format!("type c{}(+x) <: c{at}(('x, 'x))\n", at + 1)).collect();
    refused(solve(&[], format!("type c0(+x)\n{doubling}")), "are too large");
}

#[test]
fn a_message_neither_floods_nor_commands_the_terminal() {
    refused(solve(&[], format!("{} <: 'a", "x".repeat(1_000_000))), "xxx` is not declared");
    let done = run(&["prolog", "-"], format!("p :- succ('\u{1b}[2J', _). % {}", "-".repeat(30_000)));
    assert!(done.code == 1 && !done.out.contains('\u{1b}'), "{}", done.out);
}

#[test]
fn saved_answers_may_be_junk_or_nest_deeply() {
    let folder = tempfile::tempdir().unwrap();
    let problem = write(&folder, "p.sub", "type nat\nnat <: 'a");
    let deep = format!(r#"{{"problem":"main","status":"sat","types":{}"#, "[".repeat(200_000));
    for answers in [deep.into_bytes(), (0..=255).cycle().take(100_000).collect()] {
        refused(run(&["check", &problem, "-"], answers), "<stdin>:1:");
    }
    let saved = run(&["solve", "--json", &problem], "").out;
    let wide: Vec<u8> = format!("\u{feff}{saved}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(run(&["check", &problem, "-"], wide).out, "main: the solution holds\n");
}

#[test]
fn every_command_gives_up_at_its_timeout() {
    let folder = tempfile::tempdir().unwrap();
    let problem = write(&folder, "p.sub", "type a, b <: c, d\na <: 'x\nb <: 'x\n'x <: c\n'x <: d");
    let saved = run(&["solve", "--json", &problem], "").out;
    for args in [&["solve", &problem][..], &["order", &problem], &["check", &problem, "-"]] {
        let done = run(&[args, &["--timeout", "0"]].concat(), &saved);
        assert!(done.code == 3 && done.out.contains("unknown (timeout after 0 s)"), "{args:?}: {}", done.out);
    }
}

#[test]
fn each_help_has_examples_whose_files_exist() {
    for command in ["solve", "order", "check", "prolog", "infer", "reduce"] {
        let help = run(&[command, "--help"], "").out;
        let (_, examples) = help.split_once("Examples:\n").expect(command);
        for path in examples.split_whitespace().filter(|word| word.starts_with("examples/")) {
            assert!(std::path::Path::new(ROOT).join(path).exists(), "{command}: {path}");
        }
    }
}
