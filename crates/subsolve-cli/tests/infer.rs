//! `subsolve infer`.

mod common;

use common::{run, write};
use serde_json::json;

const TWICE: &str = "type int <: float\nlet twice f x = f (f x)\nlet größe = twice sqrt 2\n";

#[test]
fn json_has_the_bindings_and_the_errors_with_their_steps() {
    let good = run(&["infer", "--json", "-"], TWICE);
    let bindings = json!([
        {"name": "twice", "type": "('a -> 'b) -> 'a -> 'b", "constraints": ["'b <: 'a"]},
        {"name": "größe", "type": "float", "constraints": []},
    ]);
    assert_eq!(good.json(), [json!({"file": "<stdin>", "status": "typable", "bindings": bindings, "errors": []})]);
    assert_eq!(good.code, 0);

    let bad = run(&["infer", "--json", "-"], "let s = \"\\\"é\"\nlet n = succ s\nlet m = 1");
    let (found, error) = (&bad.json()[0], &bad.json()[0]["errors"][0]);
    assert_eq!((bad.code, &found["status"], &found["bindings"][1]["name"]), (1, &json!("untypable"), &json!("m")));
    assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(14)));
    assert!(error["steps"].as_array().unwrap().iter().any(|step| step["line"] == 1), "{error}");
}

#[test]
fn coercions_and_contexts_are_in_json_too() {
    let found = &run(&["infer", "--json", "--coercions", "-"], "type int <: float\nlet x = sqrt 12").json()[0];
    let coercion = json!({"line": 2, "column": 14, "end_line": 2, "end_column": 16, "from": "int", "to": "float"});
    assert_eq!(found["coercions"], json!([coercion]));
    let found = &run(&["infer", "--json", "-e", "not x"], "").json()[0];
    assert_eq!(found["bindings"][0]["context"], json!([{"name": "x", "type": "bool"}]));
}

#[test]
fn bad_input_wins_and_other_files_are_still_checked() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("syntax.ml", &b"let x = (1"[..]),
        ("junk.ml", b"\x7f\x01\xff\x00"),
        ("wrong.ml", b"let x = 1 1"),
        ("good.ml", b"let x = 1"),
    ];
    let [syntax, junk, wrong, good] = files.map(|(name, text)| write(&folder, name, text));
    let all = run(&["infer", "--json", &syntax, &junk, "missing.ml", &wrong, &good], "");
    assert_eq!(all.code, 2);
    assert_eq!(all.json().iter().map(|found| found["status"].clone()).collect::<Vec<_>>(), ["untypable", "typable"]);
    assert!(
        ["syntax.ml:1:", "junk.ml:1:1", "cannot read missing.ml"].iter().all(|part| all.err.contains(part)),
        "{}",
        all.err
    );
}

#[test]
fn a_timeout_is_unknown() {
    let late = run(&["infer", "--json", "--timeout", "0", "-"], TWICE);
    assert_eq!((late.code, &late.json()[0]["reason"]), (3, &json!("timeout after 0 s")));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let wide = format!("\u{feff}{TWICE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        TWICE.replace('\n', "\r\n"),
        format!("\u{feff}{}", TWICE.trim_end()),
        TWICE.replace(' ', "\u{a0}").replace("<:", "≤"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([wide]) {
        assert_eq!(run(&["infer", "-"], bytes).out, run(&["infer", "-"], TWICE).out);
    }
}
