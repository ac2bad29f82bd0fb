"""Types as text. A notation lays out one layer; sharing, recursion and parentheses are handled here."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING

from ._native import quoted

if TYPE_CHECKING:
    from ._types import Type

    _Piece = str | Type | tuple[Type, int]

# A shared part with more parts than this is written once and named, so the text grows no faster than the graph.
LARGEST_REPEATED = 20
UNION, ARROW, INTERSECTION, ATOM = 0, 1, 2, 255


class Layout:
    """The text of one layer of a type, around its parts. An operator of a higher precedence binds more tightly.

    A piece is text, a type, or a type with the least precedence that it may have without parentheses.
    """

    def __init__(self, *pieces: _Piece, precedence: int = ATOM) -> None:
        self.pieces = [piece if isinstance(piece, str | tuple) else (piece, 0) for piece in pieces]
        self.precedence = precedence

    @staticmethod
    def separated(types: Iterable[Type], separator: str, least: int = 0) -> list[_Piece]:
        """The pieces of several types, with a separator between them."""
        pieces: list[_Piece] = []
        for ty in types:
            pieces += [separator, (ty, least)]
        return pieces[1:]

    def _parts(self) -> list[Type]:
        return [piece[0] for piece in self.pieces if isinstance(piece, tuple)]


class Notation:
    """The syntax of problem files. For your own, override `layout`."""

    def layout(self, ty: Type) -> Layout:
        """The text of the outermost layer of a type or a variable."""
        if hasattr(ty, "name"):
            return Layout(f"'{ty.head}")
        if "operator" in ty.marks and ty.head in ("|", "&"):
            precedence, least = (UNION, INTERSECTION) if ty.head == "|" else (INTERSECTION, INTERSECTION + 1)
            return Layout(*Layout.separated(ty.args, f" {ty.head} ", least), precedence=precedence)
        if "operator" in ty.marks:
            return Layout(ty.head, *Layout.separated(ty.args, "", INTERSECTION + 1))
        if ty.head == "fn" and len(ty.args) == 2:
            return Layout((ty.args[0], ARROW + 1), " -> ", (ty.args[1], ARROW), precedence=ARROW)
        if ty.head == "variant":
            return Layout("[", *_fields(ty, " | ", ARROW), "]")
        if ty.head == "record":
            bar = "|" * ("exact" in ty.marks)
            return Layout("{" + bar, *_fields(ty, ", ", 0), bar + "}")
        if not ty.args:
            return Layout(quoted(ty.head))
        return Layout("(" if ty.head == "tuple" else f"{quoted(ty.head)}(", *Layout.separated(ty.args, ", "), ")")

    def name(self, number: int) -> str:
        """A name for a recursive or a shared type. The numbers start at 1, and each must give another name."""
        return f"'t{number}"

    def with_definitions(self, text: str, definitions: list[tuple[str, str]]) -> str:
        """A type with the names and texts of the definitions that follow it."""
        return f"{text} where " + " and ".join(f"{name} = {body}" for name, body in definitions)

    def show(self, ty: Type) -> str:
        """Such as `int -> int`, or `'t1 where 't1 = list('t1)`."""
        layouts, to_name = _lay_out(self, ty)
        taken = {_write(layout, {}, {}) for layout in layouts.values() if not layout._parts()} if to_name else set()
        names = dict(zip(to_name, (name for name in map(self.name, count(1)) if name not in taken)))
        text = _write(Layout(ty), layouts, names)
        definitions = [(name, _write(layouts[key], layouts, names)) for key, name in names.items()]
        return self.with_definitions(text, definitions) if definitions else text


def _fields(ty: Type, separator: str, least: int) -> list[_Piece]:
    pieces: list[_Piece] = []
    for name, field in ty.fields.items():
        label = "=" * (f"mutable:{name}" in ty.marks) + quoted(name) + "?" * (f"optional:{name}" in ty.marks)
        pieces += [separator, f"{label}: ", (field, least)]
    return pieces[1:]


def _lay_out(notation: Notation, root: Type) -> tuple[dict[int, Layout], list[int]]:
    """By identity, the layout of each part; and the parts that contain themselves, or are large and shared."""
    layouts: dict[int, Layout] = {}
    sizes: dict[int, int] = {}
    to_name: dict[int, None] = {}
    rest = [(root, False)]
    while rest:
        ty, is_done = rest.pop()
        if is_done:
            sizes[id(ty)] = min(LARGEST_REPEATED + 1, 1 + sum(sizes[id(part)] for part in layouts[id(ty)]._parts()))
        elif id(ty) not in sizes:
            # While it is open, meeting it again means a cycle.
            sizes[id(ty)], layouts[id(ty)] = LARGEST_REPEATED + 1, notation.layout(ty)
            rest += [(ty, True), *((part, False) for part in reversed(layouts[id(ty)]._parts()))]
        elif sizes[id(ty)] > LARGEST_REPEATED:
            to_name[id(ty)] = None
    return layouts, list(to_name)


def _write(whole: Layout, layouts: dict[int, Layout], names: dict[int, str]) -> str:
    written, rest = [], whole.pieces[::-1]
    while rest:
        piece = rest.pop()
        if isinstance(piece, str):
            written.append(piece)
        elif id(piece[0]) in names:
            written.append(names[id(piece[0])])
        else:
            layout = layouts[id(piece[0])]
            rest += reversed(["(", *layout.pieces, ")"] if layout.precedence < piece[1] else layout.pieces)
    return "".join(written)
