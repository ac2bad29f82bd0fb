% What SWI-Prolog itself says, for check_prolog.py.
%
%     swipl prolog_oracle.pl -- run FILE              prints the line of each clause of FILE whose body succeeds
%     swipl prolog_oracle.pl -- read OURS FILE ...    prints `same`, or where FILE differs from the terms in OURS

:- use_module(library(prolog_source)).
:- initialization(main, main).

main([run, File]) :-
    setup_call_cleanup(open(File, read, In), run(In), close(In)).
main([read|Files]) :-
    compare_files(Files).

run(In) :-
    read_term(In, Clause, [term_position(Position)]),
    (   Clause == end_of_file
    ->  true
    ;   stream_position_data(line_count, Position, Line),
        (   Clause = (goal :- Body)
        ->  forall(succeeds(Body), format(user_output, "~d~n", [Line]))
        ;   assertz(Clause)
        ),
        run(In)
    ).

succeeds(Goal) :-
    open_null_stream(Null),
    setup_call_cleanup(
        set_output(Null),
        catch(once(call_with_inference_limit(Goal, 20000, Result)), _, fail),
        catch(close(Null), _, true)),
    Result \== inference_limit_exceeded.

compare_files([]).
compare_files([Ours, File|Rest]) :-
    catch(read_file_to_terms(Ours, Wanted, [encoding(utf8)]), _, Wanted = []),
    setup_call_cleanup(prolog_open_source(File, In), terms(In, string, Found), prolog_close_source(In)),
    (   Found =@= Wanted
    ->  writeln(same)
    ;   nth1(N, Found, Term), \+ (nth1(N, Wanted, Other), Term =@= Other)
    ->  format("~w: term ~d is ~W~n", [File, N, Term, [quoted(true), max_depth(8)]])
    ;   format("~w: more terms were read~n", [File])
    ),
    compare_files(Rest).

% Reading for a cross-referencer obeys operators, but not this flag.
terms(In, Quotes, Terms) :-
    (   catch(prolog_read_source_term(In, Term, _, [syntax_errors(error), double_quotes(Quotes)]), _, fail)
    ->  (   Term == end_of_file
        ->  Terms = []
        ;   Terms = [Term|Rest],
            (   subsumes_term((:- set_prolog_flag(double_quotes, _)), Term)
            ->  Term = (:- set_prolog_flag(_, Next))
            ;   Next = Quotes
            ),
            terms(In, Next, Rest)
        )
    ;   terms(In, Quotes, Terms)
    ).
