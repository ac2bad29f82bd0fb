% Prints the calls in the files' clause bodies, by SWI-Prolog's own reader: a line for each, with the file and the
% range of characters of each argument. Only calls that are written `name(A, B, ...)` count.

:- use_module(library(prolog_source)).
:- initialization(main, main).

main(Files) :-
    forall(member(File, Files),
           setup_call_cleanup(prolog_open_source(File, In), clauses(File, In), prolog_close_source(In))).

clauses(File, In) :-
    repeat,
    catch(prolog_read_source_term(In, Term, _, [subterm_positions(Position), syntax_errors(error)]), _, fail),
    (   Term == end_of_file
    ->  !
    ;   compound(Term),
        compound_name_arguments(Term, Neck, [_, Body]),
        memberchk(Neck, [:-, =>, -->]),
        Position = term_position(_, _, _, _, [_, BodyPosition]),
        call_in(Body, BodyPosition, Arguments),
        format("~w", [File]),
        forall(member(At, Arguments), (arg(1, At, From), arg(2, At, To), format("\t~d-~d", [From, To]))),
        nl,
        fail
    ).

call_in(Goal, parentheses_term_position(_, _, Inner), Arguments) :-
    call_in(Goal, Inner, Arguments).
call_in({Goal}, brace_term_position(_, _, Inner), Arguments) :-
    call_in(Goal, Inner, Arguments).
call_in(Goal, term_position(From, _, NameFrom, _, Positions), Arguments) :-
    compound_name_arguments(Goal, Name, Parts),
    (   memberchk(Name, [',', ;, ->, *->, \+])
    ->  nth1(Index, Parts, Part),
        nth1(Index, Positions, Inner),
        call_in(Part, Inner, Arguments)
    ;   From == NameFrom,
        Positions = [_, _|_],
        Arguments = Positions
    ).
