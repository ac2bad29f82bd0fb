use subsolve_prolog::Rule;

use crate::{breaks, checked, checked_with, infers, messages, notes, passes, reports};

#[test]
fn a_variable_needs_a_common_subtype() {
    reports("p(X) :- succ(X, _), length(X, _).", "`X` is `integer`, but argument 1 of `length/2` wants `list(_)`");
    reports("p(X, Y) :- succ(X, _), atom_codes(a, Y0), Y = Y0, X = Y.", "cannot be equal");
    reports("p(L) :- sum_list(L, _), member(X, L), length(X, _).", "`X` is `evaluable`");
    notes("a(x). a(y). b(z). p(X) :- a(X), b(X).", "`X` is `'x'|'y'`, but argument 1 of `b/1` wants `'z'`");
    reports("p(X) :- X = f(Y), q(X), length(Y, _). q(f(1)).", "`Y` is `integer`");
    passes("p(X) :- X = f(X), Y = [Y|Y], print(Y).");
}

#[test]
fn a_conflict_through_unions_is_found() {
    reports("p(W, X) :- split_string(W, a, a, X), X = W.", "cannot be equal");
    reports("p(Y, V) :- split_string(Y, a, a, Z), sum_list(V, _), append(Z, _, V).", "`list(string)`");
}

#[test]
fn each_branch_has_its_own_types() {
    passes("p(X) :- ( succ(X, _) ; length(X, _) ), print(X).");
    passes("p(X) :- \\+ succ(X, _), length(X, _).");
    passes("p(X) :- length(X, _), ( atom(X) -> atom_length(X, _) ; true ).");
    reports("p(C) :- ( C > 0 -> X = 1 ; X = a ), length(X, _).", "`X` is `integer|'a'`");
}

#[test]
fn types_are_inferred_through_recursion() {
    infers("s([], 0). s([X|Xs], S) :- s(Xs, T), succ(X, Y), S is T + Y.", "s(list(integer), integer)");
    infers("even(z). even(s(X)) :- odd(X). odd(s(X)) :- even(X).", "even('z'|'s'('s'('z'|'s'(_))))");
    infers("app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).", "app(list(_), _, _)");
    infers("p(X) :- var(X), !, throw(oops). p(1). p(X) :- type_error(integer, X).", "p(integer)");
}

#[test]
fn what_is_unknown_raises_no_alarm() {
    passes(":- dynamic fact/1. fact(a). p :- fact(X), length(X, _).");
    passes("id(X, X). p :- id(1, A), succ(A, _), id([], B), length(B, _).");
    passes("debugging(off). p :- ( debugging(on) -> nl ; true ).");
    passes("p(N) :- S = count(none), bump(S), S = count(N), succ(N, _). bump(S) :- nb_setarg(1, S, 1).");
    passes(":- meta_predicate run(:). run(_:_). p :- run([a]).");
    passes(":- begin_tests(t). test(a, error(_)) :- atom_length([a], _). :- end_tests(t).");
}

#[test]
fn closures_are_checked_as_the_goals_that_they_become() {
    reports("p(L) :- maplist(succ, [a, b], L).", "succ/2");
    reports("p(L) :- maplist(atom_length, L, Ns), member(N, Ns), length(N, _).", "`N` is `integer`");
    reports("p(L) :- maplist([X]>>(succ(X, _), length(X, _)), L).", "length/2");
    reports("p(L) :- foldl(add, L, 0, _). add(_, _).", "`add/3` is not defined; `add/2` exists");
    reports(":- meta_predicate twice(1). twice(G) :- call(G, 1). p :- twice(length(a)).", "length/2");
    reports("p :- findall(X, between(1, 3, X), Xs), atom_length(Xs, _).", "`Xs` is `list(integer)`");
    reports("p(L, N) :- foldl([X, A, B]>>(B is A + X), L, [], N).", "wants `evaluable`");
    reports("p(L) :- aggregate_all(count, member(_, L), N), length(N, _).", "`N` is `integer`");
    reports("p :- aggregate_all(set(X), between(1, 3, X), Xs), succ(Xs, _).", "`Xs` is `list(integer)`");
    passes("p(A, B) :- maplist([X]>>succ(X, _), A), maplist([X]>>length(X, _), B).");
}

#[test]
fn grammar_rules_are_translated() {
    infers("n(N) --> [D], { succ(D, N) }, !, \\+ \"x\".", "n(integer, list(_), list(_))");
    reports("a --> b(1). b([]) --> [].", "argument 1 of `b/3`");
    reports("a --> b. b(_) --> [].", "`b/2` is not defined; `b/3` exists");
    reports("a --> [x]. p :- phrase(a, abc).", "phrase/2");
    passes("peek(X), [X] --> [X]. a --> call(peek, _), ( \"b\" -> [] | {true} ).");
}

#[test]
fn arithmetic_is_checked_by_its_syntax() {
    reports("p(X) :- X is foo + 1.", "`foo/0` is not a number");
    reports("p(X) :- X is 2.5 mod 2.", "the arithmetic of `mod/2` wants `integer`");
    reports("p(L) :- length(L, _), _ is L + 1.", "`L` is `list(_)`");
    reports("p(L) :- N is sqrt(4), length(L, N).", "`N` is `float`");
    reports("p(N, L) :- M = N + 1, length(L, M).", "length/2");
    reports("p(N) :- read_line_to_string(user_input, Line), N is Line + 1.", "`Line` is `'end_of_file'|string`");
    passes("p(X) :- E = 1 + 2, X is E * pi + \"a\" + [1].");
}

#[test]
fn text_is_accepted_in_every_form() {
    passes("p(F) :- absolute_file_name(F, Path, []), print(Path).");
    passes("p :- atom_length(12, _), string_concat(a, \"b\", _), atom_codes(_, \"ab\"), atom_string(`a`, _).");
    reports("p(A) :- atom_codes(A, Codes), atom_concat(Codes, x, _).", "`Codes` is `list(integer)`");
}

#[test]
fn formats_are_held_to_their_arguments() {
    reports("p(X) :- format(\"~w and ~w~n\", [X]).", "takes 2 arguments, but is given 1");
    reports("p :- format(\"~d\", [abc]).", "the format's `~d`");
    passes("p(X) :- format(\"~`-t~*|~a~~~2f\", [8, X, 1.0]), format(\"~w\", X).");
}

#[test]
fn a_new_variable_has_no_value() {
    reports("p(X) :- X is Y + 1, Y = 1.", "`Y` is unbound");
    reports("half(X, Y) :- Y is X / 2. p :- half(W, _), print(W).", "`W` is unbound");
    reports("%! f(+In, -Out)\nf(X, g(X)).\np :- f(Y, g(1)), print(Y).", "arguments 1 and 2 of `f/2` look swapped");
    passes("p(X) :- freeze(Y, X is Y + 1), Y = 1.");
}

#[test]
fn what_one_branch_binds_is_unbound_in_the_next() {
    reports("p(X) :- ( Y = 1, X = Y ; X is Y + 1 ).", "`Y` is unbound");
    passes("p(X) :- ( Y = 1 ; Y = 2 ), X is Y + 1.");
    passes("p(X) :- ( X > 0 -> Y = 1 ; true ), ( var(Y) ; X is Y + 1 ).");
}

#[test]
fn a_documented_output_may_be_tested_but_not_read() {
    notes("%! p(+Key, -Value)\np(K, V) :- nb_setval(V, K).", "`V` is unbound");
    passes("%! p(-N)\np(N) :- integer(N), !.\np(0).");
}

#[test]
fn a_relation_may_run_backwards_unless_it_looks_swapped() {
    reports("p(L) :- member(L, X), print(X).", "arguments 1 and 2 of `member/2` look swapped");
    passes("perm([], []). perm([H|T], P) :- perm(T, Q), select(H, P, Q).");
    passes("p :- member(a, L), member(b, L), print(L).");
}

#[test]
fn keys_and_templates_have_their_own_arguments() {
    reports("p(L) :- must_be(L, list).", "arguments 1 and 2 of `must_be/2` are swapped");
    reports("p(C) :- code_type(space, C).", "`code_type/2` are swapped");
    reports("p :- set_prolog_flag(true, optimise).", "`set_prolog_flag/2` are swapped");
    reports("p(X) :- format([X], \"~w\").", "`format/2` are swapped");
    reports("p(X) :- get_attr(colour, X, _).", "argument 1 of `get_attr/3` wants a variable");
    passes("p(T) :- must_be(atom, list), set_prolog_flag(my_level, debug), format(T, hello).");
}

#[test]
fn slips_in_a_recursion_are_found() {
    reports("len([], 0). len([_|T], N) :- len(T, M), N = M + 1.", "`M + 1` is a compound term");
    reports("down(0). down(N) :- down(N - 1).", "`N - 1` is a compound term");
    passes("d(x, 1). d(U + c, D) :- d(U, E), D = E + 0.");
}

#[test]
fn a_conversion_needs_its_whole_or_all_its_parts() {
    reports("p(A) :- functor(T, N, A), print(T-N).", "`T` and `N` are both unbound, but `functor/3`");
    reports("p(A) :- atom_concat(A, Suffix, Whole), print(Suffix-Whole).", "both unbound");
    passes("p(W) :- atom_concat(A, B, W), atom_concat(B, A, V), functor(T, V, 2), print(T).");
    passes("p(X) :- freeze(X, atom_codes(A, Cs)), print(A-Cs).");
}

#[test]
fn types_that_share_only_unmeant_terms_clash() {
    reports("p(A, N) :- atom_chars(A, Cs), sum_list(Cs, N).", "`Cs` is `list(atom)`");
    reports("a(ok(1)). p(N) :- a(X), N is X + 1.", "`X` is `'ok'(integer)`");
    reports("a(k-1). b(k-[]). p :- a(X), b(X).", "argument 1 of `b/1`");
    passes("a(pi). a(1+2). p(N) :- a(X), N is X. q(X, N) :- atom(X), N is X.");
}

#[test]
fn a_built_in_keeps_its_type_when_a_library_exports_it() {
    reports(":- use_module(library(lists)). p(L) :- memberchk(L, a(_)).", "argument 2 of `memberchk/2`");
}

#[test]
fn a_report_tells_where_each_type_came_from() {
    let file = checked("p(X) :-\n  q(X),\n  length(X, _).\nq(1).");
    let labels: Vec<String> = file.reports[0].diagnostic.labels.iter().map(ToString::to_string).collect();
    let expected = [
        "test.pl:3:10: this is `integer`",
        "test.pl:2:5: argument 1 of `q/1` makes `X` `integer`",
        "test.pl:4:1: its clauses give `q(integer)`",
    ];
    assert_eq!(labels, expected);
}

#[test]
fn a_comment_silences_one_report() {
    reports("p :- a. % subsolve: ignore\nq :-\n  % subsolve: ignore\n  b,\n  c.", "`c/0` is not defined");
}

#[test]
fn a_comment_may_name_its_rules() {
    passes("p :- a. % subsolve: ignore(undefined-predicate)");
    passes("% subsolve: ignore-file(syntax, undefined-predicate)\n\np :- a.\nq q.");
    breaks("p :- a. % subsolve: ignore(syntax)", &[Rule::UndefinedPredicate]);
    breaks("p :- a. % subsolve: ignore(undefined)", &[Rule::UndefinedPredicate, Rule::UnknownRule]);
}

#[test]
fn strict_gives_a_variable_one_type() {
    let strict = |text| messages(&checked_with(text, true)).len();
    assert_eq!(strict("p(X) :- ( succ(X, _) ; length(X, _) )."), 1);
    assert_eq!(strict("p(X) :- ( integer(X) -> succ(X, _) ; length(X, _) )."), 0);
    assert_eq!(strict("p(X) :- ( X = a ; X = b )."), 0);
    assert_eq!(strict("mode(off). p :- ( mode(on) -> nl ; true )."), 1);
}
