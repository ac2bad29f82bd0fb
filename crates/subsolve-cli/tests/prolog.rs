//! Tests `subsolve prolog` as a process.

use std::process::Command;

use serde_json::{Value, json};

/// The exit code, standard output and standard error of a run in the examples' folder.
fn prolog(args: &[&str]) -> (i32, String, String) {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/prolog");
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
