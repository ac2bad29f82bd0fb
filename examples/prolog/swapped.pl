matching([], _, []).
matching([Word|Words], Prefix, Found) :-
    (   atom_concat(Prefix, _, Word)
    ->  Found = [Word|Rest]
    ;   Found = Rest
    ),
    matching(Prefix, Words, Rest).
