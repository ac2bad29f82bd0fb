//! A file among the code around it: its project, its dialect, and what cannot be followed.

use std::fs;

use subsolve_prolog::{Cause, Checked, Dialect, Options, Project, Rule, check};
use subsolve_source::Source;

use crate::{breaks, checked, infers, messages, passes, reports};

/// Writes the files into a repository, and checks the first alone.
fn first_of(files: &[(&str, &str)]) -> Checked {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join(".git")).unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    let path = folder.path().join(files[0].0);
    Project::of(&path).unwrap().check(&[Source::read(&path).unwrap()], &Options::default()).remove(0)
}

#[test]
fn a_part_knows_the_file_that_loads_it() {
    let main = ("main.pl", ":- op(700, xfx, likes). :- [src/part]. size(1).");
    let part = first_of(&[("src/part.pl", "a likes b. p :- size(x)."), main]);
    assert_eq!(messages(&part), ["`x` is an atom, but argument 1 of `size/1` wants `integer`"]);
}

#[test]
fn an_exported_operator_may_be_in_force_everywhere() {
    let solver = ("solver.pl", ":- module(solver, [op(700, xfx, likes), op(900, fy, not)]).");
    assert_eq!(first_of(&[("a.pl", "a likes b."), solver]).clauses, 1);
    assert!(first_of(&[("a.pl", "p :- not q."), solver]).skipped.is_some());
}

#[test]
fn an_import_list_is_held_to_its_module() {
    let main = ("main.pl", ":- use_module(m, [open/1, own/0, open/2]).");
    let file = first_of(&[main, ("m.pl", ":- module(m, [open/1]). open(_). own.")]);
    assert_eq!(messages(&file), ["`m` does not have `open/2`; it exports `open/1`"]);
    passes(":- use_module(library(lists), [append/3, from_a_later_version/1]).");
}

#[test]
fn a_program_that_embeds_prolog_may_define_predicates() {
    let main = ("main.pl", "p :- in_cpp(1), in_python(1).");
    let file = first_of(&[main, ("host.cpp", "PREDICATE(in_cpp, 1) {}"), ("other.c", "void in_python();")]);
    assert_eq!((messages(&file).len(), file.reductions[0].cause), (1, Cause::ForeignSource));
    assert!(messages(&file)[0].starts_with("`in_python/1` is not defined"));
}

#[test]
fn scryers_own_forms_are_read() {
    let scryer = ":- use_module(library(dcgs)). :- use_module(library(atts)). :- use_module(library(pio)).\n";
    passes(&format!("{scryer}:- attribute a/1. :- initialization(p(_)). p(X) :- put_atts(X, a(1))."));
    passes(&format!("{scryer}p(F, L) :- phrase_from_file((seq(L), ...), F)."));
    passes(&format!("{scryer}p(1, 2).\n?- p(X, Y).\n   X = 1, Y = 2.\n"));
    reports(&format!("{scryer}:- initialization(mian). main."), "`main/0` exists");
}

#[test]
fn a_part_says_what_its_whole_hides() {
    let part = first_of(&[("part.pl", "p :- from_the_pack."), ("main.pl", ":- [library(a_pack), part].")]);
    assert_eq!((part.reports.len(), part.reductions[0].cause), (0, Cause::MissingFile));
}

#[test]
fn a_library_is_not_any_file_of_its_name() {
    let main = ("main.pl", ":- use_module(library(lists)). :- use_module(library(own)). p :- last([], _), own(x).");
    let (lists, own) = (":- module(lists, []).", ":- module(own, [own/1]). own(1).");
    assert_eq!(messages(&first_of(&[main, ("old/lists.pl", lists), ("old/own.pl", own)])), [""; 0]);
    assert_eq!(first_of(&[main, ("pack.pl", "name(own)."), ("prolog/own.pl", own)]).reports.len(), 1);
}

#[test]
fn a_file_that_git_ignores_may_be_made_by_a_build() {
    let main = ("src/main.pl", ":- ['../gen/tables'].");
    assert_eq!(first_of(&[main]).reports[0].rule, Rule::MissingFile);
    assert_eq!(messages(&first_of(&[main, (".gitignore", "gen/")])), [""; 0]);
}

#[test]
fn a_missing_reexport_hides_what_the_project_takes_from_it() {
    let facade = ("a.pl", ":- module(a, [a/0]). :- reexport(library(from_a_pack)). a :- from_the_pack.");
    let main = first_of(&[("main.pl", ":- use_module(a). p :- from_the_pack, from_nowhere."), facade]);
    assert_eq!(messages(&main), ["`from_nowhere/0` is not defined"]);
    assert_eq!(main.reductions[0].cause, Cause::MissingReexport);
}

#[test]
fn what_cannot_be_followed_hides_only_what_it_could_define() {
    for (start, cause) in [
        ("term_expansion(a, made). a.", Cause::Expansion),
        (":- record(made(x)).", Cause::Directive),
        (":- if(current_predicate(made/0)). :- endif.", Cause::Condition),
    ] {
        let file = checked(&format!("{start} p :- made, elsewhere."));
        assert_eq!((messages(&file), file.reductions[0].cause), (vec!["`elsewhere/0` is not defined"], cause));
    }
    reports(":- use_module(library(from_a_pack), [made/0]). p :- made, elsewhere.", "`elsewhere/0`");
    reports(":- use_foreign_library(x). p(L) :- in_c, p(L, _), lenght(L, _).", "`length/2` exists");
    passes(":- use_module(library(record)). :- record point(x). point_x(_, _, _). p(P) :- point_x(P, _).");
    passes("solve(true). solve(G) :- clause(G, B), solve(B). pet(X) :- small(X).");
    passes(":- arithmetic_function(twice/1). twice(X, Y) :- Y is 2 * X. p(Y) :- Y is twice(1).");
}

#[test]
fn each_dialect_has_its_own_text_and_libraries() {
    let in_dialect = |dialect, text: &str| {
        let mut options = Options::default();
        options.dialect = Some(dialect);
        check(&[Source::new("test.pl", text)], &options).remove(0)
    };
    assert_eq!(in_dialect(Dialect::Iso, "p(\"a\", - 1, '[]').").predicates[0].ty, "p(list(integer), integer, [])");
    assert_eq!(in_dialect(Dialect::Iso, "p(X) :- succ_or_zero(X, _), atom_length(X, _).").reports.len(), 1);
    assert!(
        messages(&in_dialect(Dialect::Scryer, "p(X) :- member(X, \"ab\")."))[0]
            .ends_with("`library(lists)` exports it")
    );
    infers(":- use_module(library(dcgs)). p(\"a\").", "p(list(atom))");
}

#[test]
fn other_languages_are_skipped() {
    for text in [
        "#!/usr/bin/perl\nprint 1;",
        "QT += core\nSOURCES += a.cpp",
        "A ?= b\n.PHONY: all\n",
        ":- use_package(assertions).\n:- pred p/0.",
        "0.3::rain.\nquery(rain).",
        "p :- not q.\nq :- not p.\n#show p/0.",
        ":- use_module(library(scasp)).\n#pred p :: 'it rains'.",
    ] {
        let file = checked(text);
        assert!(file.skipped.is_some() && file.reports.is_empty(), "{text}");
    }
    breaks("p :- \\+ q, not q.\nq.", &[Rule::Syntax]);
}

#[test]
fn an_encoding_holds_from_its_directive() {
    let of = |bytes: &[u8]| check(&[Source::decode("test.pl", bytes.to_vec())], &Options::default()).remove(0);
    assert_eq!(of(b"a('\xc3\xa9', x).\n:- encoding(iso_latin_1).\nb('\xe9').").declarations().matches('é').count(), 2);
    assert_eq!(messages(&of(b"a(\xc3\xa9). % \xe9")), [""; 0]);
    assert_eq!(of(b"a('\xe9').").reports[0].rule, Rule::Encoding);
}
