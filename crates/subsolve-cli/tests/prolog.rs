//! Tests `subsolve prolog` as a process.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// The exit code, standard output and standard error of a run in the examples' folder.
fn prolog(args: &[&str]) -> (i32, String, String) {
    prolog_in(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/prolog")), args)
}

fn project(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn prolog_in(folder: &Path, args: &[&str]) -> (i32, String, String) {
    let done =
        Command::new(env!("CARGO_BIN_EXE_subsolve")).arg("prolog").args(args).current_dir(folder).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8(done.stdout).unwrap(), String::from_utf8(done.stderr).unwrap())
}

#[test]
fn the_declared_project_passes_strictly() {
    let (code, out, _) = prolog(&["--strict", "--json", "declared"]);
    assert_eq!((code, out.lines().count()), (0, 4));
    assert!(!out.contains(r#""declared":false"#), "{out}");
}

#[test]
fn strict_reports_more() {
    assert_eq!(prolog(&["branches.pl"]).0, 0);
    assert_eq!(prolog(&["--strict", "branches.pl"]).0, 1);
}

#[test]
fn json_has_the_predicates_and_the_errors() {
    let (code, out, _) = prolog(&["--json", "orders.pl"]);
    let file: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((code, &file["file"], &file["clauses"]), (1, &json!("orders.pl"), &json!(4)));
    let cost =
        json!({"name": "cost", "arity": 2, "type": "cost('item'(_, evaluable, evaluable), number)", "declared": false});
    assert_eq!(file["predicates"][1], cost);
    let errors = file["errors"].as_array().unwrap();
    let places: Vec<Value> = errors.iter().map(|it| json!([it["line"], it["column"], it["kind"]])).collect();
    assert_eq!(places, [json!([11, 11, "type"]), json!([16, 5, "undefined"])]);
    assert_eq!(errors[0]["steps"][1]["line"], 3);
}

#[test]
fn a_missing_file_does_not_stop_the_others() {
    let (code, out, errors) = prolog(&["missing.pl", "orders.pl"]);
    assert_eq!(code, 2);
    assert!(errors.contains("cannot read missing.pl") && out.contains("2 reports"), "{out}{errors}");
}

#[test]
fn a_timeout_is_unknown() {
    let (code, out, _) = prolog(&["--timeout", "0", "orders.pl"]);
    assert_eq!(code, 3);
    assert!(out.contains("orders.pl: unknown: timeout after 0 s"), "{out}");
}

#[test]
fn threads_do_not_change_the_output() {
    assert_eq!(prolog(&["--json", "--threads", "1", "."]), prolog(&["--json", "--threads", "4", "."]));
}

const ERROR: &str = "p(L) :- lenght(L, _).\n";
const WARNING: &str = "q(L) :- must_be(L, list).\n";
const NOTE: &str = "r :- catch(succ(a, _), _, true).\n";

#[test]
fn notes_are_shown_on_request_and_do_not_fail() {
    let folder = project(&[("note.pl", NOTE), ("warning.pl", WARNING)]);
    assert_eq!(prolog_in(folder.path(), &["note.pl"]), (0, "0 reports on 1 clause in 1 file\n".into(), String::new()));
    let (code, out, _) = prolog_in(folder.path(), &["--notes", "note.pl"]);
    assert!(code == 0 && out.starts_with("note: ") && out.contains("[expected-failure]"), "{out}");
    assert_eq!(prolog_in(folder.path(), &["warning.pl"]).0, 1);
}

#[test]
fn settings_choose_files_and_severities() {
    let settings = "[prolog]\npaths = ['src']\nexclude = ['*.gen.pl']\n[prolog.rules]\n\
        swapped-arguments = 'off'\nexpected-failure = 'error'\n";
    let text = format!("{WARNING}{NOTE}");
    let folder =
        project(&[("subsolve.toml", settings), ("src/a.pro", &text), ("src/b.gen.pl", ERROR), ("c.pl", ERROR)]);
    let (code, out, _) = prolog_in(folder.path(), &["--format", "concise"]);
    assert!(code == 1 && out.starts_with("src/a.pro:2:17: error: "), "{out}");
    assert!(out.ends_with("[expected-failure]\n1 report on 2 clauses in 1 file: 1 error\n"), "{out}");
    let (code, out, _) = prolog_in(&folder.path().join("src"), &["b.gen.pl"]);
    assert!(code == 0 && out.starts_with("b.gen.pl: skipped: subsolve.toml excludes it\n"), "{out}");
}

#[test]
fn a_faulty_setting_is_refused_with_its_place() {
    for (settings, cause) in [
        ("[prolog]\nexlude = []", "unknown field `exlude`"),
        ("[prolog.rules]\nswaped-arguments = 'off'", "`swapped-arguments` is"),
        ("[prolog]\ndialect = 'gnu'", "`scryer`"),
    ] {
        let folder = project(&[("subsolve.toml", settings), ("a.pl", "a.")]);
        let (code, _, errors) = prolog_in(folder.path(), &[]);
        assert!(code == 2 && errors.contains(cause) && errors.contains("subsolve.toml:2:"), "{errors}");
    }
}

#[test]
fn a_baseline_hides_only_what_it_recorded() {
    let folder = project(&[("subsolve.toml", "[prolog]\nbaseline = 'known.json'"), ("a.pl", ERROR), ("b.pl", WARNING)]);
    let run = |args: &[&str]| prolog_in(folder.path(), args);
    assert_eq!(run(&[]).0, 2);
    assert_eq!(run(&["--write-baseline"]).0, 0);
    assert_eq!(run(&["--write-baseline", "a.pl"]).0, 0);
    fs::write(folder.path().join("a.pl"), format!("% moved\n\n  {ERROR}")).unwrap();
    assert_eq!(run(&[]).1, "0 reports on 2 clauses in 2 files; 2 in the baseline\n");
    fs::write(folder.path().join("a.pl"), format!("{ERROR}{ERROR}")).unwrap();
    let (code, out, _) = run(&["--format", "concise"]);
    assert!(code == 1 && out.starts_with("a.pl:2:9: "), "{out}");
}

#[test]
fn a_file_that_is_no_baseline_is_not_overwritten() {
    let folder = project(&[("a.pl", ERROR)]);
    assert_eq!(prolog_in(folder.path(), &["--write-baseline", "--baseline", "a.pl", "."]).0, 2);
    assert_eq!(fs::read_to_string(folder.path().join("a.pl")).unwrap(), ERROR);
}

#[test]
fn sarif_has_the_rule_the_place_and_the_fix() {
    let folder = project(&[("a b.pl", ERROR)]);
    let log: Value = serde_json::from_str(&prolog_in(folder.path(), &["--format", "sarif"]).1).unwrap();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!((&place["artifactLocation"]["uri"], &place["region"]["startColumn"]), (&json!("a%20b.pl"), &json!(9)));
    assert_eq!(result["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"], "length");
}

#[cfg(unix)]
#[test]
fn a_name_stays_text_in_every_format() {
    let name = "::error::a\nplanted(1).\n%,.pl";
    let folder = project(&[(name, ERROR)]);
    let out = |args: &[&str]| prolog_in(folder.path(), &[args, &[name]].concat()).1;
    let github = out(&["--format", "github"]);
    assert!(github.starts_with("::error file=%3A%3Aerror%3A%3Aa%0Aplanted(1).%0A%25%2C.pl,line=1,"), "{github}");
    assert_eq!((github.lines().count(), out(&["--format", "concise"]).lines().count()), (2, 2));
    let types = out(&["--types"]);
    assert_eq!(types.lines().filter(|line| !line.starts_with('%')).collect::<Vec<_>>(), [":- typeof p(_) is pred."]);
    fs::write(folder.path().join(name), "use strict;\nmy $x = 1;\n").unwrap();
    assert!(out(&["--format", "github"]).lines().all(|line| !line.trim_start().starts_with("::")));
}

#[test]
fn a_rule_is_explained() {
    let (code, out, _) = prolog(&["--explain", "comma-for-bar"]);
    assert!(code == 0 && out.starts_with("comma-for-bar (warning)\n"), "{out}");
    let (code, _, errors) = prolog(&["--explain", "coma-for-bar"]);
    assert!(code == 2 && errors.contains("`comma-for-bar` is"), "{errors}");
}

#[test]
fn the_summary_says_where_checking_is_reduced() {
    let folder = project(&[("a.pl", ":- use_module(library(from_a_pack)).\np :- its_own."), ("b.pl", "use strict;\n")]);
    let (code, out, _) = prolog_in(folder.path(), &["a.pl", "b.pl"]);
    assert_eq!(code, 0);
    assert!(out.starts_with("b.pl: skipped: it looks like Perl\nreduced checking at a.pl:1: an import is"), "{out}");
}
