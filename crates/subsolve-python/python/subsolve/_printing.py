"""Writes types as problem files do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._native import quoted

if TYPE_CHECKING:
    from ._types import Type

# A shared part with more parts than this is written once and named, so the text grows no faster than the graph.
LARGEST_REPEATED = 20


def show(root: Type) -> str:
    """Such as `int -> int`, or `'t1 where 't1 = list('t1)`."""
    parts, taken = _parts_to_name(root)
    fresh = (f"'t{number}" for number in range(1, len(parts) + len(taken) + 1) if f"t{number}" not in taken)
    names = dict(zip(parts, fresh))
    text = _write([root], names)
    definitions = [f"{names[key]} = {_write(_layer(part, names), names)}" for key, part in parts.items()]
    return f"{text} where {' and '.join(definitions)}" if definitions else text


def _parts_to_name(root: Type) -> tuple[dict[int, Type], set[str]]:
    """The parts that contain themselves, or are large and shared, by identity; and every head that occurs."""
    parts: dict[int, Type] = {}
    sizes: dict[int, int] = {}
    heads = set()
    rest = [(root, False)]
    while rest:
        ty, is_done = rest.pop()
        if is_done:
            sizes[id(ty)] = min(LARGEST_REPEATED + 1, 1 + sum(sizes[id(arg)] for arg in ty.args))
        elif id(ty) not in sizes:
            # While it is open, meeting it again means a cycle.
            sizes[id(ty)] = LARGEST_REPEATED + 1
            heads.add(ty.head)
            rest += [(ty, True), *((arg, False) for arg in reversed(ty.args))]
        elif sizes[id(ty)] > LARGEST_REPEATED:
            parts[id(ty)] = ty
    return parts, heads


def _write(pieces: list[str | Type], names: dict[int, str]) -> str:
    written, rest = [], pieces[::-1]
    while rest:
        piece = rest.pop()
        if isinstance(piece, str):
            written.append(piece)
        elif id(piece) in names:
            written.append(names[id(piece)])
        else:
            rest += reversed(_layer(piece, names))
    return "".join(written)


def _layer(ty: Type, names: dict[int, str]) -> list[str | Type]:
    if hasattr(ty, "name"):
        return [f"'{ty.head}"]

    def operand(arg: Type, *loose: str) -> list[str | Type]:
        is_infix = arg.args and (arg.head == "fn" or arg.marks) and arg.head in loose
        return ["(", arg, ")"] if is_infix and id(arg) not in names else [arg]

    if ty.head == "fn" and len(ty.args) == 2:
        return [*operand(ty.args[0], "fn", "|"), " -> ", *operand(ty.args[1], "|")]
    if not ty.args and not ty.marks and ty.head not in ("record", "variant"):
        return [quoted(ty.head)]
    loose = ["|"] if ty.head == "variant" else []
    if "operator" in ty.marks:
        opening, between, closing = "" if ty.head in "|&" else ty.head, f" {ty.head} ", ""
        loose = ["fn", "|"] if ty.head in "|&" else ["fn", "|", "&"]
    elif "exact" in ty.marks:
        opening, between, closing = "{|", ", ", "|}"
    else:
        brackets = {"record": ("{", ", ", "}"), "variant": ("[", " | ", "]"), "tuple": ("(", ", ", ")")}
        opening, between, closing = brackets.get(ty.head, (f"{quoted(ty.head)}(", ", ", ")"))
    labels = [
        f"{'=' * (f'mutable:{name}' in ty.marks)}{quoted(name)}{'?' * (f'optional:{name}' in ty.marks)}: "
        for name in ty.fields
    ] or [""] * len(ty.args)
    pieces: list[str | Type] = [opening]
    for at, (label, arg) in enumerate(zip(labels, ty.args)):
        pieces += [between + label if at else label, *operand(arg, *loose)]
    return [*pieces, closing]
