"""The rows on javac's calls, and on generators of ordinary input."""

import re
import subprocess
import sys
from collections.abc import Collection
from pathlib import Path

from measure import SHARED, Bench, duration, ratio, row

FAMILIES = ["flows", "calls", "methods", "odd", "objects", "variants", "deep", "wide", "rigid", "prefer", "knots"]
ORDERS = ["lattices", "records", "rooted", "nullable", "interfaces", "generics"]


def sizes_of(bench: Bench) -> tuple[int, int]:
    """A tenth of the constraints, and all."""
    return bench.size // 50, bench.size // 5


def solving(path: Path) -> list[str | Path]:
    return ["solve", "--json", path]


def span(values: Collection[float], digits: int = 1) -> str:
    low, high = (f"{end(values):.{digits}f}" for end in (min, max))
    return low if low == high else f"{low}–{high}"


def agreement(bench: Bench, name: str) -> tuple[int, int]:
    """On how many real calls the values are javac's, and how many there are. `conform` compares them."""
    java = SHARED / "java"
    values = dict(line.split("\t", 1) for line in (java / f"{name}.javac").read_text().splitlines() if "\t" in line)
    verdicts = [line.split("\t")[:2] for line in (java / f"{name}.expected").read_text().splitlines()]
    lines = ("\t".join([*row, values.get(row[1], "").replace("\t", "; ")]).rstrip() for row in verdicts)
    bench.file(f"{name}.expected", "\n".join(lines) + "\n")
    path = bench.file(f"{name}.sub", (java / f"{name}.sub").read_text().replace('include "', f'include "{java}/'))
    command: list[str | Path] = [SHARED / "tools/conform", "--cores", "0", bench.subsolve, path]
    printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    real = sum(verdict == "sat" for verdict, _ in verdicts)
    return real - int(re.findall(r"(\d+) wrong", printed)[-1]), real


def java(bench: Bench) -> None:
    calls = SHARED / "java/plain-calls.sub"
    ours, jdk = bench.least(["solve", calls], ["solve", SHARED / "real/jdk-methods.sub"], runs=7)
    met = ours.seconds <= 3 * jdk.seconds
    row("`solve java/plain-calls.sub`", "`solve real/jdk-methods.sub`", ratio(ours.seconds, jdk.seconds), "3×", met)
    # It takes minutes, and needs the JDK's source.
    javac = None if bench.quick else float(subprocess.check_output([SHARED / "tools/time-javac"], text=True).split()[0])
    for name, share in (("plain-calls", 99.5), ("calls", 99.0)):
        same, real = agreement(bench, name)
        measured = f"the same values on {same:,} of {real:,} ({100 * same / real:.2f}%)"
        row(f"the real calls of `java/{name}.sub`", "javac", measured, f"{share:g}%", 100 * same >= share * real)
        seconds, steps, count = bench.through_api("calls", SHARED / f"java/{name}.sub")
        mean = 1e6 * seconds / count
        measured = f"{mean / javac:.2f}× ({mean:.1f} / {javac:.1f} µs)" if javac else f"{mean:.1f} µs"
        measured += f", {steps:.0f} steps a constraint"
        met = not javac or 2 * mean <= javac
        row("the same through the API, built and solved", "`time-javac`", measured, "0.5×", met)


def has_no_best_solution(path: Path) -> bool:
    """Asks a process of its own, since a child's peak memory starts at ours."""
    return subprocess.check_output([sys.executable, Path(__file__).with_name("endless.py"), path], text=True) == "yes\n"


def scaling(bench: Bench, work: str, pairs: list[tuple[Path, Path]]) -> None:
    """One row for some inputs, each at a tenth of the size and in full."""
    _, size = sizes_of(bench)
    program = bench.generated(SHARED / "tools/workload", "program", "lattices", size)
    growth, memory, per_byte, steps, proved, endless, unsolved = [], [], [], [], list[bool](), 0, 0
    for small, large in pairs:
        if not all(bench.is_sat(path) for path in (small, large)):
            if bench.quick:
                sys.exit(f"not `sat`: {small} or {large}")
            unsolved += 1
            continue
        peer, tenth, whole = bench.least(*map(solving, (program, small, large)))
        answers = bench.answered("optimality")
        if answers and has_no_best_solution(large):
            endless += 1
        else:
            proved += [optimality != "unproven" for optimality in answers]
        growth.append(whole.seconds / tenth.seconds)
        memory.append(whole.mebibytes * 2**20 / size)
        per_byte.append(whole.seconds / large.stat().st_size / (peer.seconds / program.stat().st_size))
        _, taken, constraints = bench.through_api("steps", large)
        steps.append(taken / constraints)
    measured = f"{span(growth)}×; {max(memory):.0f} B and {span(steps, 0)} steps a constraint; "
    measured += f"{span(per_byte, 2)}× `program` a byte"
    measured += f"; {sum(proved)} of {len(proved)} proved best" * bool(proved)
    measured += f"; {endless} with no best solution" * bool(endless)
    measured += f"; {unsolved} not `sat`, and left out" * bool(unsolved)
    met = not unsolved and all(proved) and max(growth) <= 15 and max(memory) <= 2048 and max(per_byte) <= 4
    row(f"{work}, {size:,} constraints", "a tenth of the size", measured, "15×, 2 KiB, 4×", met)


def mixed(bench: Bench) -> None:
    tool, sizes = SHARED / "tools/mixed-workload", sizes_of(bench)
    for family in FAMILIES:
        orders = ORDERS[-1:] if bench.quick else ORDERS
        paths = [[bench.generated(tool, family, order, n) for n in sizes] for order in orders]
        scaling(bench, f"`mixed-workload {family}`, {len(orders)} orders", [(small, large) for small, large in paths])


def planted(bench: Bench) -> None:
    seeds, sizes = range(2 if bench.quick else 10), sizes_of(bench)
    paths = [[bench.generated(bench.api, "planted", seed, 10 + 10 * seed, n) for n in sizes] for seed in seeds]
    scaling(bench, f"{len(seeds)} random generic hierarchies", [(small, large) for small, large in paths])


def rich(bench: Bench) -> None:
    for language in ("kotlin", "typescript", "java"):
        small, large = (bench.generated(SHARED / "tools/rich-workload", language, n) for n in sizes_of(bench))
        scaling(bench, f"`rich-workload {language}`", [(small, large)])
    kinds = [f"k{n}" for n in range(10)]
    plus = " & ".join(f"(({kind}, {kind}) -> {kind})" for kind in kinds)
    lines = [f"type literal <: {', '.join(kinds)}", "type text", "literal <: 's0"]
    lines += [f"{plus} <: ('s{n}, literal) -> 's{n + 1}" for n in range(199)]
    for work, last in (("well typed", "'s199 <: k7"), ("ill typed", "'s199 <: text")):
        (run,) = bench.least(solving(bench.file("sum.sub", "\n".join([*lines, last]))))
        measured = f"`{bench.answered('status')[0]}` in {duration(run.seconds)}"
        row(f"a sum of 200 literals, `+` overloaded ten ways, {work}", "", measured, "1 s", run.seconds < 1)


def conflicts(bench: Bench) -> None:
    tool, factors, counts = SHARED / "tools/mixed-workload", [], set()
    size, _ = sizes_of(bench)
    for family, order in zip(FAMILIES[: 2 if bench.quick else None], ORDERS * 2):
        sound = bench.generated(tool, family, order, size)
        faulty = bench.generated(tool, "--conflicts", 100, family, order, size)
        sat, unsat = bench.least(solving(sound), [*solving(faulty), "--conflicts"])
        factors.append(unsat.seconds / sat.seconds)
        counts.add((bench.folder / "answers").read_text().count('"core"'))
    work = f"`mixed-workload --conflicts 100`, {len(factors)} families, {size:,} constraints"
    measured = f"{span(factors)}×, {span(counts, 0)} cores"
    row(work, "the satisfiable run", measured, "5×, 100 cores", max(factors) <= 5 and counts == {100})


def monomorphic(bench: Bench) -> None:
    sizes = (40, 400) if bench.quick else (400, 4_000)
    paths = (bench.generated(SHARED / "tools/ml-workload", "library", lines) for lines in sizes)
    commands: list[list[str | Path]] = [["infer", "--json", "--let", "mono", path] for path in paths]
    small, large = bench.least(*commands)
    errors = (bench.folder / "answers").read_text().count('"steps"')
    work = f"`infer --let mono`, `ml-workload library`, {sizes[1]:,} lines, {errors} errors"
    row(work, "a tenth", ratio(large.seconds, small.seconds), "15×", large.seconds <= 15 * small.seconds)


def tiuryn(bench: Bench) -> None:
    for verdict in ("sat", "unsat"):
        path = bench.generated(SHARED / "tools/tiuryn-workload", 40, verdict)
        (run,) = bench.least(solving(path), runs=1)
        found = bench.answered("status")[0]
        met = found == verdict and run.seconds <= 2
        row(f"`tiuryn-workload 40 {verdict}`", "", f"`{found}` in {duration(run.seconds)}", "2 s", met)


WORKS = [java, mixed, planted, conflicts, monomorphic, tiuryn, rich]
