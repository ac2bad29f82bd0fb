% Totals for an order of items. It has two bugs, and no declarations.

total(Items, Total) :-
    maplist(cost, Items, Costs),
    sum_list(Costs, Total).

cost(item(_Name, Price, Count), Cost) :-
    Cost is Price * Count.

receipt(Name, Price, Text) :-
    total(item(Name, Price, 1), Total),
    format(atom(Text), "~w: ~2f", [Name, Total]).

cheaper(A, B) :-
    cost(A, CostA),
    cost(B, 1, CostB),
    CostA < CostB.
