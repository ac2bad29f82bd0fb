#!/usr/bin/env python3
"""Measures `subsolve infer` beside OCaml's type checker, and prints rows of `| work | beside | measured | target |`."""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path

from measure import SHARED, cost, ratio, row

# With an order, inference can no longer be unification.
ORDER = "type int <: float\n"


def measure_shape(binary: Path, shape: str, sizes: list[int], folder: Path) -> None:
    ours, theirs = folder / "ours.ml", folder / "theirs.ml"
    before = None
    for lines in sizes:
        program = subprocess.check_output([SHARED / "tools/ml-workload", shape, str(lines)], text=True)
        ours.write_text(ORDER + program)
        theirs.write_text(program)
        own = cost(binary, "infer", ours, runs=3)
        peer = cost("ocamlc", "-w", "-a", "-stop-after", "typing", "-c", theirs)
        measured = f"{ratio(own.seconds, peer.seconds)}; {own.mebibytes:.0f} MiB / {peer.mebibytes:.0f} MiB"
        met = 2 * own.seconds <= peer.seconds and own.mebibytes < peer.mebibytes
        if before:
            measured += f"; {own.seconds / before:.1f}× a tenth"
            met &= own.seconds <= 15 * before
        work = f"`infer`, `ml-workload {shape}`, {lines:,} lines"
        row(work, "`ocamlc -stop-after typing`", measured, "0.5×, less memory, linear", met)
        before = own.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--quick", action="store_true", help="small programs, to see that it runs")
    args = parser.parse_args()
    # OCaml recurses on the length of a program.
    largest_stack = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (largest_stack, largest_stack))
    with tempfile.TemporaryDirectory() as folder:
        for shape in ["library", "deep", "wide"]:
            measure_shape(args.binary, shape, [1_000] if args.quick else [10_000, 100_000], Path(folder))


if __name__ == "__main__":
    main()
