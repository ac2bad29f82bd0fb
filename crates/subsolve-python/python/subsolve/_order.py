"""Type constructors and their order."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from . import _native
from ._classes import edges, with_bases
from ._native import Error
from ._types import Constraint, Type, Variable, checked, to_layers


class Order:
    """Type constructors, and a partial order among them. A faulty order is refused when a solver first needs it.

    `text` holds declarations to start from, in the syntax of problem files.
    """

    def __init__(self, text: str | bytes = "") -> None:
        self._declarations = _native.Declarations(text)
        self._changes = 0
        self._names: dict[type, str] = {}
        self._classes: dict[str, type] = {}

    @classmethod
    def from_classes(cls, *classes: type) -> Order:
        """The classes and all their bases, ordered by inheritance and by the abstract classes that they satisfy."""
        order = cls()
        for each in with_bases(classes):
            name = each.__name__
            if name in order:
                name = f"{each.__module__}.{each.__qualname__}"
            while name in order:
                name += "$"
            order._names[each], order._classes[name] = name, each
            order.constructor(name)
        order.add(order[low] <= order[high] for low, high in edges(list(order._names)))
        return order

    def constructor(self, name: str, /, **labels: Literal["+", "-", "="]) -> Type:
        """Declares a constructor. Each label is covariant (`+`), contravariant (`-`) or invariant (`=`)."""
        self._change().declare(name, list(labels.items()))
        return Type(name)

    def constants(self, names: str) -> list[Type]:
        """Declares a constant for each of the names, which are separated by spaces or commas."""
        return [self.constructor(name) for name in names.replace(",", " ").split()]

    def add(self, *declarations: Constraint | Iterable[Constraint]) -> None:
        """Orders constructors, as in `nat <= integer` or `array <= seq`, which compares the labels that both have.

        A supertype may have arguments, as in `text <= seq(char)`. A variable there is the subtype's label of that name.
        """
        for each in checked(declarations):
            if each.relation != "<:" or each.low.args or isinstance(each.low, Variable):
                raise Error(f"`{each}` is no declaration; expected a constructor without arguments before `<=`")
            if each.high.args or each.high.marks or isinstance(each.high, Variable):
                self._change().supertype(each.low.head, to_layers(each.high)[0])
            else:
                self._change().order(each.low.head, each.high.head)

    def alias(self, name: str, body: Type, *parameters: Variable) -> Type:
        """Declares a name for a type. In a recursive solver the body may mention it, as `Type(name)`."""
        self._change().alias(name, [parameter.name for parameter in parameters], to_layers(body)[0])
        return Type(name)

    def favour(self, *heads: Type) -> None:
        """Lets these constructors win where several are equally near to a variable's bounds, the earlier first."""
        for head in heads:
            self._change().rank(head.head, False)

    def widen(self, *literals: Type) -> None:
        """Makes these constants literal types: a variable gets their class, unless a bound needs the literal."""
        for literal in literals:
            self._change().rank(literal.head, True)

    def add_top(self, top: Type) -> None:
        """Puts a constructor above all others, the built-in ones and later ones too."""
        self._change().extremes(None, top.head)

    def add_bottom(self, bottom: Type) -> None:
        """Puts a constructor below all others, the built-in ones and later ones too."""
        self._change().extremes(bottom.head, None)

    def class_of(self, ty: Type) -> type:
        """The Python class that a type stands for, in an order that was made from classes."""
        if isinstance(ty, Variable) or ty.head not in self._classes:
            raise KeyError(f"{ty} stands for no class")
        return self._classes[ty.head]

    def __contains__(self, key: str | type) -> bool:
        return self._declarations.has(key) if isinstance(key, str) else key in self._names

    def __getitem__(self, key: str | type) -> Type:
        """The constructor of this name, or for this class."""
        if key not in self:
            raise KeyError(key)
        return Type(key if isinstance(key, str) else self._names[key])

    def _change(self) -> _native.Declarations:
        self._changes += 1
        return self._declarations
