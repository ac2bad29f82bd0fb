#!/usr/bin/env python3
"""Holds `subsolve prolog` against the cases in ../shared, and against SWI-Prolog: its library, reader and built-ins."""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
ORACLE = ROOT / "tools/prolog_oracle.pl"
# The bugs in the library of SWI-Prolog 9.0.4 (model-labelled), by file and line.
KNOWN_BUGS = {
    "build/make": [110, 155], "chr/chr_translate": [7129, 7210, 20698, 21027], "dialect/ifprolog": [1165],
    "dialect/sicstus/arrays": [80, 90, 102], "dialect/xsb/machine": [174], "http/ax": [124], "http/http_digest": [362],
    "http/json_convert": [296], "latex2html/sty_xpce": [152], "lynx/html_style": [60], "prolog_clause": [797],
    "prolog_codewalk": [1034], "prolog_colour": [205], "prolog_xref": [2388], "sort": [62],
}  # fmt: skip
VALUES = """_ _ 0 1 2 97 -1 1.5 1r2 a e '1' '' inf true @< < "a" "1" "" [] [a] [1] [97] [a,b] [1,2] [[]] [a|b] [_|_]
    [a-1] [a=1] `a` f(x) f(_) f() 1+1 a-1 m:a _{a:1} t {} {a} succ atom read current_output"""
FUNCTIONS = [
    "{} + {}",
    "{} mod {}",
    "{} // {}",
    "{} >> {}",
    "max({}, {})",
    "gcd({}, {})",
    "{} /\\ {}",
    "msb({})",
    "- ({})",
]
TEMPLATES = ['"~w"', '"~a~a"', '"~d"', '"~s"', '"~*c"', '"~i~w"', "'no'", '"~2f"', '"~`-t~20|"', '"~W"']
OWN = "own(a, 1).\nown([_|_], f(_)).\nown(X, X) :- string(X).\nsame(X, X).\n"


def output(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, check=False, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return done.stdout


def results(text: str) -> dict[str, Any]:
    return {found["file"]: found for found in map(json.loads, text.splitlines())}


def reports(binary: Path, file: Path) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = json.loads(output(binary, "prolog", "--json", file))["errors"]
    return found


def holds(condition: bool, claim: str) -> bool:
    print("ok  " if condition else "FAIL", claim)
    return condition


def planted_bugs(binary: Path, folder: str, share: float) -> list[bool]:
    bad, good = (sorted((SHARED / folder).glob(f"*.{kind}.pl")) for kind in ("bad", "good"))
    found, alarms = (sum(bool(reports(binary, file)) for file in files) for files in (bad, good))
    return [
        holds(found >= share * len(bad) > 0, f"{found} of {len(bad)} bugs in {folder} are reported"),
        holds(bool(good) and alarms == 0, f"{alarms} of {len(good)} correct programs there are reported"),
    ]


def faults(binary: Path) -> list[bool]:
    def rules(name: str) -> set[str]:
        return {report["rule"] for report in reports(binary, SHARED / "faults" / name)}

    wanted = {file.name: {"syntax"} for file in (SHARED / "faults").glob("*.bad.pl")} | {
        "reader.pl": set(),
        "utf8.encoding.pl": set(),
        "latin1.encoding.pl": set(),
        "succeeding-goals.pl": {"type-mismatch"},
        "misspelt-directive.faulty.pl": {"undefined-predicate"},
        "missing-import.faulty.pl": {"missing-file", "possibly-undefined"},
        "unclosed-if.faulty.pl": {"unbalanced-if", "undefined-predicate", "syntax"},
        "undefined-export.faulty.pl": {"undefined-export"},
    }
    wrong = [name for name in wanted if rules(name) != wanted[name]]
    return [holds(not wrong, f"{len(wanted) - len(wrong)} of {len(wanted)} known faults are right {wrong or ''}")]


def built_ins() -> list[tuple[str, int]]:
    """The predicates that a goal can be an error for, with their arities."""
    text = (ROOT / "crates/subsolve-prolog/data/enforced.typ").read_text()
    text = re.sub(r"%.*|:- typeof (\w+:)?\(|\) is enforced\.", "", text)
    while (flat := re.sub(r"(\([^()]*)\([^()]*\)", r"\1", text)) != text:
        text = flat
    return [(name, arguments.count(",") + 1) for name, arguments in re.findall(r"(\w+|'\S+')\(([^()]*)\)", text)]


def clause(rng: random.Random, predicates: list[tuple[str, int]]) -> str:
    """Up to three goals that share variables."""

    def value(of_variables: float) -> str:
        return rng.choice("XYZ") if rng.random() < of_variables else f"({rng.choice(VALUES.split())})"

    def goal(of_variables: float) -> str:
        kind, values = rng.random(), [value(of_variables) for _ in range(5)]
        if kind < 0.15:
            return f"{values[0]} = {values[1]}"
        if kind < 0.22:
            return f"{rng.choice(['_', values[2]])} is {rng.choice(FUNCTIONS).format(*values)}"
        if kind < 0.27:
            arguments = rng.choice(["{}", "[]", "[{}]", "[{}, {}]"]).format(*values)
            return f"format({rng.choice(TEMPLATES)}, {arguments})"
        name, arity = rng.choice(predicates)
        return f"{name}({', '.join(values[:arity])})"

    count = rng.choice([1, 1, 2, 3])
    return f"goal :- {', '.join(goal(0.25 if count == 1 else 0.6) for _ in range(count))}.\n"


def generated_goals(binary: Path, count: int, seed: int) -> list[bool]:
    rng, predicates = random.Random(seed), [*built_ins(), ("own", 2), ("same", 2)]
    lines = [*OWN.splitlines(keepends=True), *(clause(rng, predicates) for _ in range(count))]
    with tempfile.TemporaryDirectory() as folder:
        # In a folder of their own, since some of the goals make files.
        file = Path(folder) / "own/goals.pl"
        file.parent.mkdir()
        file.write_text("".join(lines))
        found = reports(binary, file)
        succeeding = set(map(int, output("swipl", ORACLE, "--", "run", file, folder=file.parent).split()))
    errors = {report["line"] for report in found if report["severity"] == "error"}
    for line in sorted(errors & succeeding)[:40]:
        print(lines[line - 1], end="")
    is_telling = min(len(errors), len(succeeding)) > count / 40 and max(succeeding) > 0.99 * count
    claim = f"of {count} generated clauses, {len(succeeding)} succeed, {len(errors)} are errors"
    return [holds(is_telling and not errors & succeeding, f"{claim}, and {len(errors & succeeding)} are both")]


def reader(binary: Path, library: Path, files: list[str]) -> bool:
    printed = output(binary, "prolog", "--terms", library)
    parts = re.split(f"^% ({re.escape(str(library))}\\S*\\.pl)$", printed, flags=re.MULTILINE)
    with tempfile.TemporaryDirectory() as folder:
        pairs: list[str | Path] = []
        for index, (file, terms) in enumerate(zip(parts[1::2], parts[2::2], strict=True)):
            (ours := Path(folder) / f"{index}.pl").write_text(terms)
            pairs += [ours, file]
        verdicts = output("swipl", ORACLE, "--", "read", *pairs).splitlines()
    print("".join(f"     {line[:200]}\n" for line in verdicts if line != "same"), end="")
    agreeing = verdicts.count("same")
    return holds(
        agreeing >= len(files) - 8, f"{agreeing} of {len(files)} files are read as by SWI-Prolog, term for term"
    )


def library(binary: Path) -> list[bool]:
    goal = "absolute_file_name(swi(library), Folder, [file_type(directory)]), write(Folder)"
    folder = Path(output("swipl", "-g", goal, "-t", "halt"))
    one, several = (output(binary, "prolog", "--json", "--threads", threads, folder) for threads in ("1", "3"))
    ours = results(one)
    lines = {file: {report["line"] for report in found["errors"]} for file, found in ours.items()}
    known = [line in lines[f"{folder}/{name}.pl"] for name, bugs in KNOWN_BUGS.items() for line in bugs]
    others = sum(error["kind"] != "syntax" for found in ours.values() for error in found["errors"]) - sum(known)
    unknown = sum("unknown" in found for found in ours.values())
    return [
        reader(binary, folder, sorted(ours)),
        holds(all(known), f"{sum(known)} of {len(known)} known bugs in the library are reported"),
        holds(others <= 15, f"{others} other reports there, syntax aside"),
        holds(unknown == 0, f"{unknown} files are unknown"),
        holds(one == several, "one thread and three print the same bytes"),
    ]


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit("usage: check_prolog.py BINARY [SEED]")
    binary, seed = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1
    checks = planted_bugs(binary, "prolog", 1) + planted_bugs(binary, "prolog/wild", 0.8) + faults(binary)
    sys.exit(not all(checks + generated_goals(binary, 30_000, seed) + library(binary)))


if __name__ == "__main__":
    main()
