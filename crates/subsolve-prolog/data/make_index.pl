% Prints names.txt: the names that the installed SWI-Prolog defines. Run `swipl make_index.pl > names.txt`.

:- use_module(library(prolog_xref)).
:- initialization(main, main).

main(_) :-
    current_prolog_flag(version_data, swi(Major, Minor, Patch, _)),
    format("# The names in SWI-Prolog ~w.~w.~w, made by make_index.pl. A line is a library, its module,~n", [Major, Minor, Patch]),
    format("# whether it is loaded on demand, and its exports: name/arity, or priority,kind,operator.~n"),
    findall(Name/Arity, built_in(Name, Arity), BuiltIn),
    print_line(-, system, auto, BuiltIn),
    absolute_file_name(swi(library), Root, [file_type(directory)]),
    findall(File, directory_member(Root, File, [recursive(true), extensions([pl])]), Files),
    sort(Files, Sorted),
    forall(member(File, Sorted), ignore(print_library(Root, File))).

built_in(Name, Arity) :-
    member(Module, [system, user]),
    current_predicate(Name, Module:Head),
    (   Module == system
    ->  true
    ;   predicate_property(user:Head, multifile)
    ),
    functor(Head, Name, Arity).

print_library(Root, File) :-
    catch(xref_public_list(File, File, [module(Module), exports(Exports), silent(true)]), _, fail),
    atom(Module),
    directory_file_path(Root, Relative, File),
    file_name_extension(Library, pl, Relative),
    (   Library \== 'INDEX', '$autoload':library_index(_, _, Indexed), file_name_extension(Indexed, pl, File)
    ->  Loading = auto
    ;   Loading = (-)
    ),
    print_line(Library, Module, Loading, Exports).

print_line(Library, Module, Loading, Exports) :-
    findall(Word, (member(Export, Exports), word(Export, Word), \+ sub_atom(Word, _, _, _, ' ')), Words),
    sort(Words, Sorted),
    atomic_list_concat([Library, Module, Loading|Sorted], ' ', Line),
    writeln(Line).

word(Name/Arity, Word) :-
    \+ (sub_atom(Name, 0, 1, After, $), After > 0),
    format(atom(Word), "~w/~w", [Name, Arity]).
word(Name//Visible, Word) :-
    Arity is Visible + 2,
    word(Name/Arity, Word).
word(op(Priority, Kind, Names), Word) :-
    (   is_list(Names)
    ->  member(Qualified, Names)
    ;   Qualified = Names
    ),
    strip_module(Qualified, _, Name),
    format(atom(Word), "~w,~w,~w", [Priority, Kind, Name]).
