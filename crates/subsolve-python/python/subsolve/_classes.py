"""The order among Python classes."""

from abc import ABCMeta
from collections.abc import Iterable, Iterator


def with_bases(classes: Iterable[type]) -> list[type]:
    """Each class once, with all that it inherits from."""
    found: dict[type, None] = {}
    for each in classes:
        if not isinstance(each, type):
            raise TypeError(f"expected a class, not {each!r}")
        found.update(dict.fromkeys(each.__mro__))
    return list(found)


def edges(classes: list[type]) -> Iterator[tuple[type, type]]:
    """Pairs of a subclass and a superclass.

    `issubclass` is not an order: `list` is an `object`, which is `Hashable`, and yet `list` is not. So a class goes
    below an abstract class that it does not inherit from only if all the classes below it can go there too.
    """
    yield from ((each, base) for each in classes for base in each.__bases__)
    members = {high: {low for low in classes if _is_subclass(low, high)} for high in classes if _is_abstract(high)}
    for high, within in members.items():
        spoilt = {base for outsider in classes if outsider not in within for base in outsider.__mro__}
        for low in classes:
            if low in within and low not in spoilt and low not in high.__mro__ and members.get(low, set()) < within:
                yield low, high


def _is_abstract(each: type) -> bool:
    return isinstance(each, ABCMeta)


def _is_subclass(low: type, high: type) -> bool:
    try:
        return issubclass(low, high)
    except TypeError:
        # A protocol that cannot be checked at run time holds only those that name it.
        return high in low.__mro__
