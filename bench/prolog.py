#!/usr/bin/env python3
"""Measures `subsolve prolog` on SWI-Prolog's library, and prints rows of `| work | beside | measured | target |`."""

import argparse
import json
import os
import random
import shutil
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import SHARED, TURNS, cost, in_turns, ratio, row

HERE = Path(__file__).resolve().parent
PROLOG_TERMS = SHARED / "tools/prolog-terms"
# The libraries of Coquery and Fages's Table 4 that SWI-Prolog also has.
TABLE_4 = [
    "assoc", "charsio", "clp/clpr", "fastrw", "heaps", "lists", "ordsets", "random", "socket", "terms", "ugraphs"
]  # fmt: skip
# Mutants that are checked in one run, each in a file of its own.
BATCH = 25

Ranges = list[tuple[int, int]]


@dataclass
class Run:
    output: str
    seconds: float


def run(*command: str | Path) -> Run:
    """Runs a command for its output and CPU time."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return Run(output, usage.ru_utime + usage.ru_stime)


def fastest(*command: str | Path) -> Run:
    return min((run(*command) for _ in range(3)), key=lambda done: done.seconds)


def library_folder() -> Path:
    goal = "absolute_file_name(swi(library), Folder, [file_type(directory)]), write(Folder)"
    return Path(run("swipl", "-g", goal, "-t", "halt").output)


def reports(binary: Path, paths: list[Path]) -> dict[str, Counter[str]]:
    objects = map(json.loads, run(binary, "prolog", "--json", *paths).output.splitlines())
    return {found["file"]: Counter(error["message"] for error in found["errors"]) for found in objects}


def speed(binary: Path, files: list[Path], turns: int) -> None:
    sides = partial(cost, binary, "prolog", "--threads", "1", *files), partial(cost, PROLOG_TERMS, *files)
    ours, theirs = map(min, in_turns(*sides, runs=turns))
    measured = f"{ratio(ours.seconds, theirs.seconds)}, {ours.mebibytes:.0f} MiB"
    work, met = f"`prolog` on {len(files)} files of SWI's library", 2 * ours.seconds <= theirs.seconds
    row(work, "`prolog-terms`, which only reads them", measured, "0.5×, 500 MiB", met and ours.mebibytes < 500)


def calls(files: list[Path]) -> dict[Path, list[Ranges]]:
    found: dict[Path, list[Ranges]] = {}
    for line in run("swipl", HERE / "prolog_calls.pl", "--", *files).output.splitlines():
        file, *arguments = line.split("\t")
        ranges = [(int(start), int(end)) for start, end in (argument.split("-") for argument in arguments)]
        found.setdefault(Path(file), []).extend([ranges] if ranges else [])
    # Offsets count characters, which are the same in any encoding only for ASCII.
    return {file: ranges for file, ranges in found.items() if ranges and file.read_bytes().isascii()}


def swapped(text: str, sites: list[Ranges], rng: random.Random) -> str:
    """The text with two different arguments of one call exchanged."""
    for _ in range(100):
        (a, b), (c, d) = sorted(rng.sample(rng.choice(sites), 2))
        if text[a:b] != text[c:d]:
            return text[:a] + text[c:d] + text[b:c] + text[a:b] + text[d:]
    return text


def check_warnings(file: Path) -> int:
    """How many warnings and errors come of loading a file and running `check/0`."""
    goal = f"catch(load_files({json.dumps(str(file))}, []), _, true), check, halt"
    command = ["swipl", "-g", goal]
    try:
        done = subprocess.run(command, check=False, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except subprocess.TimeoutExpired:
        return 0
    return sum(line.startswith((b"Warning", b"ERROR")) for line in done.stderr.splitlines())


def recall(binary: Path, library: Path, files: list[Path], mutants: int, seed: int, with_peer: bool) -> None:
    """Picks a file, then a call in it, then two arguments. A mutant is caught if its file gets a new report."""
    rng, sites = random.Random(seed), calls(files)
    tried = ours = theirs = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(library, Path(folder) / "library", ignore_dangling_symlinks=True))
        copies = {file: copy / file.relative_to(library) for file in files}
        before = reports(binary, list(copies.values()))
        while tried < mutants:
            batch = rng.sample(sorted(sites), min(BATCH, mutants - tried, len(sites)))
            warnings = {file: check_warnings(copies[file]) for file in batch if with_peer}
            for file in batch:
                copies[file].write_text(swapped(file.read_text(), sites[file], rng))
            after = reports(binary, list(copies.values()))
            ours += sum(bool(after[str(copies[file])] - before[str(copies[file])]) for file in batch)
            theirs += sum(check_warnings(copies[file]) > count for file, count in warnings.items())
            tried += len(batch)
            for file in batch:
                shutil.copyfile(file, copies[file])
    beside = f"{theirs} ({theirs / tried:.0%})" if with_peer else "not run"
    measured = f"{ours} reported ({ours / tried:.0%}); `check`: {beside}"
    print(f"| `prolog` on {tried} calls with two arguments swapped | SWI's `library(check)` | {measured} | half |")


def table(binary: Path, library: Path) -> None:
    print("\n| library | clauses | reports | `subsolve prolog` | `prolog-terms` |\n|---|---|---|---|---|")
    for name in TABLE_4:
        files = [library / f"{name}.pl", *sorted((library / name).glob("*.pl"))]
        ours = fastest(binary, "prolog", "--json", "--threads", "1", *files)
        theirs = fastest(PROLOG_TERMS, *files).seconds
        found = [json.loads(line) for line in ours.output.splitlines()]
        clauses, errors = sum(it["clauses"] for it in found), sum(len(it["errors"]) for it in found)
        print(f"| {Path(name).name} | {clauses} | {errors} | {ours.seconds * 1000:.0f} ms | {theirs * 1000:.0f} ms |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--quick", action="store_true", help="a few files and mutants, to see that it runs")
    parser.add_argument("--mutants", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-peer", action="store_true", help="do not run library(check), which takes minutes")
    parser.add_argument("--table", action="store_true", help="also time the libraries of the paper's Table 4")
    args = parser.parse_args()
    library = library_folder()
    files = sorted(library.glob("o*.pl") if args.quick else library.rglob("*.pl"))
    speed(args.binary, files, 1 if args.quick else TURNS)
    recall(args.binary, library, files, 3 if args.quick else args.mutants, args.seed, not args.no_peer)
    if args.table:
        table(args.binary, library)


if __name__ == "__main__":
    main()
