"""endless.py FILE: says `yes` if a simple argument shows that a problem of `mixed-workload` has no best solution.

Take a variable that prefers low and lies below a record. Suppose that only variables lie below it, and that none of
these stands in a term or prefers high. With no bottom they are all records, and a new field in each betters any solution.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

VARIABLE = re.compile(r"'\w+")


def can_always_grow(lines: list[str]) -> bool:
    below, above = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    wishes = [line.split()[1:] for line in lines if line.startswith("prefer ")]
    pinned = {variable for way, variable in wishes if way == "high"}
    for line in lines:
        if line.startswith("type") and "<: _" in line:
            return False
        if " <: " in line and not line.startswith("type"):
            low, high = line.split(" <: ")
            below[high].append(low)
            above[low].append(high)
            pinned.update(*(VARIABLE.findall(side) for side in (low, high) if not VARIABLE.fullmatch(side)))

    def reached(start: str, edges: dict[str, list[str]]) -> set[str]:
        seen, todo = {start}, [start]
        while todo:
            new = set(edges[todo.pop()]) - seen
            seen |= new
            todo += filter(VARIABLE.fullmatch, new)
        return seen

    return any(
        all(VARIABLE.fullmatch(ty) and ty not in pinned for ty in reached(variable, below))
        and any(ty.startswith("{") for ty in reached(variable, above))
        for way, variable in wishes
        if way == "low"
    )


if __name__ == "__main__":
    print("yes" if can_always_grow(Path(sys.argv[1]).read_text().splitlines()) else "no")
