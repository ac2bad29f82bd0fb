% ---- converse relations
road(ely, diss).
road(diss, york).
link(From, To) :- road(From, To).
back(From, To) :- link(To, From).
joined(From, To) :- link(From, To) ; link(To, From).

score(ann, 3).
score(bob, 5).
beats(Winner, Loser) :- score(Winner, A), score(Loser, B), A > B, !.
upset(Winner, Loser) :- beats(Loser, Winner).

parent_of(Parent, Child) :- children(Parent, Children), member(Child, Children).
children(tom, [ann, bob]).
sibling(X, Y) :- parent_of(P, X), parent_of(P, Y), X \== Y.
eldest(Parent, Child) :- parent_of(Parent, Child), !.

main :- back(diss, ely), joined(york, diss), upset(ann, bob), sibling(ann, S), S == bob, eldest(tom, ann).

% ---- taking turns
interleave([], Ys, Ys).
interleave([X|Xs], Ys, [X|Zs]) :- interleave(Ys, Xs, Zs).

longer([_|Xs], Ys) :- \+ longer(Ys, Xs).

play([], _, Player, _, Player).
play([Card|Hand], Other, Player, Opponent, Winner) :- Card > 0, play(Other, Hand, Opponent, Player, Winner).

meld(nil, Heap, Heap) :- !.
meld(Heap, nil, Heap) :- !.
meld(t(X, L, R), t(Y, A, B), t(X, New, L)) :- X =< Y, !, meld(t(Y, A, B), R, New).
meld(One, Two, Heap) :- meld(Two, One, Heap).

gcd(A, 0, A) :- !.
gcd(A, B, G) :- A < B, !, gcd(B, A, G).
gcd(A, B, G) :- R is A mod B, gcd(B, R, G).

main :-
    interleave([1, 3], [2], [1, 2, 3]), longer([a, b], [c]), play([1], [2], ann, bob, _),
    meld(t(2, nil, nil), t(1, nil, nil), t(1, _, _)), gcd(4, 6, G), G == 2.

% ---- contravariance
subtype(int, real) :- !.
subtype(T, T) :- atom(T), !.
subtype(list(Sub), list(Super)) :- subtype(Sub, Super).
subtype(fn(Arg1, Result1), fn(Arg2, Result2)) :- subtype(Arg2, Arg1), subtype(Result1, Result2).

mirror(leaf, leaf).
mirror(node(Left, X, Right), node(NewLeft, X, NewRight)) :- mirror(Right, NewLeft), mirror(Left, NewRight).

signs(var(V), Positive, _) :- memberchk(V, Positive).
signs(not(F), Positive, Negative) :- signs(F, Negative, Positive).
signs(and(F, G), Positive, Negative) :- signs(F, Positive, Negative), signs(G, Positive, Negative).

main :- subtype(fn(real, int), fn(int, real)), mirror(node(leaf, 1, leaf), _), signs(not(var(a)), [], [a]).

% ---- minimax
value(leaf(V), _, _, V).
value(node(Children), Alpha, Beta, Value) :- best(Children, Alpha, Beta, Value).

best([], Alpha, _, Alpha).
best([Child|Children], Alpha, Beta, Value) :-
    Low is -Beta,
    High is -Alpha,
    value(Child, Low, High, Reply),  % bug: value(Low, Child, High, Reply),
    Score is max(Alpha, -Reply),
    (   Score >= Beta
    ->  Value = Score
    ;   best(Children, Score, Beta, Value)  % bug: ;   best(Children, Value, Beta, Score)
    ).

main :- value(node([leaf(3), leaf(-2)]), -9, 9, V), V == 2.

% ---- encoding and decoding
code(a, [dot, dash]) :- !.
code(e, [dot]).

encode([], []).
encode([Letter|Letters], [Signs|Rest]) :- code(Letter, Signs), encode(Letters, Rest).

decode(Signs, Letters) :- encode(Letters, Signs).

celsius(C, F) :- nonvar(C), !, F is C * 9 / 5 + 32.
celsius(C, F) :- C is (F - 32) * 5 / 9.

take(X, [X|Xs], Xs).
take(X, [Y|Ys], [Y|Zs]) :- take(X, Ys, Zs).
shuffle([], []).
shuffle(List, [X|Xs]) :- take(X, List, Rest), shuffle(Rest, Xs).
put(X, List, Longer) :- take(X, Longer, List).

main :-
    encode([a, e], Signs), decode(Signs, Letters), Letters == [a, e],
    celsius(100, F), celsius(C, F), C =:= 100, shuffle([1, 2], [2, 1]), put(0, [1], [1, 0]).

% ---- lists as tuples
area([square, Side], A) :- A is Side * Side.
area([scaled, By, Shape], A) :- area(Shape, B), A is By * By * B.

lisp(N, N) :- number(N).
lisp([neg, E], V) :- lisp(E, W), V is -W.
lisp([add, A, B], V) :- lisp(A, X), lisp(B, Y), V is X + Y.

nest([], []).
nest([X|Xs], [X, Inner]) :- nest(Xs, Inner).

table_row(Name, Marks, [Name, Marks]) :- atom(Name), is_list(Marks).

show([H|T]) :- format(atom(_), "~w then ~w", [H, T]).

main :-
    area([scaled, 2, [square, 1]], 4), lisp([add, 1, [neg, 3]], -2), nest([a, b], N), flatten(N, [a, b]),
    table_row(ann, [1], _), show([1, 2]).

% ---- expressions as terms
:- use_module(library(clpfd)).
total([], 0).
total([X|Xs], Sum) :- total(Xs, Rest), Sum = Rest + X.

constant(pi).
constant(e).
value(X, V) :- ( constant(X) -> V is X ; atom(X) -> V is X ; V = X ).

least(List, Least) :- foldl([X, A, B]>>(B is min(X, A)), List, inf, Least).

tally(Key, Pair) :- ( Key == none -> Pair = 0 ; Pair = Key-1 ).

main :- total([A, 2], E), E #= 5, A == 3, value(pi, _), least([4, 2], 2), tally(a, a-1).

% ---- roles that change places
:- dynamic owes/3.
lend(Lender, Borrower, Amount) :- assertz(owes(Borrower, Lender, Amount)).
repay(Lender, Borrower, Amount) :- lend(Borrower, Lender, Amount).

mark(cross, x).
mark(nought, o).
turn(0, Player, _, Player) :- !.
turn(Left, Player, Opponent, Last) :- mark(Player, _), pass(Left, Opponent, Player, Last).
pass(Left, Player, Opponent, Last) :- Fewer is Left - 1, turn(Fewer, Player, Opponent, Last).

pour(Source, Target, Room, NewSource, NewTarget) :-
    Moved is min(Source, Room - Target), NewSource is Source - Moved, NewTarget is Target + Moved.
jugs(jugs(Small, Large), jugs(S, L)) :- pour(Small, Large, 5, S, L).
jugs(jugs(Small, Large), jugs(S, L)) :- pour(Large, Small, 3, L, S).

cell(Grid, Row, Column, Value) :- nth1(Row, Grid, Line), nth1(Column, Line, Value).
symmetric_at(Grid, Row, Column) :- cell(Grid, Row, Column, Value), cell(Grid, Column, Row, Value).
transposed(Grid, Row, Column, Value) :- cell(Grid, Column, Row, Value).

main :-
    repay(ann, bob, 1), turn(1, cross, nought, nought), jugs(jugs(3, 0), _),
    symmetric_at([[1]], 1, 1), transposed([[1, 2]], 2, 1, 2).

% ---- difference lists
flat(Tree, List) :- flat(Tree, List, []).
flat(nil, List, List) :- !.
flat(t(Left, X, Right), List, Tail) :- flat(Right, Rest, Tail), flat(Left, List, [X|Rest]).

enqueue(X, Front-[X|Back], Front-Back).
dequeue(X, [X|Front]-Back, Front-Back).

digits([D|Ds], [D|In], Out) :- integer(D), !, digits(Ds, In, Out).
digits([], Rest, Rest).
spell(Digits, Text) :- digits(Digits, Text, []).

prefix_of(Prefix, List) :- append(Prefix, _, List).
suffix_of(Suffix, List) :- append(_, Suffix, List).
sublist(Sub, List) :- suffix_of(Suffix, List), prefix_of(Sub, Suffix).
stem(Word, Stem) :- atom_concat(Stem, ing, Word).
split(Word, Front, Back) :- atom_concat(Front, Back, Word).

main :-
    flat(t(nil, 1, nil), [1]), enqueue(a, Q-Q, R), dequeue(a, R, _), digits(Ds, [1, a], _), spell(Ds, [1]),
    sublist([b], [a, b]), stem(going, go), split(ab, a, b).

% ---- late evaluation
len([], Sum, N) :- N is Sum.
len([_|Xs], Sum, N) :- len(Xs, Sum + 1, N).

slope(x, 1).
slope(num(_), 0).
slope(add(U, V), D) :- slope(U, A), slope(V, B), D = A + B.
slope(mul(U, V), D) :- slope(U, A), slope(V, B), D = A * V + U * B.

pairs_up([], _, []).
pairs_up([X|Xs], N, [Pair|Pairs]) :- Pair = X-N, M is N + 1, pairs_up(Xs, M, Pairs).

rows_with([], _, []).
rows_with([Row|Rows], X, Found) :-
    ( memberchk(X, Row) -> Found = [Row|Rest] ; Found = Rest ),
    rows_with(Rows, X, Rest).

main :- len([a], 0, 1), slope(add(x, x), 1 + 1), pairs_up([a], 0, [a-0]), rows_with([[a]], a, [[a]]).
