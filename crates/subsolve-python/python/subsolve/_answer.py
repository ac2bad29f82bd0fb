"""What solving finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ._conflict import Conflict, Step, conflict
from ._types import Type, Variable, from_layers


class Unknown(RuntimeError):
    """A question has no verdict within its time or the solver's limits. The text is the reason."""


class State(NamedTuple):
    """A state of the automaton that solves a regular set: each variable's constant, and where 0 and 1 lead."""

    values: dict[str, str]
    next: list[int]


@dataclass(frozen=True)
class Answer:
    """The answer to one problem. What does not apply to its status is empty."""

    problem: str
    status: Literal["sat", "unsat", "unknown"]
    solution: dict[str, Type]
    """A type for each variable, by its name."""
    core: list[Any]
    """The origins of constraints that have no solution together, in the order in which they were given."""
    minimal: bool
    """Whether the core has a solution without any one of them."""
    reason: str
    """Why there is no solution, or why there is no verdict."""
    steps: list[Step]
    """The story of the conflict. The first step is the place to blame."""
    automaton: list[State]
    """The solution of a regular set, the start first."""
    conflict: Conflict | None = None
    """The conflict as data. A regular set has none."""
    optimality: Literal["extreme", "one of several", "optimal", "unproven"] | None = None
    """What is proved of a solution that was asked to be low or high."""

    def __getitem__(self, variable: Variable | str) -> Type:
        if self.status != "sat":
            raise KeyError(f"the answer is {self.status}, so {variable!r} has no type")
        return self.solution[variable.name if isinstance(variable, Variable) else variable]

    def __bool__(self) -> bool:
        raise TypeError('an answer may be "sat", "unsat" or "unknown"; test its status')

    def __str__(self) -> str:
        lines = [f"{self.problem}: {self.status}" + (f" ({self.reason})" if self.reason else "")]
        lines += [f"  '{name} = {ty}" for name, ty in self.solution.items()]
        lines += [f"  {origin}: {message}" for origin, message in self.steps]
        return "\n".join(lines)


class Alternatives(NamedTuple):
    """The best solutions of one independent part of a system, and whether those are known to be all."""

    solutions: list[dict[str, Type]]
    complete: bool


@dataclass(frozen=True)
class Entailment:
    """Whether every solution satisfies a goal."""

    status: Literal["yes", "no", "unknown"]
    counterexample: dict[str, Type]
    """A solution that does not."""
    reason: str
    """Why there is no verdict."""

    def __bool__(self) -> bool:
        raise TypeError('an entailment may be "yes", "no" or "unknown"; test its status')


def solution(verdict: dict[str, Any]) -> dict[str, Type]:
    types = from_layers(verdict["layers"] if verdict["solution"] else [])
    return {name: types[number] for name, number in verdict["solution"]}


def answer(problem: str, verdict: dict[str, Any], origin: Callable[[int], Any]) -> Answer:
    return Answer(
        problem=problem,
        status=verdict["status"],
        solution=solution(verdict),
        core=[origin(number) for number, _ in sorted(verdict["steps"])],
        minimal=verdict["minimal"],
        reason=verdict["message"],
        steps=[Step(origin(number), message) for number, message in verdict["steps"]],
        automaton=[State(dict(values), successors) for values, successors in verdict["automaton"]],
        conflict=conflict(verdict, origin) if verdict["details"] else None,
        optimality=verdict["optimality"],
    )
