% ---- calculator
:- use_module(library(dcg/basics)).
expr(V) --> term(A), expr_rest(A, V).
expr_rest(A, V) --> "+", !, term(B), { C is A + B }, expr_rest(C, V).  % bug: expr_rest(A, V) --> "+", !, term(B), C is A + B, expr_rest(C, V).
expr_rest(V, V) --> [].
term(V) --> integer(V).
term(V) --> "(", expr(V), ")".

calc(Text, Value) :-
    string_codes(Text, Codes),
    phrase(expr(Value), Codes).  % bug: expr(Value, Codes).

twice(Text, Value) :-
    atom_codes(Text, Codes),
    phrase(expr(Half), Codes),  % bug: phrase(Codes, expr(Half)),
    Value is 2 * Half.

main :- calc("1+(2+3)", V), V == 6, twice('2', 4).

% ---- tokens
tokens([T|Ts]) --> gap, token(T), !, tokens(Ts).  % bug: tokens([T, Ts]) --> gap, token(T), !, tokens(Ts).
tokens([]) --> gap.

gap --> [C], { code_type(C, space) }, !, gap.
gap --> [].

token(word(W)) --> letters([C|Cs]), { atom_codes(W, [C|Cs]) }.  % bug: token(word(W)) --> letters([C|Cs]), { atom_codes([C|Cs], W) }.
token(comma) --> ",".

letters([C|Cs]) --> [C], { code_type(C, alpha) }, !, letters(Cs).
letters([]) --> [].

words(Text, Words) :-
    atom_codes(Text, Codes),
    phrase(tokens(Tokens), Codes),  % bug: phrase(tokens(Tokens), Text),
    findall(W, member(word(W), Tokens), Words).  % bug: findall(W, member(word(W, _), Tokens), Words).

main :- words('ab, c', Ws), Ws == [ab, c].

% ---- sentences
sentence(s(NP, VP)) --> noun_phrase(N, NP), verb_phrase(N, VP).  % bug: sentence(s(NP, VP)) --> noun_phrase(NP, N), verb_phrase(N, VP).
noun_phrase(N, np(D, W)) --> [D], { memberchk(D, [the, some]) }, [W], { noun(W, N) }.
verb_phrase(N, vp(V)) --> [V], { verb(V, N) }.  % bug: verb_phrase(N, vp(V)) --> [V], verb(V, N).
noun(cat, one).
noun(cats, many).
verb(sleeps, one).
verb(sleep, many).

main :- phrase(sentence(T), [the, cats, sleep]), phrase(sentence(T), Words), length(Words, 3).

% ---- leaves
leaves(leaf(X)) --> [X].
leaves(node(L, R)) --> leaves(L), leaves(R).

state(S0, S), [S] --> [S0].

label(leaf(_), leaf(N)) --> state(N, M), { M is N + 1 }.
label(node(A, B), node(C, D)) --> label(A, C), label(B, D).

main :-
    phrase(label(node(leaf(a), leaf(b)), T), [0], [_]),  % bug: phrase(label(node(a, b), T), [0], [_]),
    phrase(leaves(T), Ns),  % bug: phrase(leaves(Ns), T),
    Ns == [0, 1].

% ---- dates
:- use_module(library(dcg/basics)).
date(date(Y, M, D)) --> integer(Y), "-", integer(M), "-", integer(D).

year(Text, Year) :-
    string_codes(Text, Codes),
    phrase(date(Date), Codes),
    Date = date(Year, _, _).  % bug: Date = date(Year, _).

main :- year("2020-1-2", Y), Y == 2020.
