:- module(skew_heaps, [no_entries/1, push/4, pop/4]).

% A heap is empty, or is a tree with its least priority at the root.
:- type heap(A).
:- type tree(A).
:- order tree(A) < heap(A).
:- typeof empty is heap(_).
:- typeof node(int, A, heap(A), heap(A)) is tree(A).

:- typeof no_entries(heap(_)) is pred.
no_entries(empty).

:- typeof push(int, A, heap(A), heap(A)) is pred.
push(Priority, Value, Heap0, Heap) :-
    meld(node(Priority, Value, empty, empty), Heap0, Heap).

:- typeof pop(tree(A), int, A, heap(A)) is pred.
pop(node(Priority, Value, Left, Right), Priority, Value, Rest) :-
    meld(Left, Right, Rest).

:- typeof meld(heap(A), heap(A), heap(A)) is pred.
meld(empty, Heap, Heap) :- !.
meld(Heap, empty, Heap) :- !.
meld(node(P, V, L, R), node(Q, W, M, S), Heap) :-
    (   P =< Q
    ->  meld(R, node(Q, W, M, S), Melded),
        Heap = node(P, V, Melded, L)
    ;   meld(S, node(P, V, L, R), Melded),
        Heap = node(Q, W, Melded, M)
    ).
