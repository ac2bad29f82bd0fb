//! `subsolve order`.

mod common;

use common::run;

fn order(text: &str) -> String {
    let run = run(&["order", "-"], text);
    assert_eq!(run.code, 0, "{}", run.err);
    run.out
}

#[test]
fn each_kind_is_told_with_the_reason_for_no_better() {
    for (text, kind, reason) in [
        ("type nat <: int\ntype list(+elem) <: seq(+elem)", "lattices", "structural"),
        ("type bot <: _ <: top\ntype list(+elem), ref(=cell)", "lattices", "not structural"),
        ("type cat, dog <: animal", "quasi-lattice", "`cat` and `dog` have no common subtype"),
        ("type nil <: list(+elem) <: nhlist\ntype int", "quasi-lattice", "have no common supertype"),
        ("type cat, dog <: pet, furry", "structural poset", "`cat` and `dog` have no join"),
        (
            "type list(+elem), set(+elem) <: seq(+elem)",
            "structural poset",
            "`list` has arguments, and no type is below it",
        ),
        ("type int, list(+elem) <: term", "other", "`list` is below `term`, and their arguments are not the same"),
        ("type bot <: ref(=cell) <: u, v <: top", "other", "`ref` is the meet of"),
        (
            "type bot <: a(+x) <: b(+y) <: top",
            "other",
            "no type between `a` and `b` has just the labels that they share",
        ),
        ("type char, seq(+elem)\ntype text <: seq(char)", "other", "`text` is below `seq`"),
    ] {
        let report = order(text);
        assert!(report.starts_with(&format!("kind: {kind}\n")) && report.contains(reason), "{text}: {report}");
    }
}

#[test]
fn the_suggested_types_make_a_lattice() {
    for text in [
        "type cat, dog <: pet, furry\ntype fish <: pet",
        "type a, b <: p, q, r\ntype c <: p, q\ntype join1",
        "type list(+elem), set(+elem) <: seq(+elem), sized(+elem)",
        "type int, list(+elem) <: term\ntype atom",
    ] {
        let report = order(text);
        let added: Vec<&str> = report.lines().filter(|line| line.starts_with("  type ")).collect();
        assert!(order(&format!("{text}\n{}", added.join("\n"))).starts_with("kind: lattices"), "{text}: {report}");
    }
}

#[test]
fn the_diagram_has_only_covering_edges_and_marks_offenders() {
    let drawing = run(&["order", "--dot", "-"], "type a, b <: c, d <: top\ntype a <: top").out;
    assert_eq!((drawing.matches(" -> ").count(), drawing.matches("fontcolor=red").count()), (6, 4), "{drawing}");
    assert_eq!(run(&["order", "--json", "-"], "type a, b <: c, d").json()[0]["missing_count"], 3);
}

/// The budget is in steps, and a search over all pairs of these classes would be far past it.
#[test]
fn a_tree_with_a_top_costs_about_its_size() {
    for (labels, fan, ends, kind) in [
        ("", 3, "_ <: top", "Other"),
        ("", 1, "bot <: _ <: top", "Lattices"),
        ("(+elem)", 3, "bot <: _ <: top", "Lattices"),
        ("(+elem)", 1, "bot <: _ <: top", "Lattices"),
    ] {
        let tree: String =
            (1..20_000).map(|at| format!("type c{at}{labels} <: c{}{labels}\n", (at - 1) / fan)).collect();
        let text = format!("{tree}type {ends}");
        let document = subsolve_text::Document::parse(&subsolve_source::Source::new("tree.sub", text), None).unwrap();
        let found = document.signature().classify(&subsolve::Budget::steps(3_000_000)).unwrap();
        assert_eq!(format!("{:?}", found.kind), kind, "{labels} {fan} {ends}");
    }
}
