use subsolve_prolog::{Options, check};
use subsolve_source::Source;

use crate::{messages, passes, reports};

/// Writes the files, checks the first `given` of them, and returns all the messages.
fn project(files: &[(&str, &str)], given: usize) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let sources: Vec<Source> =
        files[..given].iter().map(|file| Source::read(&folder.path().join(file.0)).unwrap()).collect();
    check(&sources, &Options::default()).iter().flat_map(messages).map(str::to_owned).collect()
}

#[test]
fn imports_bring_types_and_operators() {
    let files = [
        ("main.pl", ":- use_module(outer). a :- 1 likes b. b :- hidden. c :- inner:hidden."),
        ("outer.pl", ":- module(outer, []). :- reexport(inner)."),
        ("inner.pl", ":- module(inner, [likes/2, op(700, xfx, likes)]). a likes b. hidden."),
    ];
    let expected = ["`1` is `integer`, but argument 1 of `likes/2` wants `'a'`", "`hidden/0` is not defined"];
    assert_eq!(project(&files, 1), expected);
    assert_eq!(project(&files, 3), expected);
}

#[test]
fn an_import_list_renames() {
    let files = [("main.pl", ":- use_module(m, [p/1 as q]). a :- q([])."), ("m.pl", ":- module(m, [p/1]). p(1).")];
    assert_eq!(project(&files, 1), ["`[]` is `[]`, but argument 1 of `q/1` wants `integer`"]);
}

#[test]
fn a_directive_adds_an_export() {
    let files =
        [("main.pl", ":- use_module(m). a :- p(1), p(x)."), ("m.pl", ":- module(m, []). :- export(p/1). p(1).")];
    assert_eq!(project(&files, 1), ["`x` is an atom, but argument 1 of `p/1` wants `integer`"]);
}

#[test]
fn included_files_share_a_module() {
    let files =
        [("main.pl", ":- op(700, xfx, ~>). :- include(part). p(1). a :- p(x ~> y)."), ("part.pl", "p(_ ~> _).")];
    assert_eq!(project(&files, 2), [""; 0]);
}

#[test]
fn unrelated_files_keep_their_own_predicates() {
    let files = [("a.pl", "p(1). a :- p(x)."), ("b.pl", "p(x). b :- p(x), a.")];
    assert_eq!(project(&files, 2), ["`x` is an atom, but argument 1 of `p/1` wants `integer`"]);
}

#[test]
fn files_may_load_themselves_and_each_other() {
    let files = [
        ("a.pl", ":- include(a). :- use_module(b). a :- b, c."),
        ("b.pl", ":- module(b, [b/0]). :- reexport(b). :- ensure_loaded(a). b."),
    ];
    assert_eq!(project(&files, 2), ["`c/0` is not defined"]);
}

#[test]
fn a_side_file_declares() {
    let files = [("a.pl", "p(a)."), ("a.typ", ":- typeof p(int) is pred. :- typeof q(nosuchtype) is pred.")];
    let expected =
        ["`a` is an atom, but argument 1 of `p/1` wants `integer`", "the type `nosuchtype/0` is not declared"];
    assert_eq!(project(&files, 1), expected);
}

#[test]
fn undefined_calls_get_a_near_miss() {
    reports("p(L) :- lenght(L, _).", "`lenght/2` is not defined; `length/2` exists");
    reports("p(L) :- all_distinct(L).", "`library(clpfd)` exports it");
    reports(":- use_module(library(nowhere)). q(_, _). p :- q(1), r.", "`q/1` is not defined; `q/2` exists");
}

#[test]
fn what_may_be_defined_at_run_time_is_not_reported() {
    passes("p :- assertz(seen(1)), seen(_).");
    passes(":- use_module(library(not_installed)). p :- q.");
    passes(":- use_foreign_library(foreign(x)). p :- q.");
    passes("term_expansion(a, q). a. p :- q.");
    passes(":- chr_constraint(q/2). q(A) :- q(A, A).");
    passes("p :- current_predicate(q/0), q.");
    passes("p(M) :- M:q, elsewhere:q.");
}

#[test]
fn a_local_definition_overrides_a_library() {
    passes("last(a, b). p :- last(a, _).");
}

#[test]
fn every_shipped_library_type_is_for_a_known_export() {
    let names = include_str!("../../data/swi.names");
    let shipped = include_str!("../../data/libraries.typ");
    for section in shipped.split(":- typeof ").skip(1) {
        let (module, heads) = section.split_once(':').unwrap();
        let exports = names.lines().find(|line| line.split(' ').nth(1) == Some(module)).expect(module);
        let (mut depth, top, mut word) = (0, i32::from(heads.starts_with('(')), String::new());
        for c in heads.chars() {
            if c == '(' && depth == top && !word.is_empty() {
                let name = word.trim_matches('\'').replace("\\\\", "\\");
                assert!(exports.contains(&format!(" {name}/")), "{module} does not export {name}");
            }
            depth += i32::from(c == '(') - i32::from(c == ')');
            if "(), \n".contains(c) { word.clear() } else { word.push(c) }
        }
    }
}
