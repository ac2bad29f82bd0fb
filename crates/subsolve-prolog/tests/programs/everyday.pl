% ---- slugs
%!  slug(+Title:atom, -Slug:atom) is det.
slug(Title, Slug) :-
    downcase_atom(Title, Lower),
    atomic_list_concat(Words, ' ', Lower),
    atomic_list_concat(Words, '-', Slug).  % bug: Slug = Words.

%!  shout(+Word:atom, -Loud:string) is det.
shout(Word, Loud) :-
    format(string(Loud), "~w!", [Word]).  % bug: format(atom(Loud), "~w!", [Word]).

%!  echo(+Word:atom, -Twice:atom) is det.
echo(Word, Twice) :-
    atom_codes(Word, Codes),
    append(Codes, Codes, Both),
    atom_codes(Twice, Both).  % bug: string_codes(Twice, Both).

main :- slug('A B', S), S == 'a-b', shout(a, L), L == "a!", echo(a, E), E == aa.

% ---- palindromes
palindrome(Word) :-
    atom_chars(Word, Chars),
    reverse(Chars, Chars).  % bug: reverse(Chars, Word).

backwards(Word, Back) :-
    atom_codes(Word, Codes),
    reverse(Codes, Reversed),
    atom_codes(Back, Reversed).  % bug: Back = Reversed.

main :- palindrome(eye), backwards(ab, B), B == ba.

% ---- writing terms
dump(Term, Extra, Text) :-
    with_output_to(string(Text), write_term(Term, [quoted(true)|Extra])).  % bug: with_output_to(string(Text), write_term(Term, [quoted(true), Extra])).

locate(Name, More, Path) :-
    Options = [access(read)|More],  % bug: Options = [access(read), More],
    absolute_file_name(Name, Path, Options).

main :- dump('A', [max_depth(3)], T), T == "'A'", locate(library(lists), [file_type(prolog)], _).

% ---- removing repeats
squeeze([], []).
squeeze([X], [X]).
squeeze([X, X|Rest], Out) :- !, squeeze([X|Rest], Out).  % bug: squeeze([X, X|Rest], Out) :- !, squeeze([X, Rest], Out).
squeeze([X, Y|Rest], [X|Out]) :- squeeze([Y|Rest], Out).  % bug: squeeze([X, Y|Rest], [X, Out]) :- squeeze([Y|Rest], Out).

insert_sorted(X, [], [X]).
insert_sorted(X, [Y|Ys], [X, Y|Ys]) :- X =< Y, !.  % bug: insert_sorted(X, [Y|Ys], [X, Y, Ys]) :- X =< Y, !.
insert_sorted(X, [Y|Ys], [Y|Zs]) :- insert_sorted(X, Ys, Zs).

evens([], []).
evens([X|Xs], Out) :-
    (   X mod 2 =:= 0
    ->  Out = [X|Rest]  % bug: ->  Out = [X, Rest]
    ;   Out = Rest
    ),
    evens(Xs, Rest).

main :- squeeze([a, a, b], [a, b]), insert_sorted(1, [2, 3], [1, 2, 3]), evens([1, 2, 4], [2, 4]).

% ---- highest marks
mark(ann, 7).
mark(bob, 9).

top(Name) :-
    findall(M, mark(_, M), Marks),
    max_list(Marks, Best),  % bug: sort(0, @>=, Marks, Best),
    mark(Name, Best).

bonus(Name, Total) :-
    once(mark(Name, Mark)),
    Total is Mark + 1.

first_word(Line, Length) :-
    split_string(Line, " ", "", [Word|_]),  % bug: split_string(Line, " ", "", Word),
    atom_length(Word, Length).

with_zero(Marks, All) :-
    append(Marks, [0], All).  % bug: append(Marks, 0, All).

main :- top(bob), bonus(ann, 8), first_word("ab c", 2), with_zero([1], [1, 0]).

% ---- zipping
zip([], [], []).
zip([K|Ks], [V|Vs], [K-V|Pairs]) :- zip(Ks, Vs, Pairs).  % bug: zip([K|Ks], [V|Vs], [[K, V]|Pairs]) :- zip(Ks, Vs, Pairs).

defaults([width-80, height-24]).

lookup(Key, Value) :-
    defaults(Pairs),
    list_to_assoc(Pairs, Table),
    get_assoc(Key, Table, Value).

value_of(Key, Keys, Values, Value) :-
    zip(Keys, Values, Pairs),
    memberchk(Key-Value, Pairs).  % bug: memberchk(Key=Value, Pairs).

main :- lookup(height, 24), value_of(a, [a], [1], 1).

% ---- closures
longer_than(Limit, Word) :- atom_length(Word, N), N > Limit.

prefixed(Prefix, Words, All) :- maplist(atom_concat(Prefix), Words, All).

gather(Word, Seen, [Word|Seen]).

add_length(Row, Total0, Total) :- length(Row, N), Total is Total0 + N.  % bug: add_length(Total0, Row, Total) :- length(Row, N), Total is Total0 + N.

pick(Index, Row, Cell) :- nth1(Index, Row, Cell).  % bug: pick(Row, Index, Cell) :- nth1(Index, Row, Cell).

main :-
    include(longer_than(1), [a, bc], [bc]),  % bug: include(longer_than, [a, bc], [bc]),
    prefixed(x, [a], [xa]),
    foldl(gather, [a, b], [], [b, a]),
    foldl(add_length, [[a], [b]], 0, 2),
    maplist(pick(2), [[a, b]], [b]).

% ---- membership
weekend(Day) :- memberchk(Day, [sat, sun]).  % bug: weekend(Day) :- memberchk([sat, sun], Day).

unseen([], _, []).
unseen([X|Xs], Seen, Out) :-
    (   member(X, Seen)  % bug: (   member(Seen, X)
    ->  unseen(Xs, Seen, Out)
    ;   Out = [X|Rest],
        unseen(Xs, [X|Seen], Rest)
    ).

is_keyword(Word) :-
    keywords(Keywords),
    memberchk(Word, Keywords).  % bug: memberchk(Keywords, Word).
keywords([if, then]).

main :- weekend(sun), unseen([a, a], [], [a]), is_keyword(if).

% ---- counting
depth(leaf, 0).
depth(node(L, R), D) :-
    depth(L, A), depth(R, B),
    D is max(A, B) + 1.  % bug: D = max(A, B) + 1.

countdown(0, []) :- !.
countdown(N, [N|Ns]) :-
    M is N - 1,  % bug: M = N - 1,
    countdown(M, Ns).

position(X, List, At) :- position(X, List, 1, At).
position(X, [X|_], At, At) :- !.
position(X, [_|Xs], At0, At) :-
    At1 is At0 + 1,  % bug: At1 = At0 + 1,
    position(X, Xs, At1, At).

size(leaf, 1).
size(node(L, R), N) :- size(L, A), size(R, B), N is A + B.  % bug: size(node(L, R), N) :- size(L, A), size(R, B), N = A + B.

middle(List, X) :-
    length(List, N),
    Half is N // 2,  % bug: Half = N // 2,
    nth0(Half, List, X).

even(N) :- N mod 2 =:= 0.  % bug: even(N) :- N mod 2 == 0.

main :-
    T = node(leaf, leaf), depth(T, D), D == 1, countdown(2, [2, 1]), position(b, [a, b], 2), size(T, S), S == 2,
    middle([a, b, c], b), even(4).

% ---- wrappers
new_stack(stack([])).
push(X, stack(Items), stack([X|Items])).
height(stack(Items), N) :- length(Items, N).  % bug: height(Items, N) :- length(Items, N).
top(Stack, X) :-
    Stack = stack(Items),
    last(Items, X).  % bug: last(Stack, X).

parse(Text, ok(N)) :- atom_number(Text, N), !.
parse(_, error).
successor(Text, Next) :-
    parse(Text, ok(N)),  % bug: parse(Text, N),
    succ(N, Next).

main :- new_stack(S0), push(a, S0, S), height(S, 1), top(S, a), successor('1', 2).
