#!/usr/bin/env python3
"""Holds `subsolve prolog` against the planted bugs in ../shared/prolog, and against SWI-Prolog's library and reader."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=False, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True).stdout


def results(text: str) -> dict[str, Any]:
    return {found["file"]: found for found in map(json.loads, text.splitlines())}


def holds(condition: bool, claim: str) -> bool:
    print("ok  " if condition else "FAIL", claim)
    return condition


def planted_bugs(binary: Path) -> list[bool]:
    def reported(pattern: str) -> list[bool]:
        files = sorted((SHARED / "prolog").glob(pattern))
        return [bool(json.loads(output(binary, "prolog", "--json", file))["errors"]) for file in files]

    bad, good = reported("*.bad.pl"), reported("*.good.pl")
    return [
        holds(bool(bad) and all(bad), f"{sum(bad)} of {len(bad)} planted bugs are reported"),
        holds(not any(good), f"{sum(good)} of {len(good)} mended twins are reported"),
    ]


def library(binary: Path) -> list[bool]:
    goal = "absolute_file_name(swi(library), Folder, [file_type(directory)]), write(Folder)"
    folder = Path(output("swipl", "-g", goal, "-t", "halt"))
    one, several = (output(binary, "prolog", "--json", "--threads", threads, folder) for threads in ("1", "3"))
    ours = results(one)
    rows = [line.split("\t") for line in output(SHARED / "tools/prolog-terms", *sorted(ours)).splitlines()]
    agreeing = sum(ours[file]["clauses"] == int(terms) for file, terms, _ in rows)
    types = sum(error["kind"] == "type" for found in ours.values() for error in found["errors"])
    unknown = sum("unknown" in found for found in ours.values())
    return [
        holds(agreeing >= 420, f"{agreeing} of {len(ours)} library files have the term count of SWI's reader"),
        holds(types <= 50, f"{types} type reports on the library"),
        holds(unknown == 0, f"{unknown} files are unknown"),
        holds(one == several, "one thread and three print the same bytes"),
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: check_prolog.py BINARY")
    sys.exit(not all(planted_bugs(Path(sys.argv[1])) + library(Path(sys.argv[1]))))
