"""Systems of constraints that are built call by call."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from . import _native
from ._answer import Answer, answer
from ._order import Order
from ._types import Constraint, Variable, checked, to_layers


class Solver:
    """A system of constraints over an order, which may still grow. With `recursive`, a type may contain itself."""

    def __init__(self, order: Order | None = None, *, recursive: bool = False) -> None:
        self._order = Order() if order is None else order
        self._changes = self._order._changes
        self._solver = _native.Solver(self._order._declarations, recursive)
        self._origins: list[object] = []
        self._pushed: list[int] = []

    def add(self, *constraints: Constraint | Iterable[Constraint], origin: object = None) -> None:
        """Adds constraints, or lists of them. A core names each by `origin`, or without one by the constraint itself."""
        for each in checked(constraints):
            self._current().add(*to_layers(each.low, each.high), each.relation, len(self._origins))
            self._origins.append(each if origin is None else origin)

    def minimise(self, *variables: Variable) -> None:
        """Asks for the least types for these variables. Where wishes compete, the earlier is served first."""
        for variable in variables:
            self._solver.prefer(variable.name, True)

    def maximise(self, *variables: Variable) -> None:
        """Asks for the greatest types for these variables."""
        for variable in variables:
            self._solver.prefer(variable.name, False)

    def push(self) -> None:
        """Marks the present state, for `pop`."""
        self._solver.snapshot()
        self._pushed.append(len(self._origins))

    def pop(self, *, keep: bool = False) -> None:
        """Takes back all that was added since the last `push`. With `keep`, only drops the mark."""
        self._solver.end_snapshot(keep)
        length = self._pushed.pop()
        if not keep:
            del self._origins[length:]

    @contextmanager
    def trial(self) -> Iterator[Solver]:
        """Takes back all that is added within a `with` block."""
        self.push()
        try:
            yield self
        finally:
            self.pop()

    def solve(self, *, timeout: float | None = 60) -> Answer:
        """Decides the system. After `timeout` seconds the answer is unknown."""
        return answer("main", self._current().solve(timeout), self._origins.__getitem__)

    def _current(self) -> _native.Solver:
        if self._changes != self._order._changes:
            self._solver.follow(self._order._declarations)
            self._changes = self._order._changes
        return self._solver
