"""Polymorphic types: declared ones, and inferred ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ._types import Constraint, Type, Variable, checked


class Overload:
    """The declared type of a function. Its variables are its type parameters; each bound has one alone on a side."""

    def __init__(self, type: Type, *bounds: Constraint | Iterable[Constraint]) -> None:
        self.type, self.bounds = type, checked(bounds)

    def __repr__(self) -> str:
        return _qualified(self.type, self.bounds)


class Call(NamedTuple):
    """The type of an overload at one call, and the new variable of each type parameter, by that one's name."""

    type: Type
    arguments: dict[str, Type]


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A type with constraints, whose variables are quantified unless they are `free`. It belongs to its solver.

    A recursive type is a variable with an equation among the constraints.
    """

    type: Type
    constraints: list[Constraint]
    free: list[Variable]
    _owner: object = field(repr=False)
    _number: int

    def __repr__(self) -> str:
        return _qualified(self.type, self.constraints)


def _qualified(ty: Type, constraints: list[Constraint]) -> str:
    return f"{ty} where {', '.join(map(str, constraints))}" if constraints else str(ty)
