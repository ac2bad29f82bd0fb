% ---- word counts
:- use_module(library(assoc)).
counts(Text, Pairs) :-
    split_string(Text, " ", "", Words),  % bug: split_string(Text, " ", Words),
    empty_assoc(Empty),
    foldl(count, Words, Empty, Table),  % bug: foldl(count, Words, [], Table),
    assoc_to_list(Table, Pairs).  % bug: assoc_to_list(Pairs, Table).

count(Word, Table0, Table) :-  % bug: count(Table0, Word, Table) :-
    (   get_assoc(Word, Table0, Old)
    ->  New is Old + 1  % bug: ->  New = Old + 1
    ;   New = 1
    ),
    put_assoc(Word, Table0, New, Table).  % bug: put_assoc(Word, New, Table0, Table).

main :- counts("a b a", P), P == ["a"-2, "b"-1].

% ---- settings
parse_line(Line, Key-Value) :-  % bug: parse_line(Line, [Key, Value]) :-
    split_string(Line, "=", " ", [Name, Digits]),  % bug: split_string(Line, "=", " ", Name-Digits),
    atom_string(Key, Name),
    number_string(Value, Digits).  % bug: number_string(Digits, Value).

setting(Text, Key, Value) :-
    split_string(Text, "\n", "", Lines),
    maplist(parse_line, Lines, Pairs),  % bug: parse_line(Lines, Pairs),
    list_to_assoc(Pairs, Table),
    get_assoc(Key, Table, Value).  % bug: get_assoc(Key, Pairs, Value).

main :- setting("a = 1\nb = 2", b, V), V == 2.

% ---- commands
command(Line, Action) :-
    split_string(Line, " ", "", [Verb|Rest]),
    (   Verb == "quit"  % bug: (   Verb == quit
    ->  Action = stop
    ;   Rest = [Amount],  % bug: ;   Rest = Amount,
        number_string(N, Amount),
        Action = move(N)
    ).

apply_action(stop, At, At).
apply_action(move(N), At0, At) :- At is At0 + N.

step(Line, At0, At) :-
    command(Line, Action),
    apply_action(Action, At0, At).  % bug: apply_action(Line, At0, At).

main :- foldl(step, ["go 2", "quit"], 0, At), At == 2.

% ---- capitals
capital(Word, Capital) :-
    atom_chars(Word, [First|Rest]),
    upcase_atom(First, Upper),
    atom_chars(Capital, [Upper|Rest]).  % bug: atom_chars(Capital, [Upper, Rest]).

title(Words, Title) :-
    maplist(capital, Words, Capitals),
    atomic_list_concat(Capitals, ' ', Title).  % bug: atomic_list_concat(' ', Capitals, Title).

main :- title([the, end], T), T == 'The End'.

% ---- caesar
shift(By, Code, Shifted) :- Shifted is (Code - 0'a + By) mod 26 + 0'a.

caesar(Plain, By, Secret) :-
    atom_codes(Plain, Codes),  % bug: atom_chars(Plain, Codes),
    maplist(shift(By), Codes, Moved),  % bug: maplist(shift(By), Plain, Moved),
    atom_codes(Secret, Moved).  % bug: atom_codes(Moved, Secret).

main :- caesar(abz, 1, S), S == bca.

% ---- options
connect(Host, Options, Address) :-
    option(port(Port), Options, 80),  % bug: option(Options, port(Port), 80),
    format(atom(Address), '~w:~d', [Host, Port]).  % bug: format(atom(Address), '~w:~d', [Host]).

secure(Host, Options, Address) :-
    merge_options([port(443)], Options, All),  % bug: merge_options(port(443), Options, All),
    connect(Host, [timeout(5)|All], Address).  % bug: connect(Host, [timeout(5), All], Address).

main :- secure(h, [], A), A == 'h:443'.

% ---- dicts
person(Name, Age, _{name: Name, age: Age}).

birthday(P0, P) :-
    get_dict(age, P0, Age0),  % bug: get_dict(P0, age, Age0),
    Age is Age0 + 1,
    put_dict(age, P0, Age, P).  % bug: put_dict(age, Age, P0, P).

keys(Dict, Keys) :-
    dict_pairs(Dict, _, Pairs),
    pairs_keys(Pairs, Keys).  % bug: pairs_keys(Dict, Keys).

main :- person(ann, 3, P), birthday(P, Q), Q.age =:= 4, R = Q.put(city, oslo), keys(R, [age, city, name]).

% ---- exceptions
safe_div(_, 0, _) :- !, throw(error(evaluation_error(zero_divisor), safe_div/3)).
safe_div(X, Y, Z) :- Z is X / Y.

attempt(X, Y, Result) :-
    catch(( safe_div(X, Y, Z), Result = ok(Z) ), error(Why, _), Result = failed(Why)).

value(ok(V), _, V).
value(failed(_), Default, Default).

half_or_zero(X, Y, Half) :-
    attempt(X, Y, Result),
    value(Result, 0, Value),  % bug: value(0, Result, Value),
    Half is Value / 2.  % bug: Half is Result / 2.

main :- half_or_zero(8, 2, A), A =:= 2, half_or_zero(1, 0, B), B =:= 0.

% ---- files
save(File, Terms) :-
    setup_call_cleanup(
        open(File, write, Out),  % bug: open(File, Out, write),
        forall(member(T, Terms), format(Out, '~q.~n', [T])),  % bug: forall(member(Terms, T), format(Out, '~q.~n', [T])),
        close(Out)).

lines(File, Count) :-
    read_file_to_string(File, Text, []),  % bug: read_file_to_string(File, [], Text),
    split_string(Text, "\n", "", Lines),
    exclude(==(""), Lines, Full),  % bug: exclude(==(""), Text, Full),
    length(Full, Count).

main :- tmp_file(t, F), save(F, [a, b]), lines(F, N), delete_file(F), N == 2.

% ---- grouping
sale(north, 10).
sale(south, 5).
sale(north, 7).

totals(Totals) :-
    findall(Region-Amount, sale(Region, Amount), Sales),  % bug: findall(Amount-Region, sale(Region, Amount), Sales),
    keysort(Sales, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(summed, Groups, Totals).  % bug: maplist(summed, Sorted, Totals).

summed(Region-Amounts, Region-Sum) :- sum_list(Amounts, Sum).

best(Region) :-
    totals(Totals),
    transpose_pairs(Totals, ByAmount),
    last(ByAmount, _-Region).  % bug: last(ByAmount, [_, Region]).

main :- best(R), R == north.

% ---- heap
:- use_module(library(heaps)).
schedule(Jobs, Order) :-
    empty_heap(Empty),
    foldl(enqueue, Jobs, Empty, Heap),
    drain(Heap, Order).

enqueue(job(Name, Priority), Heap0, Heap) :-
    add_to_heap(Heap0, Priority, Name, Heap).  % bug: add_to_heap(Priority, Name, Heap0, Heap).

drain(Heap, []) :- empty_heap(Heap), !.
drain(Heap0, [Name|Names]) :-  % bug: drain(Heap0, [Name, Names]) :-
    get_from_heap(Heap0, _, Name, Heap),
    drain(Heap, Names).

main :- schedule([job(a, 2), job(b, 1)], O), O == [b, a].  % bug: main :- schedule([a-2, b-1], O), O == [b, a].

% ---- ordered sets
neighbours(1, [2, 3]).
neighbours(2, [3]).
neighbours(3, []).

reach([], Seen, Seen).
reach([N|Ns], Seen0, Seen) :-
    (   ord_memberchk(N, Seen0)
    ->  reach(Ns, Seen0, Seen)
    ;   ord_add_element(Seen0, N, Seen1),  % bug: ;   ord_union(Seen0, N, Seen1),
        neighbours(N, Next),
        append(Next, Ns, Todo),
        reach(Todo, Seen1, Seen)
    ).

main :- reach([1], [], S), S == [1, 2, 3].  % bug: main :- reach(1, [], S), S == [1, 2, 3].

% ---- counter
:- dynamic stock/2.

add_stock(Item, N) :-
    (   retract(stock(Item, Old)) -> true ; Old = 0 ),
    New is Old + N,
    assertz(stock(Item, New)).

report(Lines) :-
    aggregate_all(count, stock(_, _), Count),
    findall(Line, (stock(I, N), format(string(Line), "~w: ~d", [I, N])), Rows),
    format(string(Head), "~d items", [Count]),  % bug: format(string(Head), "~d items", [Rows]),
    Lines = [Head|Rows].

main :- add_stock(bolt, 2), add_stock(bolt, 3), report(L), L == ["1 items", "bolt: 5"].

% ---- matrices
dot(Xs, Ys, Dot) :- foldl([X, Y, A, B]>>(B is A + X * Y), Xs, Ys, 0, Dot).

apply_matrix(Rows, Vector, Image) :-
    maplist(dot(Vector), Rows, Image).

cell(Rows, I, J, X) :-
    nth1(I, Rows, Row),  % bug: nth1(Rows, I, Row),
    nth1(J, Row, X).  % bug: nth1(J, X, Row).

main :-
    apply_matrix([[1, 0], [2, 3]], [4, 5], V),  % bug: apply_matrix([4, 5], [[1, 0], [2, 3]], V),
    V == [4, 23],
    cell([[1, 2]], 1, 2, X), X == 2.

% ---- ranking
by_score(Order, player(_, A), player(_, B)) :- compare(Order, B, A).  % bug: by_score(player(_, A), player(_, B), Order) :- compare(Order, B, A).

winner(Players, Name) :-
    predsort(by_score, Players, Ranked),
    Ranked = [player(Name, _)|_].  % bug: Ranked = player(Name, _).

good(player(_, Score)) :- Score > 5.

how_many_good(Players, N) :-
    include(good, Players, Good),  % bug: include(Players, good, Good),
    length(Good, N).

main :- Ps = [player(a, 3), player(b, 8)], winner(Ps, W), W == b, how_many_good(Ps, 1).

% ---- documented
%!  initials(+Names:list(atom), -Initials:atom) is det.
initials(Names, Initials) :-
    maplist(initial, Names, Letters),
    atom_chars(Initials, Letters).  % bug: Initials = Letters.

%!  initial(+Name:atom, -Letter:char) is det.
initial(Name, Letter) :- sub_atom(Name, 0, 1, _, Letter).  % bug: initial(Name, Letter) :- sub_string(Name, 0, 1, _, Letter).

%!  mean(+Numbers:list(number), -Mean:float) is det.
mean(Numbers, Mean) :-
    sum_list(Numbers, Sum),
    length(Numbers, N),
    Mean is float(Sum) / N.  % bug: Mean = Sum / N.

main :-
    initials([ada, king], I),  % bug: initials(ada, I),
    I == ak, mean([1, 2], M), M == 1.5.

% ---- queue
empty_queue(queue([], [])).

push(X, queue(Front, Back), queue(Front, [X|Back])).

pop(queue([X|Front], Back), X, queue(Front, Back)) :- !.
pop(queue([], Back), X, queue(Front, [])) :- reverse(Back, [X|Front]).

size(queue(Front, Back), N) :- length(Front, A), length(Back, B), N is A + B.  % bug: size(queue(Front, Back), N) :- length(queue(Front, Back), N).

main :-
    empty_queue(Q0),
    push(a, Q0, Q1),  % bug: push(Q0, a, Q1),
    push(b, Q1, Q2),
    pop(Q2, X, Q3),  % bug: pop(X, Q2, Q3),
    X == a, size(Q3, 1).

% ---- red-black trees
:- use_module(library(rbtrees)).
index(Words, index(Tree)) :-
    rb_new(Empty),
    foldl([W, T0, T]>>(atom_length(W, N), rb_insert(T0, W, N, T)), Words, Empty, Tree).

width(index(Tree), Word, N) :-  % bug: width(Tree, Word, N) :-
    rb_lookup(Word, N, Tree).  % bug: rb_lookup(Tree, Word, N).

main :- index([ab, c], I), width(I, ab, N), N == 2.

% ---- paths of files
sibling(File, Extension, Other) :-
    file_name_extension(Base, _, File),
    file_name_extension(Base, Extension, Other).

depth(Path, Depth) :-
    atomic_list_concat(Parts, '/', Path),  % bug: atomic_list_concat(Path, '/', Parts),
    length(Parts, Depth).

numbered(Base, N, Name) :-
    Next is N + 1,  % bug: Next = N + 1,
    atomic_list_concat([Base, Next], '_', Name).  % bug: atom_concat([Base, Next], '_', Name).

main :- sibling('a.c', o, O), O == 'a.o', depth('x/y', 2), numbered(f, 1, f_2).
