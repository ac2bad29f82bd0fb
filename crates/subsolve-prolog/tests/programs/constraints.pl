% ---- money
:- use_module(library(clpfd)).
puzzle([S, E, N, D] + [M, O, R, E] = [M, O, N, E, Y]) :-
    Letters = [S, E, N, D, M, O, R, Y],
    Letters ins 0..9,  % bug: Letters in 0..9,
    all_different(Letters),
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    M #\= 0, S #\= 0,
    labeling([ff], Letters).  % bug: labeling(Letters, [ff]).

main :- puzzle(P), P = ([9|_] + _ = _).

% ---- latin square
:- use_module(library(clpfd)).
latin(N, Rows) :-
    length(Rows, N),
    maplist(same_length(Rows), Rows),
    append(Rows, Cells),
    Cells ins 1..N,  % bug: Rows ins 1..N,
    maplist(all_distinct, Rows),
    transpose(Rows, Columns),
    maplist(all_distinct, Columns),  % bug: all_distinct(Columns),
    label(Cells).  % bug: label(Rows).

main :- latin(2, Rows), Rows == [[1, 2], [2, 1]].

% ---- change
:- use_module(library(clpfd)).
change(Amount, Coins, Counts) :-
    same_length(Coins, Counts),
    Counts ins 0..Amount,
    scalar_product(Coins, Counts, #=, Amount),  % bug: scalar_product(Coins, Counts, Amount, #=),
    sum(Counts, #=, Used),  % bug: sum_list(Counts, #=, Used),
    labeling([min(Used)], Counts).  % bug: labeling(min(Used), Counts).

fact(0, 1).
fact(N, F) :- N #> 0, M #= N - 1, F #= N * G, fact(M, G).

main :- change(7, [5, 2, 1], C), C == [1, 1, 0], fact(N, 120), N == 5.

% ---- coroutines
:- table fib/2.
fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.  % bug: fib(N, F) :- N > 1, fib(N - 1, X), fib(N - 2, Y), F is X + Y.

double(X, Y) :- when(ground(X), Y is 2 * X).

distinct_from(_, []).
distinct_from(X, [Y|Ys]) :- dif(X, Y), distinct_from(X, Ys).

main :- double(X, Y), distinct_from(X, [1, 2]), fib(10, F), X = F, Y == 110.

% ---- zebra
right_of(A, B, [B, A|_]).
right_of(A, B, [_|Hs]) :- right_of(A, B, Hs).

street(Houses) :-
    length(Houses, 3),
    member(house(red, ann), Houses),  % bug: member(Houses, house(red, ann)),
    right_of(house(blue, _), house(red, _), Houses),
    Houses = [house(green, bob)|_],
    member(house(_, cy), Houses).

main :- street(Hs), last(Hs, house(blue, Who)), Who == cy.

% ---- meta-interpreter
rule(mortal(X), [man(X)]).
rule(man(socrates), []).

prove([], Depth, Depth).
prove([Goal|Goals], Depth0, Depth) :-
    rule(Goal, Body),
    append(Body, Goals, Next),  % bug: append(Goal, Goals, Next),
    Depth1 is Depth0 + 1,
    prove(Next, Depth1, Depth).

main :- prove([mortal(Who)], 0, D), Who-D == socrates-2.
