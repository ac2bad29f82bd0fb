use crate::{breaks, checked, infers, notes, passes, reports};

const TREES: &str = ":- type tree(A). :- typeof leaf is tree(_). :- typeof node(tree(A), A, tree(A)) is tree(A).";

#[test]
fn declared_predicates_bind_heads_and_calls() {
    reports(":- typeof p(int) is pred. p(a).", "`a` is an atom, but argument 1 of `p/1` wants `integer`");
    reports(":- typeof p(int, list(A)) is pred. p(X, X).", "`X` is `integer`");
    reports(":- typeof p(list(int)) is pred. p(_). q :- p([1, b]).", "`b` is an atom");
    passes(":- typeof foreign(int) is pred. q :- foreign(1).");
    passes(":- untyped p/1. p(1). q :- p(a).");
}

#[test]
fn clauses_must_work_for_every_type_variable() {
    reports(":- typeof first(list(A), A) is pred. first(_, 1).", "wants `A`");
    reports(":- typeof id(A, A) is pred. id(X, X) :- succ(X, _).", "`X` is `A`");
    passes(":- typeof id(A, A) is pred. id(X, X) :- integer(X), succ(X, _). p :- id(1, a).");
}

#[test]
fn declared_functors_build_their_types() {
    infers(
        &format!("{TREES} size(leaf, 0). size(node(L, _, _), N) :- size(L, M), succ(M, N)."),
        "size(tree(_), integer)",
    );
    reports(&format!("{TREES} p(node(1, 2, leaf))."), "argument 1 of `node/3` wants `tree(_)`");
    reports(&format!("{TREES} :- typeof p(tree(int)) is pred. p(node(leaf, a, leaf))."), "`tree(integer)`");
}

#[test]
fn the_order_is_the_programs_own() {
    let lists = ":- type list(A). :- type nelist(A). :- order nelist(A) < list(A).
        :- typeof [] is list(A). :- typeof [A|list(A)] is nelist(A).
        :- typeof head(nelist(A), A) is pred. head([X|_], X).";
    passes(&format!("{lists} p(X) :- L = [1, 2], head(L, X), length(L, _), member(X, L)."));
    reports(&format!("{lists} p(X) :- head([], X)."), "wants `nelist(_)`");
    passes(":- order int < float. :- typeof p(float) is pred. p(1). p(1.5).");
}

#[test]
fn several_declarations_overload() {
    let both = ":- typeof p(int, int) is pred. :- typeof p(atom, atom) is pred. p(1, 2). p(a, b).";
    passes(&format!("{both} q(X) :- p(X, Y), p(Y, c)."));
    reports(&format!("{both} q :- p(1, a)."), "none of the 2 declarations of `p/2` fits");
    reports(&format!("{both} q :- p(X, Y), p(Y, 1), p(X, a)."), "none of the 2");
    reports(&format!("{both} p(1, a)."), "none of the 2");
    let red = ":- type colour, wine. :- typeof red is colour. :- typeof red is wine. :- typeof blue is colour.
        :- typeof paint(colour) is pred. :- typeof drink(wine) is pred. paint(_). drink(_).";
    passes(&format!("{red} p :- paint(red), drink(red)."));
    reports(&format!("{red} p :- drink(blue)."), "`blue` is `colour`");
}

#[test]
fn pldoc_comments_declare() {
    notes("%!  p(+Name:atom,\n%!    -N:nonneg) is det.\np(_, []).", "argument 2 of `p/2`");
    notes("%! digit(-D:integer)// is det.\ndigit(x) --> [].", "argument 1 of `digit/3`");
    breaks("%! p(+X:atom) is det.\n%! p(+X:list) is det.\np(a). p([]).", &[]);
    breaks("%! p(+X:list(codes))\np(`a`). p([`a`]).", &[]);
    breaks("%! p(+X:no_such_type, :G:goal)\n%% just prose (really\np(1, 2).", &[]);
    notes("%! p(+X:atom)\np(_).\na :- p(1).\nb :- p(2).\nc :- p(3).\nd :- p(4).", "in 4 places");
}

#[test]
fn faulty_declarations_are_reported() {
    reports(":- typeof p(lsit(int)) is pred.", "`lsit/1` is not declared; `list/1` is");
    reports(":- type a, b. :- order a < b. :- order b < a.", "the declared order cannot be used");
    reports(":- type t(int).", "distinct variables");
}

#[test]
fn inferred_types_can_be_pasted_back() {
    let text = "area(sq(S), A) :- A is S * S. area('odd one', 0). keys([], []). keys([K-_|T], [K|U]) :- keys(T, U).
        '+'(\"s\", _{}, 1.5, [[]], f()). g --> [a]. main :- area(sq(2), A), keys([a-A], _).";
    let pasted = format!("{}{text}", checked(text).declarations());
    passes(&pasted);
    assert!(checked(&pasted).predicates.iter().all(|predicate| predicate.declared));
}
