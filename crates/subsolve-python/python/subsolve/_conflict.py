"""Why constraints have no solution, as data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ._printing import Notation
from ._types import Type, from_layers


class Step(NamedTuple):
    """The part that one constraint plays in a conflict."""

    origin: Any
    message: str


class Explanation(NamedTuple):
    """A conflict in words: the whole story in one sentence, and a step for each origin."""

    message: str
    steps: list[Step]


class Segment(NamedTuple):
    """One step from a type to a part of it: the constructor, a label or an item's index, and the variance there."""

    head: str
    position: str | int
    variance: Literal["+", "-", "="]


class Mismatch(NamedTuple):
    """Where two types differ: `found` must be below `wanted`, and at the end of `path`, `low` is not below `high`."""

    found: Type
    wanted: Type
    low: Type
    high: Type
    path: list[Segment]
    label: str | None
    """The field or tag that is to blame, if one is."""
    suggestion: str | None
    """One that is there, and is spelt much like the one that is missing."""


@dataclass(frozen=True)
class Conflict:
    """A few constraints that have no solution together. `core`, `minimal`, `reason` and `steps` are an answer's."""

    kind: Literal["clash", "nothing between", "unrelated", "infinite", "no choice", "escape"]
    core: list[Any]
    minimal: bool
    reason: str
    steps: list[Step]
    lower_bounds: list[Type]
    """The types that were found: the one that flows in a clash, or those below the place that nothing fits."""
    upper_bounds: list[Type]
    """The types that were wanted, likewise."""
    mismatch: Mismatch | None
    """For a clash, the two whole types and the path to where they differ."""
    _sentences: list[list[str | Type]] = field(repr=False)

    def explain(self, notation: Notation) -> Explanation:
        """The reason and the steps, with their types in your own notation."""
        message, *steps = (
            "".join(piece if isinstance(piece, str) else f"`{notation.show(piece)}`" for piece in sentence)
            for sentence in self._sentences
        )
        return Explanation(message, [Step(step.origin, text) for step, text in zip(self.steps, steps)])

    def __str__(self) -> str:
        return self.reason


def conflict(verdict: dict[str, Any], origin: Callable[[int], Any]) -> Conflict:
    types, details = from_layers(verdict["layers"]), verdict["details"]
    lower, upper = ([types[number] for number in side] for side in details["bounds"])
    mismatch = None
    if place := details["mismatch"]:
        found, wanted, low, high = (types[number] for number in place["types"])
        path = [Segment(*segment) for segment in place["path"]]
        mismatch = Mismatch(found, wanted, low, high, path, place["label"], place["suggestion"])
    return Conflict(
        kind=details["kind"],
        core=[origin(number) for number, _ in sorted(verdict["steps"])],
        minimal=verdict["minimal"],
        reason=verdict["message"],
        steps=[Step(origin(number), message) for number, message in verdict["steps"]],
        lower_bounds=lower,
        upper_bounds=upper,
        mismatch=mismatch,
        _sentences=[[it if isinstance(it, str) else types[it] for it in each] for each in details["sentences"]],
    )
