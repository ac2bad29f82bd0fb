"""Problem files and ML programs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

from . import _native
from ._answer import Answer, answer
from ._conflict import Step

Source = str | bytes | PathLike[str]


def solve(source: Source, *, recursive: bool | None = None, timeout: float | None = 60) -> list[Answer]:
    """Answers each problem of a problem file, given as text, as bytes or as a `Path`. Cores hold line numbers.

    `recursive` overrides the file. `timeout` is in seconds, for each problem. Bad input raises `Error`.
    """
    verdicts = _native.solve(*_read(source), recursive, timeout)
    return [answer(name, json.loads(verdict), int) for name, verdict in verdicts]


class Binding(NamedTuple):
    """A name with its type, what the type's variables must satisfy, and the types of a term's free variables."""

    name: str
    type: str
    constraints: list[str]
    context: dict[str, str]


class Fault(NamedTuple):
    """A type error. The origin of each step is a line and a column."""

    line: int
    column: int
    message: str
    steps: list[Step]


@dataclass(frozen=True)
class Inference:
    """What was found about a program. `str` gives what `subsolve infer` prints."""

    status: Literal["typable", "untypable", "unknown"]
    bindings: list[Binding]
    errors: list[Fault]
    reason: str
    """Why there is no verdict, or why checking stopped after an error."""
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text.rstrip("\n")


def infer(
    source: Source = "",
    *,
    term: str | None = None,
    let: Literal["constrained", "plain", "mono"] | None = None,
    recursive: bool | None = None,
    timeout: float | None = 60,
) -> Inference:
    """Infers the most general types of an ML program, and then of `term`, which may have free variables.

    `let` and `recursive` override what the program declares. A syntax error raises `Error`; a type error is part of
    the result.
    """
    data, text = _native.infer(*_read(source), term, let, recursive, timeout)
    found = json.loads(data)
    bindings = [
        Binding(it["name"], it["type"], it["constraints"], {x["name"]: x["type"] for x in it.get("context", [])})
        for it in found["bindings"]
    ]
    errors = [
        Fault(
            it["line"], it["column"], it["message"], [Step((s["line"], s["column"]), s["message"]) for s in it["steps"]]
        )
        for it in found["errors"]
    ]
    return Inference(found["status"], bindings, errors, found.get("reason", ""), text)


def _read(source: Source) -> tuple[str | bytes, Path | None]:
    return (Path(source).read_bytes(), Path(source)) if isinstance(source, PathLike) else (source, None)
