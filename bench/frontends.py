#!/usr/bin/env python3
"""Measures the language server and the JavaScript package, and prints rows of `| work | beside | measured | target |`.

The row on WebAssembly needs `npm run build` first.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from measure import SHARED, TURNS, cost, ratio, row

ROOT = Path(__file__).resolve().parent.parent
LINES = 2000
# Prints the verdicts, and then the CPU time of each call. That of the first includes compiling the module.
IN_NODE = """
import { readFileSync } from "node:fs";
import { solve } from "subsolve";
const [, path, calls] = process.argv;
for (let call = 0; call < calls; call++) {
  const before = process.cpuUsage();
  const answers = solve(readFileSync(path), { path });
  const { user, system } = process.cpuUsage(before);
  if (call === 0) console.log(answers.map((answer) => answer.status).join(" "));
  console.log((user + system) / 1e6);
}
"""


class Editor:
    """One file, open in a server."""

    def __init__(self, binary: Path, path: Path) -> None:
        self.server = subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.text, self.version = path.as_uri(), path.read_text(), 0
        self.send("initialize", {"capabilities": {}}, id=0)
        self.send("initialized", {})
        item = {"uri": self.uri, "languageId": "", "version": 0, "text": self.text}
        self.send("textDocument/didOpen", {"textDocument": item})
        self.known = len(self.reports())

    def send(self, method: str, params: object, **more: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def reports(self) -> list[Any]:
        """The next ones on the present version."""
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split()[1])
            self.server.stdout.readline()
            params = json.loads(self.server.stdout.read(length)).get("params", {})
            if params.get("version") == self.version:
                return list(params["diagnostics"])

    def edit(self, faulty: str) -> float:
        """Adds a faulty line or takes it away, and gives the seconds until the reports say so."""
        self.version += 1
        is_faulty, started = self.version % 2, time.perf_counter()
        change = {"text": self.text + faulty.replace("NUMBER", str(self.version)) * is_faulty}
        file = {"uri": self.uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": file, "contentChanges": [change]})
        if len(self.reports()) != self.known + is_faulty:
            sys.exit(f"{self.uri}: the reports do not follow the edit")
        return time.perf_counter() - started

    def mebibytes(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.server.pid)])) / 1024

    def close(self) -> None:
        self.send("shutdown", None, id=1)
        self.send("exit", None)
        self.server.communicate()


def editing(binary: Path, folder: Path, quick: bool) -> None:
    goal = "absolute_file_name(swi(library), Folder, [file_type(directory)]), write(Folder)"
    library = Path(subprocess.check_output(["swipl", "-g", goal, "-t", "halt"], text=True))
    project = Path(shutil.copytree(library, folder / "library", ignore_dangling_symlinks=True))
    (project / "subsolve.toml").touch()
    files = sorted(project.rglob("*.pl"), key=lambda path: (abs(path.read_bytes().count(b"\n") - LINES), path))
    whole = statistics.median(cost(binary, "prolog", project).wall_seconds for _ in range(1 if quick else TURNS))
    faulty = "\nedited_NUMBER(N) :- length(NUMBER, N).\n"
    medians = []
    for path in files[: 1 if quick else 5]:
        editor = Editor(binary, path)
        medians.append(statistics.median(editor.edit(faulty) for _ in range(3 if quick else 21)))
        editor.close()
    work = f"`lsp`, reports after an edit, in the {len(medians)} files nearest to {LINES:,} lines"
    measured = f"{ratio(statistics.median(medians), whole)} of wall time; the slowest file {max(medians) / whole:.3g}×"
    row(work, f"`prolog` on the project's {len(files)} files", measured, "0.1×", max(medians) <= whole / 10)

    editor, count, sizes = Editor(binary, files[0]), 4 if quick else 1000, []
    for number in range(count):
        editor.edit(faulty)
        # A pause, in which the whole project is checked.
        if number % 50 == 1:
            editor.reports()
        sizes.append(editor.mebibytes())
    editor.close()
    early, late = max(sizes[: count // 4]), max(sizes[-count // 4 :])
    measured = f"{late / early:.2f}× ({late:.0f} MiB / {early:.0f} MiB)"
    row(f"`lsp`, peak memory in the last quarter of {count:,} edits", "the first", measured, "1×", late < 1.1 * early)


def webassembly(binary: Path, quick: bool) -> None:
    path = SHARED / ("real/numpy.sub" if quick else "java/calls.sub")
    command: list[str | Path] = [binary, "solve", "--json", "--threads", "1", path]
    lines = subprocess.run(command, capture_output=True, check=False).stdout.splitlines()
    node: list[str | Path] = ["node", "--input-type=module", "-e", IN_NODE, path, str(2 if quick else 1 + TURNS)]
    verdicts, *times = subprocess.check_output(node, cwd=ROOT, text=True).splitlines()
    if verdicts.split() != [json.loads(line)["status"] for line in lines]:
        sys.exit("WebAssembly gives other verdicts")
    first, *later = map(float, times)
    native = cost(*command, runs=len(later)).seconds
    for call, seconds in [("once it is compiled", min(later)), ("the first call, with compiling", first)]:
        work = f"the package's `solve` on `{path.name}` in Node, {call}"
        row(work, "`solve --json --threads 1`", ratio(seconds, native), "3×", seconds <= 3 * native)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--quick", action="store_true", help="a few edits and a small file, to see that it runs")
    parser.add_argument("--only", choices=["lsp", "wasm"])
    args = parser.parse_args()
    if args.only != "wasm":
        with tempfile.TemporaryDirectory() as folder:
            editing(args.binary, Path(folder).resolve(), args.quick)
    if args.only != "lsp":
        webassembly(args.binary, args.quick)


if __name__ == "__main__":
    main()
