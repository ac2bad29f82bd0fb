#!/usr/bin/env python3
"""Prints the table of docs/performance.md. Each peer is measured in the same run.

Build first: cargo build --release -p subsolve-cli -p subsolve-bench
"""

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ordinary
from measure import SHARED, Bench, cost, duration, ratio, row

HERE = Path(__file__).resolve().parent
SHAPES = ["program", "chain", "ring", "fan", "ladder", "doubling"]
ORDERS = ["lattices", "top-bottom", "topless", "inheritance"]
# With a bottom, records and the rest make a quasi-lattice. A top completes it to a lattice.
QUASI_LATTICE = "type bot <: nat, bool, list, fn, record\n"
COMPLETION = "type real, bool, list, fn, record <: top\n"


def workload(bench: Bench, shape: str, order: str, size: int) -> Path:
    return bench.generated(SHARED / "tools/workload", shape, order, size)


def jdk(bench: Bench) -> None:
    for name in ["jdk-whole.sub"] if bench.quick else ["jdk-methods.sub", "jdk-whole.sub"]:
        path, encoded = SHARED / "real" / name, bench.folder / "jdk.smt2"
        encode, decide = partial(cost, SHARED / "tools/to-smt", path, output=encoded), partial(cost, "z3", encoded)
        solve = partial(cost, bench.subsolve, "solve", "--no-solution", path)
        encoding, z3, ours = (min(runs).seconds for runs in bench.in_turns(encode, decide, solve))
        measured = f"{(encoding + z3) / ours:.0f}× faster ({duration(ours)} / {encoding:.2f} + {z3:.2f} s)"
        met = encoding + z3 >= 44 * ours and ours < z3
        row(f"`solve --no-solution {name}`", "`to-smt` + `z3`", measured, "44× faster; faster than `z3` alone", met)


def scaling(bench: Bench) -> None:
    for shape in SHAPES:
        growth, seconds, bytes_each = [], [], []
        for order in ORDERS:
            paths = (workload(bench, shape, order, size) for size in (bench.size // 10, bench.size))
            sides = (partial(cost, bench.subsolve, "solve", "--json", path) for path in paths)
            small, large = map(min, bench.in_turns(*sides))
            growth.append(large.seconds / small.seconds)
            seconds.append(large.seconds)
            bytes_each.append(large.mebibytes * 2**20 / bench.size)
        times = f"{min(growth):.1f}–{max(growth):.1f}× ({min(seconds):.2f}–{max(seconds):.2f} s)"
        work = f"`solve --json`, workload `{shape}`, {bench.size:,} constraints, four orders"
        met = max(growth) <= 15 and max(bytes_each) <= 1024
        row(work, "a tenth of the size", f"{times}, {max(bytes_each):.0f} B a constraint", "15×, 1 KiB", met)


def unification(bench: Bench) -> None:
    for order in ORDERS:
        ours, ena, count = bench.through_api("unify", workload(bench, "program", order, bench.size))
        work = f"API, `program` over `{order}`, {count:,.0f} constraints"
        row(work, "unifying shapes with `ena`", ratio(ours, ena), "6×", ours <= 6 * ena)


def conflict(bench: Bench) -> None:
    for order in ORDERS:
        ours, sat, core = bench.through_api("conflict", workload(bench, "program", order, bench.size))
        work = f"the same over `{order}`, with a planted conflict (a minimal core of {core:.0f})"
        row(work, "the satisfiable run", ratio(ours, sat), "3×", ours <= 3 * sat)


def crown(bench: Bench) -> None:
    ours, direct, _ = bench.through_api("direct-sat", SHARED / "cases/hard/crown-flat.sub")
    row("`crown-flat.sub`", "our SAT solver on a direct encoding", ratio(ours, direct), "1×", ours <= direct)


def quasi_lattice(bench: Bench) -> None:
    constraints = workload(bench, "program", "topless", bench.size // 10).read_text()
    orders = {"quasi.sub": QUASI_LATTICE, "completed.sub": QUASI_LATTICE + COMPLETION}
    sides = (partial(cost, bench.subsolve, "solve", bench.file(name, orders[name] + constraints)) for name in orders)
    quasi, lattice = (min(runs).seconds for runs in bench.in_turns(*sides))
    work = f"`program` over a quasi-lattice, {bench.size // 10:,} constraints"
    row(work, "the same over its completed lattice", ratio(quasi, lattice), "1.2×", quasi <= 1.2 * lattice)


def hierarchy(bench: Bench) -> None:
    """A class extends an earlier one, and may implement a few of the interfaces."""
    rng, count = random.Random(0), bench.size // 10
    lines = [f"type i{n} <: {f'i{rng.randrange(n)}' if n else 'c0'}" for n in range(count // 10)]
    for n in range(1, count - count // 10):
        interfaces = {f"i{rng.randrange(count // 10)}" for _ in range(rng.randrange(3))}
        lines.append(f"type c{n} <: {', '.join([f'c{rng.randrange(n)}', *sorted(interfaces)])}")
    path = bench.file("classes.sub", "\n".join([*lines, "c1 <: 'a\n"]))
    whole, parsing, _ = bench.through_api("load", path)
    memory = cost(bench.subsolve, "solve", path).mebibytes
    measured, met = f"{ratio(whole, parsing)}, {memory:.0f} MiB", whole <= 2 * parsing and memory < 200
    row(f"loading {count:,} classes", "parsing them", measured, "about 1×, 200 MiB", met)


def rollback(bench: Bench) -> None:
    count = bench.size // 10
    large, small = (workload(bench, "program", "inheritance", size) for size in (count, count // 100))
    for which, newest in (("its 500 newest variables", 500), ("any of its variables", count)):
        ours, theirs, _ = bench.through_api("rollback", large, small, str(count), str(newest))
        work = f"{count:,} rounds of snapshot, add, check and roll back, on {count:,} constraints, at {which}"
        row(work, f"on {count // 100:,} constraints", ratio(ours, theirs), "3×", ours <= 3 * theirs)


def choices(bench: Bench) -> None:
    def listing(count: int) -> float:
        joins = "".join(f"a <: 'x{n}\nb <: 'x{n}\n" for n in range(count))
        path = bench.file("choices.sub", "type a, b <: p, q, r, s, t\n" + joins)
        return bench.least(["solve", path, "--all"])[0].seconds

    row("`solve --all`, 30 choices of 5 best types", "one such choice", ratio(listing(30), listing(1)), "at once")


def threads(bench: Bench) -> None:
    files = [workload(bench, "program", order, bench.size // 100) for order in ORDERS] * 16
    outputs = [bench.folder / "one.json", bench.folder / "two.json"]
    sides = (
        partial(cost, bench.subsolve, "solve", "--json", "--threads", count, *files, output=output)
        for count, output in zip("12", outputs)
    )
    # One shared core is undisturbed far more often than two are, so the quickest of a few runs would not be alike.
    times = [[run.wall_seconds for run in runs] for runs in bench.in_turns(*sides, runs=15)]
    (one, two), quickest = map(statistics.median, times), min(times[0]) / min(times[1])
    if outputs[0].read_bytes() != outputs[1].read_bytes():
        sys.exit("two threads printed other bytes than one")
    measured = f"{one / two:.2f}× faster ({duration(two)} / {duration(one)} of wall time), the same bytes"
    measured += f"; {quickest:.2f}× by the quickest runs"
    row(f"{len(files)} files on two threads", "one thread", measured, "1.7× faster", one >= 1.7 * two)


def start_up(bench: Bench) -> None:
    problem = bench.file("tiny.sub", "type nat <: int\nnat <: 'a\n'a <: int\n")
    formula = bench.file("tiny.smt2", "(declare-const a Bool)\n(assert a)\n(check-sat)\n")
    ours, z3 = cost(bench.subsolve, "solve", problem, runs=20).seconds, cost("z3", formula, runs=20).seconds
    row("a three-line problem, as a process", "`z3` on three lines", ratio(ours, z3), "1×", ours < z3)


def script(name: str) -> Callable[[Bench], None]:
    def run(bench: Bench) -> None:
        subprocess.run([sys.executable, HERE / f"{name}.py", bench.subsolve, *["--quick"] * bench.quick], check=True)

    return run


OWN = [jdk, scaling, unification, conflict, crown, quasi_lattice, hierarchy, rollback, choices, threads, start_up]
SCRIPTS = ["ml", "prolog", "reduce"]
BENCHMARKS = {work.__name__: work for work in OWN + ordinary.WORKS} | {name: script(name) for name in SCRIPTS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subsolve", type=Path, default=HERE.parent / "target/release/subsolve", help="the binary")
    parser.add_argument("--quick", action="store_true", help="run each benchmark once, at a small size")
    parser.add_argument("--inputs", type=Path, help="a folder in which generated inputs are kept between runs")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    args = parser.parse_args()
    print("| work | beside | measured | target |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name in args.only:
            BENCHMARKS[name](Bench(args.subsolve.resolve(), args.inputs or Path(folder), args.quick))


if __name__ == "__main__":
    main()
