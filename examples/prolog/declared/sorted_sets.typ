:- type set(A) = list(A).

:- typeof set_add(A, set(A), set(A)) is pred.
:- typeof set_has(A, set(A)) is pred.
:- typeof set_union(set(A), set(A), set(A)) is pred.
:- typeof merge_by(order, A, set(A), A, set(A), set(A)) is pred.
