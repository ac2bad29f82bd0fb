"""Timing a command, keeping its inputs, and printing a row of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
TURNS = 7


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    wall_seconds: float
    mebibytes: float


def cost(
    *command: str | Path, output: Path = Path(os.devnull), runs: int = 1, verdicts: tuple[int, ...] = (0, 1)
) -> Cost:
    """The CPU time, wall time and peak memory of the quickest run. Stops if the command gives no verdict."""

    def once() -> Cost:
        start = time.perf_counter()
        with output.open("wb") as file, subprocess.Popen(command, stdout=file) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in verdicts:
            sys.exit(f"no verdict from: {' '.join(map(str, command))}")
        return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024)

    return min(once() for _ in range(runs))


def in_turns(*sides: Callable[[], Cost], runs: int = TURNS) -> list[tuple[Cost, ...]]:
    """The runs of each side. Taking turns keeps a slow spell of the machine from falling on one side alone."""
    return list(zip(*([side() for side in sides] for _ in range(runs))))


@dataclass
class Bench:
    subsolve: Path
    folder: Path
    quick: bool

    @property
    def size(self) -> int:
        return 10_000 if self.quick else 1_000_000

    @property
    def api(self) -> Path:
        return self.subsolve.with_name("subsolve-bench")

    def generated(self, tool: Path, *arguments: str | int) -> Path:
        path = self.folder / "-".join(map(str, [tool.name, *arguments, ".sub"]))
        if not path.exists():
            cost(tool, *map(str, arguments), output=path)
        return path

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def in_turns(self, *sides: Callable[[], Cost], runs: int = TURNS) -> list[tuple[Cost, ...]]:
        return in_turns(*sides, runs=1 if self.quick else runs)

    def least(self, *commands: list[str | Path], runs: int = 3) -> list[Cost]:
        """The quickest run of each command. The last one's output is kept."""
        sides = (partial(cost, self.subsolve, *words, output=self.folder / "answers") for words in commands)
        return [min(runs) for runs in self.in_turns(*sides, runs=runs)]

    def is_sat(self, path: Path) -> bool:
        return subprocess.call([self.subsolve, "solve", "--no-solution", path], stdout=subprocess.DEVNULL) == 0

    def answered(self, key: str) -> list[str]:
        """The words under a key of the last output. It is not loaded, since a child's peak memory starts at ours."""
        command: list[str | Path] = ["grep", "-o", f'"{key}":"[a-z-]*"', self.folder / "answers"]
        found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        return [line.split('"')[3] for line in found.splitlines()]

    def through_api(self, *arguments: str | Path) -> list[float]:
        """The three figures that a mode of `subsolve-bench` prints."""
        return [float(word) for word in subprocess.check_output([self.api, *arguments], text=True).split()]


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.995 else f"{seconds * 1000:.3g} ms"


def ratio(ours: float, theirs: float) -> str:
    return f"{ours / theirs:.3g}× ({duration(ours)} / {duration(theirs)})"


def row(work: str, beside: str, measured: str, target: str, met: bool = True) -> None:
    print(f"| {work} | {beside} | {measured} | {target}{'' if met else ': **missed**'} |", flush=True)
