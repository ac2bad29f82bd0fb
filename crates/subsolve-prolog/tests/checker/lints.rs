use crate::{checked, passes, reports};

const PAD: &str = "pad(Text, Width, Padded) :- atom_length(Text, N), Fill = Width, print(N-Fill-Padded).";

#[test]
fn a_swap_needs_several_clues_that_agree() {
    reports(&format!("{PAD} p(Text, Width) :- pad(Width, Text, _)."), "arguments 1 and 2 of `pad/3` look swapped");
    passes(&format!("{PAD} p(Text, Label) :- pad(Label, Text, _)."));
    passes(&format!("{PAD} p(Text, Width) :- pad(Text, Width, _), pad(Width, Text, _)."));
}

#[test]
fn a_recursion_keeps_its_parameters_in_place() {
    reports("tag([], _, []). tag([X|Xs], K, [K-X|Ys]) :- tag(K, Xs, Ys).", "arguments 1 and 2 of `tag/3`");
    passes("mix([], _, []). mix([X|Xs], K, [X|Ys]) :- mix(K, Xs, Ys).");
}

#[test]
fn callers_tell_which_way_a_recursion_runs() {
    let keys = "keys([], []). keys([K-_|Ps], [K|Ks]) :- keys(Ks, Ps).";
    reports(&format!("{keys} p(Ks) :- keys([a-1], Found), Ks = Found."), "arguments 1 and 2 of `keys/2`");
}

#[test]
fn a_swap_is_explained_by_its_clues() {
    let file = checked("tag([], _, []).\ntag([X|Xs], K, [K-X|Ys]) :-\n  tag(K, Xs, Ys).");
    let labels: Vec<String> = file.reports[0].diagnostic.labels.iter().map(ToString::to_string).collect();
    let expected = [
        "test.pl:3:7: this is argument 2 of the head",
        "test.pl:3:10: this has the usual type of argument 1; it is a part of argument 1 of the head",
        "test.pl:1:1: defined here",
    ];
    assert_eq!(labels, expected);
}

#[test]
fn a_comma_for_a_bar_is_found() {
    reports("w([]). w([A, B|T]) :- w([B, T]), print(A).", "`T` is the rest of a list");
    reports("w([]). w([H, T]) :- print(H), w(T).", "`T` is the rest of a list");
    reports("r([], A, A). r([X|T], A, R) :- r(T, [X, A], R). p(L, R) :- r(L, [], R).", "`A` is the rest of a list");
    passes("w([], []). w([H|T], [H, U]) :- w(T, U). p(L, F) :- w(L, N), flatten(N, F).");
}

#[test]
fn a_branch_that_forgets_to_evaluate_is_found() {
    reports("p(Old, New) :- ( Old > 0 -> New = Old + 1 ; New = 1 ).", "`Old + 1` is a compound term");
    passes("p(E, F) :- ( E == x -> F = 1 ; E = -G -> F = G * 2 ; F = E + 1 ).");
}
