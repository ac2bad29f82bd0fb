% ---- bank
:- module(bank, [main/0]).
:- use_module(library(assoc)).

open_accounts(Names, bank(Accounts)) :-
    findall(Name-0, member(Name, Names), Pairs),  % bug: findall([Name, 0], member(Name, Names), Pairs),
    list_to_assoc(Pairs, Accounts).

balance(bank(Accounts), Name, Balance) :-
    (   get_assoc(Name, Accounts, Balance)  % bug: (   get_assoc(Name, bank(Accounts), Balance)
    ->  true
    ;   existence_error(account, Name)
    ).

deposit(Name, Amount, Bank0, bank(Accounts)) :-
    balance(Bank0, Name, Old),  % bug: balance(Name, Bank0, Old),
    New is Old + Amount,
    Bank0 = bank(Accounts0),
    put_assoc(Name, Accounts0, New, Accounts).  % bug: put_assoc(Name, Bank0, New, Accounts).

run(deposit(Name, Amount), Bank0, Bank) :- deposit(Name, Amount, Bank0, Bank).  % bug: run(deposit(Name, Amount), Bank0, Bank) :- deposit(Amount, Name, Bank0, Bank).
run(transfer(From, To, Amount), Bank0, Bank) :-
    Debit is -Amount,
    deposit(From, Debit, Bank0, Bank1),  % bug: deposit(From, Debit, Bank1, Bank0),
    deposit(To, Amount, Bank1, Bank).
run(refund(From, To, Amount), Bank0, Bank) :- run(transfer(To, From, Amount), Bank0, Bank).

main :-
    open_accounts([ann, bob], Bank0),
    foldl(run, [deposit(ann, 9), transfer(ann, bob, 4), refund(ann, bob, 1)], Bank0, Bank),
    balance(Bank, bob, Balance),
    Balance == 3.

% ---- digit sums
digit_sum(N, Sum) :-
    number_codes(N, Codes),  % bug: number_chars(N, Codes),
    foldl([Code, A, B]>>(B is A + Code - 0'0), Codes, 0, Sum).

field_sum(Line, Sum) :-
    atomic_list_concat(Fields, ',', Line),
    maplist(atom_number, Fields, Numbers),
    sum_list(Numbers, Sum).  % bug: sum_list(Fields, Sum).

main :- digit_sum(123, 6), field_sum('1,2', 3).

% ---- logging
log_file(File, Options, Out) :-
    open(File, append, Out, [encoding(utf8)|Options]).  % bug: open(File, append, Out, [encoding(utf8), Options]).

log(Out, Level, Message) :-
    upcase_atom(Level, Tag),  % bug: upcase_atom(Tag, Level),
    format(Out, "~a ~w~n", [Tag, Message]).  % bug: format("~a ~w~n", Out, [Tag, Message]).

main :-
    tmp_file(log, File),
    log_file(File, [buffer(line)], Out),
    log(Out, info, started),
    close(Out),
    size_file(File, Size), delete_file(File), Size == 13.

% ---- breadth first
move(state(A, B), state(B, C)) :- C is (A + B) mod 7.

search(Start, Goal, Path) :- widen([[Start]], Goal, Back), reverse(Back, Path).

widen([[Goal|Back]|_], Goal, [Goal|Back]) :- !.
widen([[State|Back]|Paths], Goal, Path) :-
    findall([Next, State|Back], move(State, Next), New),
    append(Paths, New, Queue),
    widen(Queue, Goal, Path).

main :- search(state(0, 1), state(2, 3), Path), length(Path, 4).

% ---- stack machine
:- use_module(library(dcg/basics)).
compile(N) --> { number(N) }, !, [push(N)].
compile(A + B) --> compile(A), compile(B), [add].

run([], [Result], Result).
run([Op|Ops], Stack0, Result) :-
    step(Op, Stack0, Stack),
    run(Ops, Stack, Result).  % bug: run(Op, Stack, Result).

step(push(N), Stack, [N|Stack]).  % bug: step(push(N), Stack, [N, Stack]).
step(add, [A, B|Stack], [C|Stack]) :- C is A + B.

main :- phrase(compile(1 + 2 + 3), Code), run(Code, [], R), R == 6.

% ---- timetable
lesson(maths, mon, time(9, 0)).
lesson(art, tue, time(14, 30)).

minutes(time(H, M), Minutes) :- Minutes is 60 * H + M.

morning(Subject) :-
    lesson(Subject, _, Time),  % bug: lesson(Subject, Time, _),
    minutes(Time, Minutes),
    Minutes < 720.  % bug: Time < 720.

days(Days) :-
    setof(Day, S^T^lesson(S, Day, T), Days).  % bug: setof(Day, S^lesson(S, Day), Days).

label(Subject, Label) :-
    lesson(Subject, Day, _),
    atom_concat(Subject, Day, Label).

rebuilt(Term, Fresh) :-
    functor(Term, Name, Arity),  % bug: functor(Name, Term, Arity),
    functor(Fresh, Name, Arity).

main :- morning(maths), days([mon, tue]), label(art, L), L == arttue, rebuilt(f(a), f(_)).
