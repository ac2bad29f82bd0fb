//! `subsolve lsp`. `editors/neovim/test.lua` tries it with a real editor.

#[path = "../common/mod.rs"]
mod common;
mod editor;

use editor::{Editor, lines, place};
use serde_json::json;

const PROBLEMS: &str =
    "include \"order.sub\"\nproblem fits\nnat <: 'a <: real\n'a <: 'b\nproblem clashes\nreal <: 'x\n'x <: nat\n";
const ORDER: (&str, &str) = ("order.sub", "# numbers\ntype nat <: int <: real\n");
const PROGRAM: &str = "type int <: float\nlet half x = x /. 2\nlet bad = \"😀😀\" ^ half 1\nlet n = List.lenght []\n";
const SHAPES: (&str, &str) = ("lib/shapes.pl", ":- module(shapes, [area/2]).\narea(square(S), A) :- A is S * S.\n");
const MAIN: &str = ":- use_module(lib/shapes).\nmain(A) :- area(square(2), A).\n";

#[test]
fn a_problem_file_has_its_conflicts_values_and_declarations() {
    let mut editor = Editor::start(&[ORDER]);
    let reports = editor.open("a.sub", PROBLEMS);
    let command = common::run(&["solve", "--json", &common::write(&editor.folder, "saved.sub", PROBLEMS)], "").json();
    assert_eq!((reports.len(), &reports[0]["message"]), (1, &command[1]["explanation"]["message"]));
    let steps = reports[0]["relatedInformation"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| place(&step["location"])).collect::<Vec<_>>(), [[5, 0, 10], [6, 0, 9]]);
    assert_eq!([editor.hover("a.sub", 3, 7), editor.hover("a.sub", 2, 1)], ["'b = nat", "type nat <: int <: real"]);
    assert_eq!(place(&editor.ask("definition", "a.sub", 3, 1)), [2, 7, 9]);
    let real = editor.ask("definition", "a.sub", 5, 0);
    assert_eq!((place(&real), &real["uri"]), ([1, 19, 23], &json!(editor.uri("order.sub"))));
    assert_eq!([1, 2, 4].map(|line| editor.each("inlayHint", "a.sub", line, "label")), [["sat"], ["= nat"], ["unsat"]]);
    assert_eq!(editor.each("documentSymbol", "a.sub", 0, "name"), ["fits", "clashes"]);
    assert_eq!(lines(&editor.edit("a.sub", &PROBLEMS.replace("<: real", "<: raal"))), [2, 5]);
    assert_eq!(editor.fixes("a.sub", 2), [["real"]]);
}

#[test]
fn an_unsaved_include_updates_its_includers() {
    let mut editor = Editor::start(&[ORDER]);
    editor.open("a.sub", PROBLEMS);
    editor.open("order.sub", "type real <: int <: nat");
    assert_eq!(lines(&editor.reports("a.sub", None)), [2]);
}

#[test]
fn a_half_typed_statement_leaves_the_other_problems_checked() {
    let mut editor = Editor::start(&[ORDER]);
    editor.open("a.sub", PROBLEMS);
    for line in ["'a <: {x: (", "type cat <:", "type list(+", "problem", "\"open", "'a <: 😀"] {
        let reports = editor.edit("a.sub", &PROBLEMS.replace("'a <: 'b", line));
        assert_eq!((reports.len(), lines(&reports)[1]), (2, 5), "{line}: {reports:?}");
    }
    assert_eq!(lines(&editor.edit("a.sub", "type cat <:\ntype pet\ncat <: pet")), [0]);
}

#[test]
fn a_program_has_its_errors_and_types_whatever_its_line_breaks() {
    for text in [PROGRAM.to_owned(), PROGRAM.replace('\n', "\r\n"), format!("\u{feff}{PROGRAM}")] {
        let mut editor = Editor::start(&[]);
        let reports = editor.open("a.ml", &text);
        assert_eq!(reports.iter().map(place).collect::<Vec<_>>(), [[2, 19, 25], [3, 8, 19]]);
        assert_eq!([editor.hover("a.ml", 1, 5), editor.hover("a.ml", 1, 18)], ["val half : float -> float", "int"]);
        assert_eq!(place(&editor.ask("definition", "a.ml", 2, 19)), [1, 4, 8]);
        assert_eq!(editor.each("inlayHint", "a.ml", 1, "label"), ["val half : float -> float", ":> float"]);
        assert_eq!(editor.each("documentSymbol", "a.ml", 0, "name"), ["int", "float", "half", "bad", "n"]);
        assert_eq!(editor.fixes("a.ml", 3), [["length"]]);
    }
}

#[test]
fn a_prolog_file_is_checked_within_its_project() {
    let mut editor = Editor::start(&[SHAPES, ("subsolve.toml", "")]);
    assert!(editor.open("main.pl", MAIN).is_empty());
    assert!(editor.hover("main.pl", 1, 12).ends_with("(evaluable), number)"));
    assert_eq!(editor.ask("definition", "main.pl", 1, 12)["uri"], editor.uri(SHAPES.0));
    assert_eq!(editor.each("documentSymbol", "main.pl", 0, "name"), ["main/1"]);
    assert!(editor.each("inlayHint", "main.pl", 1, "label")[0].as_str().unwrap().starts_with("% main("));

    let slips = format!(
        "{MAIN}size(N) :- lenght([], N).\nabove([], _).\nabove([Item|Items], Limit) :-\n  Item @> Limit, above(Limit, Items).\n"
    );
    assert_eq!(lines(&editor.edit("main.pl", &slips)), [2, 5]);
    assert_eq!(editor.fixes("main.pl", 2)[0], ["length"]);
    let fixes = editor.fixes("main.pl", 5);
    assert_eq!(fixes[0], ["Items", "Limit"]);
    assert_eq!(lines(&editor.edit("main.pl", &slips.replace("  Item", &format!("{}  Item", fixes[1][0])))), [2]);
}

#[test]
fn a_change_to_one_prolog_file_updates_the_others() {
    let mut editor = Editor::start(&[SHAPES, ("subsolve.toml", "")]);
    editor.open("main.pl", MAIN);
    editor.open(SHAPES.0, &SHAPES.1.replace("area", "size"));
    assert_eq!(editor.reports("main.pl", None)[0]["code"], "undefined-predicate");

    for (settings, count) in [("[prolog.rules]\nundefined-predicate = \"off\"", 0), ("[prolog]\nstrcit = true", 1)] {
        common::write(&editor.folder, "subsolve.toml", settings);
        editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
        assert_eq!(editor.reports("main.pl", None).len(), count, "{settings}");
    }
}

#[test]
fn every_prefix_of_a_file_gets_reports_and_answers() {
    let mut editor = Editor::start(&[ORDER, SHAPES, ("subsolve.toml", "")]);
    for (name, text) in [("a.sub", PROBLEMS), ("a.ml", PROGRAM), ("a.pl", MAIN)] {
        editor.open(name, "");
        for (end, _) in text.char_indices().step_by(4) {
            let reports = editor.edit(name, &text[..end]);
            assert!(reports.iter().all(|it| !it["message"].to_string().contains("a bug")), "{}", &text[..end]);
            for method in ["hover", "definition", "inlayHint", "documentSymbol", "codeAction"] {
                editor.ask(method, name, text[..end].matches('\n').count() as u32, 12);
            }
        }
    }
}

/// Twelve pigeons do not fit eleven holes, and a search takes very long to see that.
#[test]
fn a_hard_problem_holds_up_neither_the_others_nor_the_next_edit() {
    let hole = |pigeon: usize, hole: usize| 11 * pigeon + hole + 1;
    let mut formula: String =
        (0..12).map(|at| (0..11).map(|to| format!("{} ", hole(at, to))).collect::<String>() + "0\n").collect();
    for (a, b, to) in (0..12).flat_map(|a| (0..a).flat_map(move |b| (0..11).map(move |to| (a, b, to)))) {
        formula += &format!("-{} -{} 0\n", hole(a, to), hole(b, to));
    }
    let hard = common::run(&["reduce", "-", "--to", "sub"], format!("p cnf 132 738\n{formula}")).out;
    let mut editor = Editor::start(&[]);
    assert_eq!(lines(&editor.open("a.sub", &format!("problem easy\n{{}} <: []\nproblem hard\n{hard}"))), [1]);
    assert!(editor.edit("a.sub", "{} <: {}").is_empty());
}

#[test]
fn what_is_not_understood_is_refused_and_the_session_goes_on() {
    let mut editor = Editor::start(&[]);
    editor.notify("textDocument/didOpen", json!(7));
    assert_eq!(editor.request("textDocument/rename", json!({})), Err(-32601));
    assert_eq!(editor.request("textDocument/hover", json!({})), Err(-32602));
    assert!(editor.ask("hover", "unopened.ml", 0, 0).is_null());
    editor.open("a.ml", "let x = 1 1");
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("a.ml")}}));
    assert!(editor.reports("a.ml", None).is_empty());
}
