% Adds to an index of names what the running SWI-Prolog defines, or what the modules in some folders export.
%
%     swipl make_index.pl swi.names               the built-ins and the library of this swipl
%     swipl make_index.pl INDEX auto|- FOLDER     a folder of libraries that are, or are not, loaded on demand
%
% Lines that start with # are kept.

:- use_module(library(prolog_xref)).
:- initialization(main, main).

:- dynamic comment/1, entry/3, word/2.

main([Index|Arguments]) :-
    read_index(Index),
    add(Arguments),
    setup_call_cleanup(open(Index, write, Out, [encoding(utf8)]), write_index(Out), close(Out)).

add([]) :-
    add_built_ins,
    absolute_file_name(swi(library), Root, [file_type(directory)]),
    forall(prolog_file(Root, File), ignore(add_installed(Root, File))).
add([Loading, Root]) :-
    forall(prolog_file(Root, File), ignore(add_library(Root, File, Loading))).

prolog_file(Root, File) :-
    directory_member(Root, File, [recursive(true), extensions([pl])]).

add_built_ins :-
    add_entry(-, system, auto),
    forall(built_in(Head), (
        functor(Head, Name, Arity),
        findall(Meta, predicate_property(system:Head, meta_predicate(Meta)), Metas),
        add_export(-, Metas, Name/Arity)
    )).

built_in(Head) :- current_predicate(_, system:Head).
built_in(Head) :- current_predicate(_, user:Head), predicate_property(user:Head, multifile).

add_installed(Root, File) :-
    file_name_extension(Base, pl, File),
    '$autoload':'$find_library'(user, append, 3, _, _),
    (   '$autoload':library_index(_, _, Base)
    ->  add_library(Root, File, auto)
    ;   add_library(Root, File, -)
    ).

add_library(Root, File, Loading) :-
    interface(File, Module, Exports, Metas),
    directory_file_path(Root, Relative, File),
    file_name_extension(Path, pl, Relative),
    % A package's folder is on the search path.
    atomic_list_concat(Folders, /, Path),
    (   Folders = [ext, _|Inner]
    ->  atomic_list_concat(Inner, /, Library)
    ;   Library = Path
    ),
    add_entry(Library, Module, Loading),
    maplist(add_export(Library, Metas), Exports),
    forall(exported_by_directive(File, Export), add_export(Library, Metas, Export)).

% A library exports these only under a condition, so they are not in its list.
exported_by_directive(File, Export) :-
    read_file_to_string(File, Text, []),
    split_string(Text, "\n", " ", Lines),
    member(Line, Lines),
    sub_string(Line, 0, _, _, ":- export("),
    catch(term_string((:- export(Exports)), Line), _, fail),
    comma_list(Exports, All),
    member(Export, All).

interface(File, Module, Exports, Metas) :-
    catch(xref_public_list(File, File, [module(Module), exports(Exports), meta(Metas), silent(true)]), _, fail),
    atom(Module).

add_entry(Library, _, _) :- entry(Library, _, _), !.
add_entry(Library, Module, Loading) :- assertz(entry(Library, Module, Loading)).

add_export(Library, Metas, Export) :-
    forall(( export_word(Export, Metas, Word), \+ sub_atom(Word, _, _, _, ' ') ), assertz(word(Library, Word))).

export_word(Name/Arity, Metas, Word) :-
    \+ (sub_atom(Name, 0, 1, After, $), After > 0),
    (   member(Meta, Metas),
        functor(Meta, Name, Arity),
        Meta =.. [_|Specifiers],
        maplist(mark, Specifiers, Marks),
        \+ maplist(==(-), Marks)
    ->  format(atom(Word), "~w/~w:~s", [Name, Arity, Marks])
    ;   format(atom(Word), "~w/~w", [Name, Arity])
    ).
export_word(Name//Visible, Metas, Word) :-
    Arity is Visible + 2,
    export_word(Name/Arity, Metas, Word).
export_word(op(Priority, Kind, Names), _, Word) :-
    (   is_list(Names)
    ->  member(Qualified, Names)
    ;   Qualified = Names
    ),
    strip_module(Qualified, _, Name),
    format(atom(Word), "~w,~w,~w", [Priority, Kind, Name]).

mark(Extra, Mark) :- integer(Extra), !, format(atom(Mark), "~d", [Extra]).
mark(^, '0') :- !.
mark(//, g) :- !.
mark(_, -).

read_index(Index) :-
    read_file_to_string(Index, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    maplist(read_line, Lines).

read_line("") :- !.
read_line(Line) :- sub_string(Line, 0, _, _, "#"), !, assertz(comment(Line)).
read_line(Line) :-
    atomic_list_concat([Library, Module, Loading|Words], ' ', Line),
    add_entry(Library, Module, Loading),
    forall(member(Word, Words), assertz(word(Library, Word))).

write_index(Out) :-
    forall(comment(Line), format(Out, "~w~n", [Line])),
    forall(order_by([asc(Library)], entry(Library, Module, Loading)), (
        aggregate_all(set(Word), word(Library, Word), Words),
        atomic_list_concat([Library, Module, Loading|Words], ' ', Line),
        format(Out, "~w~n", [Line])
    )).
