"""What solving finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._types import Type, Variable, from_layers

if TYPE_CHECKING:
    from ._native import Verdict


class Step(NamedTuple):
    """The part that one constraint plays in a conflict."""

    origin: Any
    message: str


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


def answer(problem: str, verdict: Verdict, origin: Callable[[int], Any]) -> Answer:
    types = from_layers(verdict["layers"])
    return Answer(
        problem=problem,
        status=verdict["status"],
        solution={name: types[number] for name, number in verdict["solution"]},
        core=[origin(number) for number, _ in sorted(verdict["steps"])],
        minimal=verdict["minimal"],
        reason=verdict["message"],
        steps=[Step(origin(number), message) for number, message in verdict["steps"]],
        automaton=[State(dict(values), successors) for values, successors in verdict["automaton"]],
    )
