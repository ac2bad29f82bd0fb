"""Types and constraints. They belong to no solver, and nothing here recurses on their depth."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Literal, NoReturn

from ._native import Error
from ._printing import Notation

Layer = tuple[str | None, list[str], list[int], list[str]]
Types = tuple[list[Layer], list[int]]


class Type:
    """A constructor with its arguments. `<=` and `>=` make constraints; `==` compares the types as trees.

    A type in a solution may contain itself.
    """

    __slots__ = ("_args", "_head", "_labels", "_marks")

    def __init__(
        self, head: str, args: Iterable[Type] = (), labels: Iterable[str] = (), marks: Iterable[str] = ()
    ) -> None:
        self._head, self._args, self._labels, self._marks = head, tuple(args), tuple(labels), frozenset(marks)
        for arg in self._args:
            if not isinstance(arg, Type):
                raise TypeError(f"an argument of `{head}` must be a Type, not {arg!r}")

    @property
    def head(self) -> str:
        """A constructor, such as `fn`, `record`, `variant` or `tuple`; or one of the operators `|`, `&`, `+`, `-`, `_`."""
        return self._head

    @property
    def args(self) -> tuple[Type, ...]:
        """The arguments, in the order of the constructor's labels."""
        return self._args

    @property
    def fields(self) -> dict[str, Type]:
        """A record's fields, or a variant's tags."""
        return dict(zip(self._labels, self._args))

    @property
    def marks(self) -> frozenset[str]:
        """`operator` for a union, an intersection or a wildcard; a record's `exact`, `optional:NAME` and `mutable:NAME`."""
        return self._marks

    def __or__(self, other: Type) -> Type:
        return self._joined("|", other) if isinstance(other, Type) else NotImplemented

    def __and__(self, other: Type) -> Type:
        return self._joined("&", other) if isinstance(other, Type) else NotImplemented

    def _joined(self, sign: str, other: Type) -> Type:
        members = [side._args if side._head == sign and side._marks else (side,) for side in (self, other)]
        return Type(sign, members[0] + members[1], marks=["operator"])

    def __call__(self, *args: Type) -> Type:
        if self._args or self._marks or isinstance(self, Variable):
            raise TypeError(f"`{self}` takes no more arguments")
        return Type(self._head, args)

    def __le__(self, other: Type) -> Constraint:
        return Constraint(self, other) if isinstance(other, Type) else NotImplemented

    def __ge__(self, other: Type) -> Constraint:
        return Constraint(other, self) if isinstance(other, Type) else NotImplemented

    def equals(self, other: Type) -> Constraint:
        """The constraint that the two are the same type."""
        return Constraint(self, other, "=")

    def instance_below(self, other: Type) -> Constraint:
        """The constraint that some substitution instance of this type is below the other."""
        return Constraint(self, other, "instance")

    def _layer(self) -> tuple[bool, str, tuple[str, ...], frozenset[str], int]:
        return isinstance(self, Variable), self._head, self._labels, self._marks, len(self._args)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Type):
            return NotImplemented
        pairs, assumed = [(self, other)], set()
        while pairs:
            a, b = pairs.pop()
            if a._layer() != b._layer():
                return False
            if a is not b and (id(a), id(b)) not in assumed:
                assumed.add((id(a), id(b)))
                pairs.extend(zip(a._args, b._args))
        return True

    def __hash__(self) -> int:
        return hash((self._layer(), *(arg._head for arg in self._args)))

    def __repr__(self) -> str:
        return Notation().show(self)


class Variable(Type):
    """An unknown type. Two variables of one name are the same. In a solution, it is a place where any type will do."""

    __slots__ = ()

    def __init__(self, name: str) -> None:
        super().__init__(name)

    @property
    def name(self) -> str:
        """Its name, without an apostrophe."""
        return self._head


@dataclass(frozen=True, repr=False)
class Constraint:
    """What `low <= high`, `Type.equals` and `Type.instance_below` make."""

    low: Type
    high: Type
    relation: Literal["<:", "=", "instance"] = "<:"

    def __post_init__(self) -> None:
        if not isinstance(self.low, Type) or not isinstance(self.high, Type):
            raise TypeError(f"a constraint relates two Types, not {self.low!r} and {self.high!r}")

    def __bool__(self) -> NoReturn:
        # Python would drop the first half of `a <= b <= c` without a word.
        raise TypeError("a constraint is neither true nor false; write `a <= b <= c` as `a <= b, b <= c`")

    def __repr__(self) -> str:
        if self.relation == "instance":
            return f"instance {self.low} <: {self.high}"
        return f"{self.low} {self.relation} {self.high}"


def variables(names: str) -> list[Variable]:
    """A variable for each of the names, which are separated by spaces or commas."""
    return [Variable(name) for name in names.replace(",", " ").split()]


def function(argument: Type, result: Type, *more: Type) -> Type:
    """`argument -> result`. More types group to the right: `function(a, b, c)` is `a -> b -> c`."""
    arguments = [argument, result, *more]
    whole = arguments.pop()
    for each in reversed(arguments):
        whole = Type("fn", (each, whole))
    return whole


def tuple_of(first: Type, second: Type, *more: Type) -> Type:
    """A tuple. Tuples are ordered only at equal length."""
    return Type("tuple", (first, second, *more))


def record(fields: Mapping[str, Type] | None = None, /, **more: Type) -> Type:
    """A record. One with more fields is lower."""
    return _with_labels("record", {**(fields or {}), **more})


def variant(tags: Mapping[str, Type] | None = None, /, **more: Type) -> Type:
    """A variant. One with fewer tags is lower."""
    return _with_labels("variant", {**(tags or {}), **more})


def marked_record(
    fields: Mapping[str, Type], *, exact: bool = False, optional: Collection[str] = (), mutable: Collection[str] = ()
) -> Type:
    """A record that may have no other fields, and some of whose fields may be missing or can be written to."""
    if unknown := {*optional, *mutable} - set(fields):
        raise Error(f"the record has no field `{min(unknown)}`")
    marks = ["exact"] * exact + [f"optional:{name}" for name in optional] + [f"mutable:{name}" for name in mutable]
    return _with_labels("record", dict(fields), marks)


def wildcard(*, below: Type | None = None, above: Type | None = None) -> Type:
    """Some type below, or above, the given one; or any type. It stands as an argument at an invariant label."""
    if below is not None and above is not None:
        raise Error("a wildcard has one bound at most")
    sign, bounds = ("+", [below]) if below is not None else ("-", [above]) if above is not None else ("_", [])
    return Type(sign, bounds, marks=["operator"])


def _with_labels(head: str, fields: dict[str, Type], marks: Iterable[str] = ()) -> Type:
    labels = sorted(fields)
    return Type(head, (fields[label] for label in labels), labels, marks)


def checked(constraints: Iterable[Constraint | Iterable[Constraint]]) -> list[Constraint]:
    """The constraints, with any lists of them opened."""
    opened = [each for given in constraints for each in (given if isinstance(given, Iterable) else [given])]
    for each in opened:
        if not isinstance(each, Constraint):
            hint = "; for `a == b`, write `a.equals(b)`" if isinstance(each, bool) else ""
            raise TypeError(f"expected a constraint, not {each!r}{hint}")
    return opened


def sides(constraints: Iterable[Constraint | Iterable[Constraint]]) -> list[Type]:
    """The lower and upper side of each inequality in turn. An equation is two."""
    found = []
    for each in checked(constraints):
        if each.relation == "instance":
            raise Error(f"`{each}` can only be added to a solver")
        found += [each.low, each.high] + [each.high, each.low] * (each.relation == "=")
    return found


def to_layers(*roots: Type) -> Types:
    """The types as the native module takes them, and the number of each root.

    Arguments come first, unless they close a cycle.
    """
    for root in roots:
        if not isinstance(root, Type):
            raise TypeError(f"expected a Type, not {root!r}")
    in_order: list[Type] = []
    seen: set[int] = set()
    rest = [(root, False) for root in reversed(roots)]
    while rest:
        ty, is_ready = rest.pop()
        if is_ready:
            in_order.append(ty)
        elif id(ty) not in seen:
            seen.add(id(ty))
            rest.append((ty, True))
            rest.extend((arg, False) for arg in reversed(ty._args))
    numbers = {id(ty): number for number, ty in enumerate(in_order)}
    layers: list[Layer] = [
        (None, [ty.name], [], [])
        if isinstance(ty, Variable)
        else (ty._head, list(ty._labels), [numbers[id(arg)] for arg in ty._args], list(ty._marks))
        for ty in in_order
    ]
    return layers, [numbers[id(root)] for root in roots]


def from_layers(layers: list[Layer]) -> list[Type]:
    """The types of an answer, by number. Variables without a name become `_1`, `_2` and so on."""
    taken = {labels[0] for head, labels, _, _ in layers if head is None and labels}
    unused = (name for number in count(1) if (name := f"_{number}") not in taken)
    types = [
        Variable(labels[0] if labels else next(unused)) if head is None else Type(head, (), labels, marks)
        for head, labels, _, marks in layers
    ]
    for ty, (_, _, args, _) in zip(types, layers):
        ty._args = tuple(types[arg] for arg in args)
    return types


def roots_of(types: Types) -> list[Type]:
    """The inverse of `to_layers`."""
    found = from_layers(types[0])
    return [found[root] for root in types[1]]
