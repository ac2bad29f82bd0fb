% Each branch is fine alone, but Size would have to be both an int and a list.
:- typeof describe(term, int) is pred.

describe(Size, Count) :-
    (   length(Size, Count)
    ;   succ(Size, Count)
    ).
