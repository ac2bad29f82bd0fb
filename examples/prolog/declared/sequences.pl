:- module(sequences, [concatenate/3, element/2, backwards/2, size/2, first/2]).

:- typeof concatenate(list(A), list(A), list(A)) is pred.
concatenate([], Ys, Ys).
concatenate([X|Xs], Ys, [X|Zs]) :- concatenate(Xs, Ys, Zs).

:- typeof element(A, list(A)) is pred.
element(X, [X|_]).
element(X, [_|Xs]) :- element(X, Xs).

:- typeof first(list(A), A) is pred.
first([X|_], X).

:- typeof backwards(list(A), list(A)) is pred.
backwards(Xs, Ys) :- backwards(Xs, [], Ys).

:- typeof backwards(list(A), list(A), list(A)) is pred.
backwards([], Ys, Ys).
backwards([X|Xs], Done, Ys) :- backwards(Xs, [X|Done], Ys).

% Overloaded: the size of a list, or of an atom.
:- typeof size(list(_), int) is pred.
:- typeof size(atom, int) is pred.
size([], 0).
size([_|Xs], N) :- size(Xs, M), N is M + 1.
size(Atom, N) :- atom(Atom), atom_length(Atom, N).
