#!/usr/bin/env python3
"""check_reductions.py SUBSOLVE: sends inputs with known verdicts through `subsolve reduce`.

The inputs are the formulas of ../shared/formulas, and the problems of ../shared/cases/crown*.
"""

import re
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
EXIT_CODES = {"sat": 0, "unsat": 1}
SOLVE = ["solve", "-"]


@dataclass
class Trip:
    """A pipeline of commands, the first of which reads a file."""

    route: str
    commands: list[list[str]]
    verdict: str


def formula_trips() -> Iterator[Trip]:
    for path in sorted((SHARED / "formulas").iterdir()):
        routes = [["sub"], ["sub", "--crown", "2"], ["sub", "--lower-bounds"]]
        routes += [["regular"]] if path.suffix == ".qdimacs" else []
        verdict = path.stem.split("-")[1]
        for route in routes:
            yield Trip(f"{path.suffix} to {' '.join(route)}", [["reduce", str(path), "--to", *route], SOLVE], verdict)
        if path.suffix == ".cnf":
            commands = [["reduce", str(path), "--to", "sub"], ["reduce", "-", "--to", "ml"], ["infer", "-"]]
            yield Trip(".cnf to sub to ml", commands, verdict)


def crown_trips() -> Iterator[Trip]:
    for path in sorted((SHARED / "cases").glob("crown*.sub")):
        declarations, *problems = path.read_text().split("\nproblem ")
        infer = ["infer", "-", "--recursive" if "types recursive" in declarations else "--finite"]
        # The encoding as a program is for constants and arrows.
        with_others = {problem.split()[0] for problem in problems if re.search(r"\w\(", problem)}
        for verdict, name in map(str.split, path.with_suffix(".expected").read_text().splitlines()):
            for target, last in [("regular", SOLVE), *([] if name in with_others else [("ml", infer)])]:
                commands = [["reduce", str(path), "--problem", name, "--to", target], last]
                yield Trip(f"{path.name} to {target}", commands, verdict)


def fault_of(binary: str, trip: Trip) -> str | None:
    text = b""
    for command in trip.commands:
        run = subprocess.run([binary, *command], input=text, capture_output=True, check=False)
        text, wanted = run.stdout, EXIT_CODES[trip.verdict] if command is trip.commands[-1] else 0
        if run.returncode != wanted:
            said = (run.stderr or text)[:200].decode()
            return f"{' '.join(trip.commands[0])} ({trip.route}): `{command[0]}` exits with {run.returncode}: {said}"
    return None


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    faults: list[str] = []
    seconds: dict[str, list[float]] = defaultdict(list)
    for trip in [*formula_trips(), *crown_trips()]:
        started = time.monotonic()
        faults += filter(None, [fault_of(sys.argv[1], trip)])
        seconds[trip.route].append(time.monotonic() - started)
    for route, times in seconds.items():
        print(f"{route}: {len(times)} inputs, the slowest in {max(times):.2f} s")
    print("\n".join(faults) or "all agree")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
