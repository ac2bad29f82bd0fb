"""Solves subtype inequalities over any partial order of type constructors.

>>> import subsolve
>>> [answer] = subsolve.solve("type nat <: int\\nnat <: 'a <: int")
>>> answer.status, answer.solution
('sat', {'a': nat})
"""

from ._answer import Alternatives, Answer, Entailment, State, Unknown
from ._conflict import Conflict, Explanation, Mismatch, Segment, Step
from ._files import Binding, Fault, Inference, infer, solve
from ._generic import Call, Overload, Scheme
from ._native import VERSION as __version__
from ._native import Error
from ._order import Order
from ._printing import Layout, Notation
from ._solver import Solver
from ._types import Constraint, Type, Variable, function, marked_record, record, tuple_of, variables, variant, wildcard

__all__ = [
    "Alternatives",
    "Answer",
    "Binding",
    "Call",
    "Conflict",
    "Constraint",
    "Entailment",
    "Error",
    "Explanation",
    "Fault",
    "Inference",
    "Layout",
    "Mismatch",
    "Notation",
    "Order",
    "Overload",
    "Scheme",
    "Segment",
    "Solver",
    "State",
    "Step",
    "Type",
    "Unknown",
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
