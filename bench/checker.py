#!/usr/bin/env python3
"""Measures the tutorial's type checker, `examples/checker`, on generated programs.

Prints rows of `| work | beside | measured | target |`.
"""

import argparse
import random
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import cost, duration, in_turns, row

COMMON = """interface Named { val name: String }
interface Source<out T> { fun next(): T? }
interface Sink<in T> { fun put(item: T) }
fun <T : Comparable<T>> max(a: T, b: T): T = if (a < b) b else a
fun <T> T?.orElse(other: T): T = this ?: other
fun <T> drain(from: Source<T>, to: Sink<T>): Unit = to.put(from.next() ?: return)
class Seed(val name: String, val weight: Int) : Named
val seeds = mutableListOf(Seed("seed", 1))
"""

# `@` is the module's number, and `#` that of an earlier module or its own.
MODULE = """interface Item@ : {parent} {{ val weight: Int }}
class Small@(val name: String, val weight: Int) : Item@, Comparable<Small@>
class Large@(val name: String, val weight: Int, val parts: List<Item#>) : Item@
class Queue@<T : Named>(val items: MutableList<T>) : Source<T>, Sink<T> {{
    fun next(): T? = this.items.firstOrNull()
    fun put(item: T) = this.items.add(item)
}}
fun price@(item: Item@): Int = item.weight * 3
fun price@(item: Large@): Double = item.parts.fold(0.5) {{ sum, part -> sum + part.weight }}
fun <T : Item@> heaviest@(items: MutableList<out T>, least: Int): T? = items.filter {{ it.weight > least }}.firstOrNull()
fun label@(item: Small@ | Large@ | Null): String = when (item) {{
    is Small@ -> item.name + price@(item)
    is Large@ -> item.parts.firstOrNull()?.name ?: "empty"
    null -> "none"
}}
fun work@(input: Item#?, sink: Queue@<in Small@>): Int {{
    val small = max(Small@("a", 1), Small@("b", 2))
    val large = Large@("c", 3, listOf(input ?: return 0))
    val queue = Queue@(mutableListOf(small))
    drain(queue, sink)
    val names = listOf(small, large).map {{ label@(it) }}
    val total = if (input != null) price#(input) + names.size else 0
    return heaviest@(queue.items, total)?.weight.orElse(total)
}}
val cost@ = price@(Large@("d", 4, listOf(Small#("e", 5))))
"""

STATEMENTS = [
    "val v@ = max(v#, seeds.size) + 1",
    "val v@ = seeds.map { it.weight * v# }.fold(0) { sum, each -> sum + each }",
    "val v@ = seeds.firstOrNull()?.name?.length ?: v#",
    'val v@ = if (v# < 3) Seed("s", v#).weight else v#',
]


def modules(lines: int) -> tuple[str, list[str]]:
    """Classes and functions that use earlier ones, in a hierarchy of logarithmic depth; and what the checker prints."""
    rng, count = random.Random(lines), lines // MODULE.count("\n")
    parts = []
    for at in range(count):
        text = MODULE.format(parent=f"Item{rng.randrange(at)}" if at else "Named")
        parts.append(text.replace("@", str(at)).replace("#", str(rng.randint(0, at))))
    return "".join(parts), [f"cost{at}: Double" for at in range(count)]


def one_function(lines: int) -> tuple[str, list[str]]:
    """Each statement uses an earlier one."""
    rng = random.Random(lines)
    body = (rng.choice(STATEMENTS).replace("@", str(at)).replace("#", str(rng.randrange(at))) for at in range(1, lines))
    return "fun main(v0: Int): Int {\n" + "\n".join(body) + f"\nreturn v{lines - 1} }}\n", []


PROGRAMS: dict[str, Callable[[int], tuple[str, list[str]]]] = {"modules": modules, "function": one_function}
WORK = {"modules": "classes and functions", "function": "one function"}


def growth(binary: Path, kind: str, sizes: list[int], runs: int, folder: Path) -> None:
    sides, wanted = [], {}
    for size in sizes:
        source, output = folder / f"{size}.kt", folder / f"{size}.out"
        text, wanted[output] = PROGRAMS[kind](size)
        source.write_text(COMMON + text)
        sides.append(partial(cost, binary, source, output=output))
    small, large = (min(side).seconds for side in in_turns(*sides, runs=runs))
    for output, lines in wanted.items():
        if (found := output.read_text()).splitlines() != ["seeds: MutableList<Seed>", *lines]:
            sys.exit(f"the checker gives other types for {WORK[kind]}:\n{found[-2000:]}")
    slow, fast = sizes[1] / large, sizes[0] / small
    work = f"`examples/checker`, {sizes[1]:,} lines of {WORK[kind]}"
    measured = f"{slow:,.0f} lines/s ({duration(large)}), and {fast:,.0f} ({duration(small)})"
    row(work, f"itself at {sizes[0]:,}", measured, "linear: 1.5× the time for a line", fast <= 1.5 * slow)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a build of `checker`")
    parser.add_argument("--quick", action="store_true", help="small programs, to see that it runs")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the programs")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for kind in PROGRAMS:
            folder = (args.keep or Path(scratch)) / kind
            folder.mkdir(parents=True, exist_ok=True)
            sizes, runs = ([100, 1000], 1) if args.quick else ([10_000, 100_000], 3)
            growth(args.binary, kind, sizes, runs, folder)


if __name__ == "__main__":
    main()
