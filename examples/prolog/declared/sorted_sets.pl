% Sets as sorted lists. The declarations are in sorted_sets.typ, so this file loads in any Prolog.
:- module(sorted_sets, [set_add/3, set_has/2, set_union/3]).

set_add(X, Set0, Set) :- set_union([X], Set0, Set).

set_has(X, [Y|Ys]) :-
    (   X == Y
    ->  true
    ;   X @> Y,
        set_has(X, Ys)
    ).

set_union([], Ys, Ys).
set_union([X|Xs], [], [X|Xs]).
set_union([X|Xs], [Y|Ys], Zs) :-
    compare(Order, X, Y),
    merge_by(Order, X, Xs, Y, Ys, Zs).

merge_by(<, X, Xs, Y, Ys, [X|Zs]) :- set_union(Xs, [Y|Ys], Zs).
merge_by(=, X, Xs, _, Ys, [X|Zs]) :- set_union(Xs, Ys, Zs).
merge_by(>, X, Xs, Y, Ys, [Y|Zs]) :- set_union([X|Xs], Ys, Zs).
