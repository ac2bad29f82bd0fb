"""Solves subtype inequalities over any partial order of type constructors.

>>> import subsolve
>>> [answer] = subsolve.solve("type nat <: int\\nnat <: 'a <: int")
>>> answer.status, answer.solution
('sat', {'a': nat})
"""

from ._answer import Answer, State, Step
from ._files import Binding, Fault, Inference, infer, solve
from ._native import VERSION as __version__
from ._native import Error
from ._order import Order
from ._solver import Solver
from ._types import Constraint, Type, Variable, function, marked_record, record, tuple_of, variables, variant, wildcard

__all__ = [
    "Answer",
    "Binding",
    "Constraint",
    "Error",
    "Fault",
    "Inference",
    "Order",
    "Solver",
    "State",
    "Step",
    "Type",
    "Variable",
    "__version__",
    "function",
    "infer",
    "marked_record",
    "record",
    "solve",
    "tuple_of",
    "variables",
    "variant",
    "wildcard",
]
