//! Runs that cannot go on: they say so, keep what they have, and never pass for a success.
#![cfg(target_os = "linux")]

mod common;

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use common::{Run, run, write};

const BINARY: &str = env!("CARGO_BIN_EXE_subsolve");

fn capped(kibibytes: usize, args: &[&str]) -> Run {
    let script = format!(r#"ulimit -v {kibibytes}; exec "$0" "$@""#);
    let done = Command::new("sh").args(["-c", &script, BINARY]).args(args).env("RUST_BACKTRACE", "0").output().unwrap();
    let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: done.status.code().unwrap_or_else(|| panic!("{kibibytes} KiB, {args:?}: {}", done.status)), out, err }
}

#[test]
fn output_that_nobody_gets_never_turns_a_failure_into_a_success() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("sub", "'a <: 'b", "{} <: []"), ("ml", "let x = 1", "let x = 1 + true"), ("pl", "p.", "p :- (.")];
    let [sub, ml, pl] = files.map(|(ending, good, bad)| {
        [("good", good), ("bad", bad)].map(|(name, text)| write(&folder, &format!("{name}.{ending}"), text))
    });
    let answers = write(&folder, "answers.json", run(&["solve", "--json", &sub[0]], "").out);
    let exit = |args: &[&str], output: Stdio| {
        let done = Command::new(BINARY).args(args).stdout(output).stderr(Stdio::piped()).output().unwrap();
        (done.status.code().unwrap(), String::from_utf8(done.stderr).unwrap())
    };
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let runs = [
        ["solve", &sub[0], &sub[1]],
        ["infer", &ml[0], &ml[1]],
        ["prolog", &pl[0], &pl[1]],
        ["check", &sub[1], &answers],
    ];
    for args in runs {
        let (code, complaint) = exit(&args, closed());
        assert!(matches!(code, 1 | 3) && complaint.is_empty(), "{args:?}: {code} {complaint}");
        let (code, complaint) = exit(&args, std::fs::File::create("/dev/full").unwrap().into());
        assert!(code == 2 && complaint.contains("cannot write"), "{args:?}: {code} {complaint}");
    }
    for args in [["solve", &sub[0]], ["order", &sub[0]], ["completions", "bash"]] {
        assert_eq!(exit(&args, closed()), (0, String::new()));
    }
}

#[test]
fn running_out_of_memory_is_unknown_and_keeps_the_answers_before() {
    let folder = tempfile::tempdir().unwrap();
    let names = |stem: &str| (0..3100).map(|at| format!("{stem}{at}")).collect::<Vec<_>>().join(", ");
    let small = write(&folder, "small.sub", "{} <: {}");
    let dense = write(&folder, "dense.sub", format!("type {} <: {}", names("a"), names("b")));
    let long = write(&folder, "long.sub", "");
    std::fs::File::create(&long).unwrap().set_len(400 << 20).unwrap();
    for large in [dense, long] {
        let done = capped(250_000, &["solve", "--threads", "1", &small, &large]);
        assert!(done.code == 3 && done.err.contains("memory") && done.out.ends_with("main: sat\n"), "{}", done.err);
    }
}

#[test]
fn no_cap_on_memory_gives_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let deep = write(&folder, "deep.ml", format!("let x = {}1{}", "(".repeat(100_000), ")".repeat(100_000)));
    let many = write(&folder, "many.sub", "problem p\n'a <: 'b\n".repeat(500));
    for cap in (120_000..=400_000).step_by(35_000) {
        for args in [&["infer", &deep][..], &["solve", "--threads", "300", &many]] {
            let done = capped(cap, args);
            let is_clear = done.code == 0 || (done.code == 3 && !done.err.is_empty());
            assert!(is_clear && !done.err.contains("panicked"), "{cap} KiB, {args:?}: {} {}", done.code, done.err);
        }
    }
}

#[test]
fn a_thousand_includers_need_the_memory_of_one() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "classes.sub", (1..10_000).map(|at| format!("type c{at} <: c{}\n", at / 2)).collect::<String>());
    let file = |at| write(&folder, &format!("{at}.sub"), format!("include \"classes.sub\"\nc{at} <: 'x <: c0"));
    let files: Vec<String> = (0..1000).map(file).collect();
    let args: Vec<&str> = ["solve", "--threads", "2"].into_iter().chain(files.iter().map(String::as_str)).collect();
    let done = capped(500_000, &args);
    assert_eq!((done.code, done.out.matches(": sat").count()), (0, 1000), "{}", done.err);
}

#[test]
fn an_interrupted_run_has_printed_the_answers_before() {
    let folder = tempfile::tempdir().unwrap();
    let first = write(&folder, "first.sub", "{} <: {}");
    let mut command = Command::new(BINARY);
    // Standard input stays open, so the second file never ends.
    command.args(["solve", &first, "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _input = child.stdin.take();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.ends_with("main: sat"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!(done.status.signal(), Some(2));
    assert!(String::from_utf8_lossy(&done.stderr).contains("interrupted"));
}
