% ---- quicksort
qsort([], []).
qsort([Pivot|Rest], Sorted) :-  % bug: qsort([Pivot, Rest], Sorted) :-
    split(Pivot, Rest, Small, Large),
    qsort(Small, Left),  % bug: qsort(Left, Small),
    qsort(Large, Right),
    append(Left, [Pivot|Right], Sorted).  % bug: append(Left, [Pivot, Right], Sorted).

split(_, [], [], []).
split(P, [X|Xs], [X|Small], Large) :- X =< P, split(P, Xs, Small, Large).  % bug: split(P, [X|Xs], [X, Small], Large) :- X =< P, split(P, Xs, Small, Large).
split(P, [X|Xs], Small, [X|Large]) :- X > P, split(P, Xs, Small, Large).  % bug: split(P, [X|Xs], Small, [X|Large]) :- X > P, split(Xs, P, Small, Large).

main :- qsort([3, 1, 4, 1, 5], S), S == [1, 1, 3, 4, 5].

% ---- factorial
fact(0, 1).
fact(N, F) :-
    N > 0,
    M is N - 1,  % bug: M = N - 1,
    fact(M, G),  % bug: fact(G, M),
    F is N * G.  % bug: F = N * G.

main :- fact(5, F), F == 120.

% ---- accumulators
total(List, Sum) :- total(List, 0, Sum).  % bug: total(List, Sum) :- total(0, List, Sum).
total([], Sum, Sum).
total([X|Xs], Sum0, Sum) :-
    Sum1 is Sum0 + X,
    total(Xs, Sum1, Sum).  % bug: total(Sum1, Xs, Sum).

rev(List, Reversed) :- rev(List, [], Reversed).
rev([], Done, Done).
rev([X|Xs], Done, Reversed) :-
    rev(Xs, [X|Done], Reversed).  % bug: rev(Xs, [X, Done], Reversed).

main :- total([1, 2, 3], S), succ(S, 7), rev([a, b], R), R == [b, a].

% ---- search tree
insert(X, nil, t(nil, X, nil)).
insert(X, t(L, Y, R), t(L1, Y, R)) :- X < Y, insert(X, L, L1).  % bug: insert(X, t(L, Y, R), t(L1, Y, R)) :- X < Y, insert(L, X, L1).
insert(X, t(L, Y, R), t(L, Y, R1)) :- X >= Y, insert(X, R, R1).

inorder(nil, []).
inorder(t(L, X, R), List) :-
    inorder(L, Before),
    inorder(R, After),
    append(Before, [X|After], List).

tree_sort(List, Sorted) :-
    foldl(insert, List, nil, Tree),  % bug: foldl(insert, nil, List, Tree),
    inorder(Tree, Sorted).  % bug: inorder(Sorted, Tree).

build(List, Tree) :-
    foldl(insert, List, nil, Tree).  % bug: foldl(insert, List, [], Tree).

main :- tree_sort([2, 3, 1], S), S == [1, 2, 3], build([1], _).

% ---- paths
edge(a, b, 3).
edge(b, c, 4).
edge(a, c, 9).

path(From, To, Path, Cost) :- walk(From, To, [From], Back, Cost), reverse(Back, Path).

walk(To, To, Seen, Seen, 0).
walk(At, To, Seen, Path, Cost) :-
    edge(At, Next, Step),  % bug: edge(At, Step, Next),
    \+ memberchk(Next, Seen),  % bug: \+ memberchk(Seen, Next),
    walk(Next, To, [Next|Seen], Path, Rest),  % bug: walk(Next, To, [Next|Seen], Path),
    Cost is Step + Rest.

cheapest(From, To, Path) :-
    findall(C-P, path(From, To, P, C), Found),  % bug: findall([C, P], path(From, To, P, C), Found),
    keysort(Found, [_-Path|_]).  % bug: keysort(Found, _-Path).

main :- cheapest(a, c, P), P == [a, b, c].

% ---- queens
queens(N, Queens) :-
    numlist(1, N, Rows),  % bug: numlist(1, Rows, N),
    permutation(Rows, Queens),
    safe(Queens).

safe([]).
safe([Q|Qs]) :- clear(Q, Qs, 1), safe(Qs).  % bug: safe([Q|Qs]) :- clear(Qs, Q, 1), safe(Qs).

clear(_, [], _).
clear(Q, [R|Rs], D) :-
    abs(Q - R) =\= D,  % bug: abs(Q - Rs) =\= D,
    E is D + 1,
    clear(Q, Rs, E).

main :- queens(4, Qs), Qs == [2, 4, 1, 3].

% ---- run lengths
encode([], []).
encode([X|Xs], [N-X|Runs]) :-  % bug: encode([X|Xs], [[N, X]|Runs]) :-
    run(X, Xs, 1, N, Rest),
    encode(Rest, Runs).

run(X, [X|Xs], N0, N, Rest) :- !, N1 is N0 + 1, run(X, Xs, N1, N, Rest).
run(_, Rest, N, N, Rest).

decode(Runs, List) :-
    maplist(expand, Runs, Lists),
    append(Lists, List).  % bug: append(Runs, List).

expand(N-X, List) :-
    length(List, N),  % bug: length(N, List),
    maplist(=(X), List).

main :- encode([a, a, b], Runs), decode(Runs, L), L == [a, a, b].

% ---- interpreter
eval(num(N), _, N).
eval(var(Name), Env, Value) :-
    memberchk(Name-Value, Env).  % bug: memberchk(Env, Name-Value).
eval(add(A, B), Env, Value) :-
    eval(A, Env, X),  % bug: eval(Env, A, X),
    eval(B, Env, Y),
    Value is X + Y.  % bug: Value is X + B.
eval(let(Name, E, Body), Env, Value) :-
    eval(E, Env, X),
    eval(Body, [Name-X|Env], Value).  % bug: eval(Body, [Name-X, Env], Value).

main :-
    eval(let(y, num(1), let(x, num(2), add(var(x), var(y)))), [], V),  % bug: eval(let(y, 1, let(x, num(2), add(var(x), var(y)))), [], V),
    V == 3.

% ---- derivatives
d(X, X, 1) :- !.
d(C, _, 0) :- atomic(C).
d(U + V, X, DU + DV) :- d(U, X, DU), d(V, X, DV).
d(U * V, X, DU * V + U * DV) :- d(U, X, DU), d(V, X, DV).  % bug: d(U * V, X, DU * V + U * DV) :- d(U, DU), d(V, X, DV).

main :- d(x * x + 1, x, D), D == 1 * x + x * 1 + 0.

% ---- hanoi
hanoi(0, _, _, _, Moves, Moves) :- !.
hanoi(N, From, To, Via, Moves, Tail) :-
    M is N - 1,
    hanoi(M, From, Via, To, Moves, [From-To|Rest]),
    hanoi(M, Via, To, From, Rest, Tail).

main :- hanoi(3, a, b, c, Moves, []), length(Moves, 7).

% ---- peano
plus_nat(z, N, N).
plus_nat(s(M), N, s(K)) :- plus_nat(M, N, K).

to_int(z, 0).
to_int(s(N), I) :- to_int(N, J), I is J + 1.  % bug: to_int(s(N), I) :- to_int(J, N), I is J + 1.

main :-
    plus_nat(X, s(z), s(s(s(z)))),  % bug: plus_nat(2, s(z), X),
    to_int(X, 2).

% ---- family
parent(tom, bob).
parent(bob, ann).
parent(bob, pat).
age(tom, 70).
age(bob, 45).
age(ann, 12).
age(pat, 9).

ancestor(X, Y) :- parent(X, Y).
ancestor(X, Y) :- parent(X, Z), ancestor(Z, Y).

mean_age(Who, Mean) :-
    findall(A, (ancestor(Who, P), age(P, A)), Ages),  % bug: findall(P, (ancestor(Who, P), age(P, _)), Ages),
    sum_list(Ages, Sum),
    length(Ages, N),
    Mean is Sum / N.  % bug: Mean is Sum / Ages.

minor(P) :- age(P, A), A < 18.  % bug: minor(P) :- age(A, P), A < 18.

main :- mean_age(tom, M), M =:= 22, minor(ann), ancestor(A, pat), A == bob.

% ---- merge sort
msort_by([], []).
msort_by([X], [X]).
msort_by([A, B|T], Sorted) :-
    halve([A, B|T], L, R),  % bug: halve([A, B, T], L, R),
    msort_by(L, SL),
    msort_by(R, SR),
    merge_two(SL, SR, Sorted).

halve([], [], []).
halve([X|Xs], [X|L], R) :- halve(Xs, R, L).

merge_two([], Ys, Ys).
merge_two([X|Xs], [], [X|Xs]).
merge_two([X|Xs], [Y|Ys], [X|Zs]) :- X =< Y, !, merge_two(Xs, [Y|Ys], Zs).  % bug: merge_two([X|Xs], [Y|Ys], [X|Zs]) :- X =< Y, !, merge_two(Xs, [Y, Ys], Zs).
merge_two(Xs, [Y|Ys], [Y|Zs]) :- merge_two(Xs, Ys, Zs).

main :- msort_by([5, 2, 9, 1], S), S == [1, 2, 5, 9].

% ---- own list predicates
elem(X, [X|_]).
elem(X, [_|Xs]) :- elem(X, Xs).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

final([X], X).
final([_|Xs], X) :- final(Xs, X).

snoc(List, N, Longer) :-
    length(List, N),
    app(List, [N], Longer).

widest(Words, Width) :-
    maplist(atom_length, Words, Widths),
    msort(Widths, Sorted),
    final(Sorted, Width).  % bug: final(Width, Sorted).

vowel(C) :- elem(C, [a, e, i, o, u]).  % bug: vowel(C) :- elem([a, e, i, o, u], C).

main :- snoc([a], _, L), L == [a, 1], widest([ab, c], W), W == 2, vowel(e).
