:- module(graphs, [distances/3]).

:- use_module(sequences).
:- use_module(skew_heaps).
:- use_module(sorted_sets).

:- type edge(V).
:- type graph(V) = list(edge(V)).
:- typeof edge(V, V, int) is edge(V).

% The length of the shortest path to each vertex that can be reached, by Dijkstra's algorithm.
:- typeof distances(graph(V), V, list(V-int)) is pred.
distances(Graph, Start, Distances) :-
    no_entries(Empty),
    push(0, Start, Empty, Queue),
    visit(Queue, Graph, [], Distances).

:- typeof visit(heap(V), graph(V), set(V), list(V-int)) is pred.
visit(Queue0, Graph, Seen0, Distances) :-
    pop(Queue0, Distance, Vertex, Queue1),
    !,
    (   set_has(Vertex, Seen0)
    ->  visit(Queue1, Graph, Seen0, Distances)
    ;   set_add(Vertex, Seen0, Seen),
        relax(Graph, Vertex, Distance, Queue1, Queue),
        Distances = [Vertex-Distance|Rest],
        visit(Queue, Graph, Seen, Rest)
    ).
visit(_, _, _, []).

:- typeof relax(graph(V), V, int, heap(V), heap(V)) is pred.
relax([], _, _, Queue, Queue).
relax([edge(From, To, Length)|Edges], Vertex, Distance, Queue0, Queue) :-
    (   From == Vertex
    ->  Further is Distance + Length,
        push(Further, To, Queue0, Queue1)
    ;   Queue1 = Queue0
    ),
    relax(Edges, Vertex, Distance, Queue1, Queue).

:- typeof example(int) is pred.
example(Count) :-
    distances([edge(a, b, 2), edge(b, c, 1), edge(a, c, 5)], a, Distances),
    element(c-3, Distances),
    size(Distances, Count).
