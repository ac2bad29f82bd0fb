#!/usr/bin/env python3
"""Measures how the output of `subsolve reduce` grows, and `solve` on reduced QBFs beside DepQBF.

Prints rows of `| work | beside | measured | target |`.
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import cost, duration, ratio, row

# DepQBF's exit codes for true and false, and ours for unknown.
VERDICTS = (0, 1, 3, 10, 20)


def cnf(variables: int) -> str:
    rng = random.Random(variables)
    clauses = (rng.sample(range(1, variables + 1), 3) for _ in range(4 * variables))
    lines = (" ".join(str(rng.choice([name, -name])) for name in clause) + " 0\n" for clause in clauses)
    return f"p cnf {variables} {4 * variables}\n" + "".join(lines)


def qbf(variables: int, seed: int = 0) -> str:
    """Quantifiers alternate, "all" first. A clause has one universal and two existentials; about half are true."""
    rng, count = random.Random(seed), variables + 2
    text = f"p cnf {variables} {count}\n" + "".join(f"{'ea'[name % 2]} {name} 0\n" for name in range(1, variables + 1))
    for _ in range(count):
        clause = [rng.randrange(1, variables + 1, 2), *rng.sample(range(2, variables + 1, 2), 2)]
        text += " ".join(str(rng.choice([name, -name])) for name in clause) + " 0\n"
    return text


def ring(size: int) -> str:
    return "types recursive\ntype a <: b\n" + "".join(f"'x{at} <: 'x{(at + 1) % size} -> a\n" for at in range(size))


def instances(size: int) -> str:
    return "type a <: b\n" + "".join(f"instance 'x{at} -> a <: 'x{at + 1} -> 'y{at + 1}\n" for at in range(size))


def lambda_term(size: int) -> str:
    return "let main f x = " + "f (" * size + "x" + ")" * size


def lets(size: int) -> str:
    return "let f0 x = x\n" + "".join(f"let f{at + 1} x = f{at} (f0 x)\n" for at in range(size))


# The input with its ending, the target, and the degree of the polynomial.
GROWTH: list[tuple[str, Callable[[int], str], str, str, int]] = [
    ("a CNF", cnf, "cnf", "sub", 1),
    ("a QBF", qbf, "qdimacs", "sub", 2),
    ("a QBF", qbf, "qdimacs", "regular", 2),
    ("a ring of recursive types", ring, "sub", "regular", 2),
    ("a ring of recursive types", ring, "sub", "ml", 1),
    ("a chain of instances", instances, "sub", "ml", 1),
    ("a term", lambda_term, "ml", "sub", 1),
    ("a chain of lets", lets, "ml", "semi", 2),
]


def growth(binary: Path, folder: Path) -> None:
    for name, make, ending, target, degree in GROWTH:
        source, result = folder / f"input.{ending}", folder / "result"
        sizes = []
        for size in [20, 200]:
            source.write_text(make(size))
            cost(binary, "reduce", source, "--to", target, output=result)
            sizes.append((source.stat().st_size, result.stat().st_size))
        (small_in, small_out), (large_in, large_out) = sizes
        measured = f"{large_out / small_out:.1f}× the bytes out, for {large_in / small_in:.1f}× in"
        met = large_out / small_out <= 1.2 * (large_in / small_in) ** degree
        wanted = ["linear", "quadratic"][degree - 1]
        row(f"`reduce --to {target}`, {name} of size 200", "itself at size 20", measured, wanted, met)


def against_depqbf(binary: Path, variables: int, count: int, folder: Path) -> None:
    formula, problem, answer = (folder / name for name in ["formula.qdimacs", "problem.sub", "answer"])
    ours, theirs, statuses = [], [], []
    for seed in range(count):
        formula.write_text(qbf(variables, seed))
        theirs.append(cost("depqbf", formula, output=answer, verdicts=VERDICTS).seconds)
        wanted = answer.read_text().strip().lower()
        reducing = cost(binary, "reduce", formula, "--to", "sub", output=problem)
        solving = cost(binary, "solve", "--json", "--no-solution", problem, output=answer, verdicts=VERDICTS)
        ours.append(reducing.seconds + solving.seconds)
        statuses.append(json.loads(answer.read_text())["status"])
        if statuses[-1] not in (wanted, "unknown"):
            sys.exit(f"{statuses[-1]}, but DepQBF says {wanted}:\n{formula.read_text()}")
    work = f"{count} random QBFs of {variables} variables ({statuses.count('sat')} true), `reduce --to sub` and `solve`"
    measured = f"median {ratio(statistics.median(ours), statistics.median(theirs))}; slowest {duration(max(ours))}"
    unknown = statuses.count("unknown")
    measured += f"; {unknown} unknown" if unknown else ""
    row(work, "`depqbf` on the formula", measured, "20 variables in 60 s", variables > 20 or not unknown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--quick", action="store_true", help="a few small formulas, to see that it runs")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        growth(args.binary, Path(folder))
        for variables in [6] if args.quick else [10, 20, 26]:
            against_depqbf(args.binary, variables, 3 if args.quick else 10, Path(folder))


if __name__ == "__main__":
    main()
