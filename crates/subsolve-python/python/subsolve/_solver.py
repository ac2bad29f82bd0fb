"""Systems of constraints that are built call by call."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from . import _native
from ._answer import Alternatives, Answer, Entailment, Unknown, answer, solution
from ._conflict import Conflict, conflict
from ._generic import Call, Overload, Scheme
from ._native import Error
from ._order import Order
from ._types import Constraint, Type, Types, Variable, checked, roots_of, sides, to_layers

Constraints = Constraint | Iterable[Constraint]


class Solver:
    """A system of constraints over an order, which may still grow. With `recursive`, a type may contain itself.

    A question whose result has no status raises `Unknown` if it gets no verdict.
    """

    def __init__(self, order: Order | None = None, *, recursive: bool = False) -> None:
        self._order = Order() if order is None else order
        self._changes = self._order._changes
        self._solver = _native.Solver(self._order._declarations, recursive)
        self._origins: list[object] = []
        self._pushed: list[int] = []

    def add(self, *constraints: Constraints, origin: object = None) -> None:
        """Adds constraints, or lists of them. A core names each by `origin`, or without one by the constraint itself."""
        for each in checked(constraints):
            self._current().add(to_layers(each.low, each.high), each.relation, len(self._origins))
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
        return answer("main", json.loads(self._current().solve(timeout)), self._origins.__getitem__)

    def solve_since_push(self, *, timeout: float | None = 60) -> Answer:
        """Decides what was added since the last `push`, with all that is tied to it. The solution may cover no more."""
        return answer("main", self._ask("solve_since", timeout=timeout), self._origins.__getitem__)

    def would_hold(self, *constraints: Constraints, timeout: float | None = 60) -> bool:
        """Whether these constraints, and all that is tied to them, have a solution. Nothing is added."""
        return bool(self._ask("would_hold", to_layers(*sides(constraints)), timeout=timeout))

    def has_clash(self) -> bool:
        """Whether propagation alone rules out a solution. It costs what was added since the last call."""
        return bool(self._ask("has_clash"))

    def check(self) -> Conflict | None:
        """The conflict behind `has_clash`, if there is one."""
        verdict = self._ask("check")
        return conflict(verdict, self._origins.__getitem__) if verdict else None

    def conflicts(self, *, timeout: float | None = 60) -> list[Conflict]:
        """Conflicts that share no constraint. Without them all there is a solution, unless the time ran out."""
        return [conflict(each, self._origins.__getitem__) for each in self._ask("conflicts", timeout=timeout)]

    def best_solutions(self, *, limit: int = 10, timeout: float | None = 60) -> list[Alternatives]:
        """For each independent part, up to `limit` solutions that no other betters. Two or more are an ambiguity."""
        parts = self._ask("best_solutions", limit, timeout=timeout)
        return [Alternatives([solution(each) for each in solutions], complete) for solutions, complete in parts]

    def bounds(self, ty: Type) -> tuple[list[Type], list[Type]]:
        """The types, other than variables, that are known so far to be below `ty`, and those known to be above it."""
        below, above = self._ask("bounds", to_layers(ty))
        return roots_of(below), roots_of(above)

    def candidates(self, ty: Type) -> list[Type]:
        """The constructors, without arguments, that lie between the bounds of `ty`. A lower one comes first."""
        return [Type(head) for head in self._ask("candidates", to_layers(ty))]

    def is_subtype(self, low: Type, high: Type) -> bool:
        """Whether one type is below another as they stand. A variable is related only to itself."""
        return bool(self._ask("is_subtype", to_layers(low, high)))

    def join(self, first: Type, *more: Type, timeout: float | None = 60) -> Type | None:
        """The least type above these, which have no variables; or `None` if no type is the least."""
        return next(iter(roots_of(self._ask("join", to_layers(first, *more), timeout=timeout))), None)

    def meet(self, first: Type, *more: Type, timeout: float | None = 60) -> Type | None:
        """The greatest type below these, likewise."""
        return next(iter(roots_of(self._ask("meet", to_layers(first, *more), timeout=timeout))), None)

    def simplified(self, *keep: Variable, timeout: float | None = 60) -> list[Constraint]:
        """A system that allows the same values for the kept variables as this one, and is no larger."""
        return _constraints(roots_of(self._ask("simplified", to_layers(*keep), timeout=timeout)))

    def entails(self, *goal: Constraints, hidden: Iterable[Variable] = (), timeout: float | None = 60) -> Entailment:
        """Whether every solution satisfies the goal too, for some values of its own `hidden` variables."""
        hidden = list(hidden)
        try:
            refuting = self._ask("entails", [to_layers(*hidden, *sides(goal)), len(hidden)], timeout=timeout)
        except Unknown as unknown:
            return Entailment("unknown", {}, str(unknown))
        return Entailment("no", solution(refuting), "") if refuting else Entailment("yes", {}, "")

    def fresh(self) -> Variable:
        """A variable with a new name, such as `_v1`."""
        return Variable(self._ask("fresh"))

    def adopt(self, ty: Type, *, origin: object = None) -> Type:
        """A copy of a solved type with new variables. A recursive one becomes equations, which have the origin."""
        return roots_of(self._add_by("adopt", to_layers(ty), ty if origin is None else origin))[0]

    def rigids(self, parameters: Iterable[Variable], *bounds: Constraints) -> list[Type]:
        """For each type parameter, a type of which only its bounds are known, as a generic function's body sees it.

        It has the parameter's name, with primes if that is taken. A `pop` removes it.
        """
        parameters = list(parameters)
        names, types = self._ask("rigids", _generic(parameters, bounds))
        by_name = dict(zip(names, roots_of(types)))
        return [by_name[parameter.name] for parameter in parameters]

    def call(self, overload: Overload, *, origin: object = None) -> Call:
        """The overload's type, with new variables within its bounds. Those constraints have the origin."""
        generic = _generic([overload.type], overload.bounds)
        names, types = self._add_by("call", generic, overload if origin is None else origin)
        ty, *arguments = roots_of(types)
        return Call(ty, dict(zip(names, arguments)))

    def most_specific(
        self, overloads: Iterable[Overload], wanted: Type, *, timeout: float | None = 60
    ) -> list[Overload]:
        """Of the overloads that could be below `wanted`, the most specific. Two or more are an ambiguity."""
        overloads = list(overloads)
        generics = [_generic([each.type], each.bounds) for each in overloads]
        return [overloads[at] for at in self._ask("most_specific", [generics, to_layers(wanted)], timeout=timeout)]

    def enter_level(self) -> None:
        """Starts the bound term of a `let`. The variables that this solver first meets from now on are the level's."""
        self._ask("enter_level")

    def generalise(
        self, ty: Type, *, quantify: Literal["all", "covariant", "nothing"] = "all", timeout: float | None = 60
    ) -> Scheme:
        """Ends the level, and gives the simplified scheme of `ty`. The names of the level's variables are free again.

        The scheme lasts as long as the enclosing level or trial.
        """
        number, free, equations, types = self._ask("generalise", [to_layers(ty), quantify], timeout=timeout)
        body, *rest = roots_of(types)
        constraints = _constraints(rest[: 2 * equations], "=") + _constraints(rest[2 * equations :])
        return Scheme(body, constraints, [Variable(name) for name in free], self, number)

    def instantiate(self, scheme: Scheme, *, origin: object = None) -> Type:
        """The scheme's type with new variables. The copies of its constraints have the origin."""
        return roots_of(self._add_by("instantiate", self._number(scheme), scheme if origin is None else origin))[0]

    def is_more_general(
        self,
        general: Scheme,
        special: Scheme,
        *,
        by: Literal["subsumption", "substitution"] = "subsumption",
        timeout: float | None = 60,
    ) -> bool:
        """Whether it is derivable that some instance of `general` is below `special`; by substitution, the same."""
        return bool(self._ask("is_more_general", [self._number(general), self._number(special), by], timeout=timeout))

    def _number(self, scheme: Scheme) -> int:
        if scheme._owner is not self:
            raise Error(f"the scheme `{scheme}` belongs to another solver")
        return scheme._number

    def _add_by(self, request: str, argument: object, origin: object) -> Any:
        value = self._ask(request, [argument, len(self._origins)])
        self._origins.append(origin)
        return value

    def _ask(self, request: str, argument: object = None, *, timeout: float | None = 60) -> Any:
        reply = json.loads(self._current().ask(json.dumps({request: argument}), timeout))
        if "unknown" in reply:
            raise Unknown(reply["unknown"])
        return reply["value"]

    def _current(self) -> _native.Solver:
        if self._changes != self._order._changes:
            self._solver.follow(self._order._declarations)
            self._changes = self._order._changes
        return self._solver


def _generic(types: Iterable[Type], bounds: Iterable[Constraints]) -> tuple[Types, int]:
    types = list(types)
    return to_layers(*types, *sides(bounds)), len(types)


def _constraints(sides: list[Type], relation: Literal["<:", "="] = "<:") -> list[Constraint]:
    return [Constraint(low, high, relation) for low, high in zip(sides[::2], sides[1::2])]
