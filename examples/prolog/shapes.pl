area(circle(R), Area) :- Area is pi * R * R.
area(square(Side), Area) :- Area is Side * Side.

widths([], []).
widths([Shape|Shapes], [Width|Widths]) :-
    functor(Shape, Functor, _),
    atom_string(Functor, Text),
    string_length(Text, Width),
    widths(Shapes, Widths).
