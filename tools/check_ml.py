#!/usr/bin/env python3
"""check_ml.py SUBSOLVE: holds `subsolve infer` against known verdicts and against OCaml.

Checks every verdict of ../shared/ml/programs.jsonl in each `--let` mode, that files of OCaml's standard library get
the types that `ocamlc -i` gives them, that OCaml accepts the type of every value in our prelude, that each other
value of its library is refused by name, and that random programs get OCaml's verdict.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ml_programs

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT.parent / "shared/ml/programs.jsonl"
PRELUDE = ROOT / "crates/subsolve-ml/src/prelude.ml"
RANDOM_PROGRAMS = 1000
INTERFACE_OF = ["ocamlc", "-w", "-a", "-i"]
# Those that use nothing that the language lacks.
LIBRARY_FILES = """list seq stack queue array complex bool char digest genlex int int32 int64 marshal nativeint
    parsing uchar unit camlinternalAtomic camlinternalLazy atomic callback float lazy obj random stdlib
    pervasives"""

# A variable is its name; anything else is a constructor with arguments.
Type = str | tuple[str, list["Type"]]
Abbreviations = dict[str, tuple[list[str], Type]]

TOKEN = re.compile(r"->|'_?\w+|[\w.']+|\S")


def parse_type(text: str) -> Type:
    tokens = [*TOKEN.findall(text), ""][::-1]

    def separated(separator: str, strength: int) -> list[Type]:
        parts = [read(strength)]
        while tokens[-1] == separator:
            tokens.pop()
            parts.append(read(strength))
        return parts

    def read(strength: int) -> Type:
        if strength == 0:
            *parameters, result = separated("->", 1)
            for parameter in reversed(parameters):
                result = ("->", [parameter, result])
            return result
        if strength == 1:
            items = separated("*", 2)
            return items[0] if len(items) == 1 else ("*", items)
        arguments: list[Type] = []
        if tokens[-1] == "(":
            tokens.pop()
            arguments = separated(",", 0)
            tokens.pop()
        elif tokens[-1].startswith("'"):
            arguments = [tokens.pop()]
        while tokens[-1][:1].isalpha():
            arguments = [(tokens.pop().removeprefix("Stdlib."), arguments)]
        return arguments[0]

    return read(0)


def normal_form(text: str, abbreviations: Abbreviations, module: str = "") -> Type:
    """Expands abbreviations, drops the modules before a name, and numbers the variables."""
    numbers: dict[str, str] = {}

    def expand(ty: Type, values: dict[str, Type], inside: frozenset[str]) -> Type:
        if isinstance(ty, str):
            return values.get(ty, ty)
        arguments = [expand(argument, values, inside) for argument in ty[1]]
        for name in (module + ty[0], ty[0]):
            if name in abbreviations and name not in inside:
                parameters, body = abbreviations[name]
                return expand(body, dict(zip(parameters, arguments, strict=True)), inside | {name})
        return (ty[0].rsplit(".")[-1], arguments)

    def renamed(ty: Type) -> Type:
        if isinstance(ty, str):
            return numbers.setdefault(ty, f"{'weak' if ty.startswith(chr(39) + '_') else 'any'}{len(numbers)}")
        return (ty[0], [renamed(argument) for argument in ty[1]])

    return renamed(expand(parse_type(text), {}, frozenset()))


def signature_items(text: str) -> Iterator[tuple[str, str]]:
    """Each declaration of an interface, or of the prelude, with the modules around it."""
    modules: list[str] = []
    text = re.sub(r"\(\* .*? \*\)|\[@+[^\]]*\]", "", text)
    for item in re.split(r"\s(?=(?:val|external|type|and|exception|module|end)\s)", f" {text} "):
        item = " ".join(item.split())
        if opened := re.match(r"module (\w+) [:=] (sig|struct)", item):
            modules.append(opened[1] + ".")
        elif item == "end":
            modules.pop()
        else:
            yield "".join(modules), item


def abbreviations_of(text: str) -> Abbreviations:
    found: Abbreviations = {}
    for module, item in signature_items(text):
        declared = re.match(r"(?:type|and) (.*?)(\w+) = ((?:[A-Z]\w*\.|[a-z'(])[^=]*)", item)
        if declared and not re.match(r"false|\(\)", declared[3]):
            body = re.sub(r"\bnode\b", "Seq.node", declared[3]) if module == "Seq." else declared[3]
            found[module + declared[2]] = (re.findall(r"'\w+", declared[1]), parse_type(body))
    return found


def check_library_file(binary: str, path: Path, folder: Path) -> Iterator[str]:
    copy = folder / f"copy_{path.name}"
    shutil.copy(path, copy)
    interface = subprocess.run([*INTERFACE_OF, copy], capture_output=True, text=True, check=True).stdout
    run = subprocess.run([binary, "infer", "--json", path], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        yield f"{path.name}: exit code {run.returncode}: {run.stderr[:300] or json.loads(run.stdout)['errors'][:2]}"
        return
    ours = {binding["name"]: binding for binding in json.loads(run.stdout)["bindings"]}
    abbreviations = abbreviations_of(PRELUDE.read_text()) | abbreviations_of(interface)
    values = 0
    for module, item in signature_items(interface):
        if declared := re.match(r'(?:val|external) (?:\( (\S+) \)|(\S+)) : (.*?)(?: = ".*)?$', item):
            name, values = module + (declared[1] or declared[2]), values + 1
            own = ours.get(name, {"type": "missing", "constraints": []})
            wanted = normal_form(declared[3], abbreviations, module)
            if own["constraints"] or normal_form(own["type"], abbreviations) != wanted:
                yield f"{path.name}: {name} : {own['type']}, but OCaml has {declared[3]}"
    print(f"{path.name}: {values} values")


def check_prelude(folder: Path) -> Iterator[str]:
    lines = []
    for module, item in signature_items(PRELUDE.read_text()):
        if declared := re.match(r"val (.*?) : (.*)", item):
            variables = " ".join(sorted(set(re.findall(r"'\w+", declared[2]))))
            scheme = f"{variables}. {declared[2]}" if variables else declared[2]
            opened = " ".join(f"open {name}" for name in module.split(".")[:-1])
            # The inner annotation lets OCaml leave out optional arguments.
            for name in declared[1].split(", "):
                lines.append(f"open struct {opened} let x : {scheme} = ({module}{name} : {declared[2]}) end")
    (folder / "prelude.ml").write_text("\n".join(lines))
    run = subprocess.run([*INTERFACE_OF, folder / "prelude.ml"], capture_output=True, text=True, check=False)
    print(f"prelude: {len(lines)} values")
    if run.returncode != 0:
        yield f"prelude: {run.stderr[-600:]}"


def check_missing_values(binary: str, library: Path) -> Iterator[str]:
    """A value that the prelude lacks must be refused. To call it undefined would be a wrong verdict."""
    declared = ((module, re.match(r"val (.*?) : ", item)) for module, item in signature_items(PRELUDE.read_text()))
    typed = {module + name for module, names in declared if names for name in names[1].split(", ")}
    refused = 0
    for source in sorted(library.glob("*.ml")):
        interface, module = source.with_suffix(".mli"), source.stem[0].upper() + source.stem[1:]
        if not interface.exists() or module.startswith("Camlinternal"):
            continue
        text = re.sub(r"(?s)\(\*.*?\*\)", "", interface.read_text())
        for name in re.findall(r"(?m)^(?:val|external) ([a-z_]\w*) ?:", text):
            if f"{module}.{name}".removeprefix("Stdlib.") not in typed:
                program = f"let _ = {module}.{name}"
                run = subprocess.run([binary, "infer", "-"], input=program, capture_output=True, text=True, check=False)
                refused += 1
                if run.returncode != 2:
                    yield f"{module}.{name}: exit code {run.returncode}"
    print(f"not in the prelude: {refused} values")


def check_programs(binary: str, folder: Path) -> Iterator[str]:
    programs = [json.loads(line) for line in PROGRAMS.read_text().splitlines()]
    for mode in ["mono", "plain", "constrained"]:
        known, slowest = [program for program in programs if program[mode]], 0.0
        for program in known:
            (folder / "program.ml").write_text(program["source"])
            started = time.monotonic()
            command = [binary, "infer", "--json", "--let", mode, str(folder / "program.ml")]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            slowest = max(slowest, time.monotonic() - started)
            status = json.loads(run.stdout)["status"] if run.stdout else run.stderr
            if status != program[mode]:
                yield f"{program['name']}, {mode}: {status}, expected {program[mode]}"
        print(f"--let {mode}: {len(known)} programs, the slowest in {slowest:.2f} s")


def check_random_programs(binary: str, folder: Path, seeds: range) -> Iterator[str]:
    paths = [folder / f"seed{seed}.ml" for seed in seeds]
    for seed, path in zip(seeds, paths, strict=True):
        path.write_text(ml_programs.program(seed))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        theirs = list(pool.map(lambda it: subprocess.run([*INTERFACE_OF, it], capture_output=True, check=False), paths))
    run = subprocess.run([binary, "infer", "--json", *paths], capture_output=True, text=True, check=False)
    ours = {answer["file"]: answer["status"] for answer in map(json.loads, run.stdout.splitlines())}
    for path, peer in zip(paths, theirs, strict=True):
        if (status := ours.get(str(path), "refused")) != ("untypable" if peer.returncode else "typable"):
            yield f"{path.name} is {status}:\n{path.read_text()}{peer.stderr.decode()}"
    print(f"random programs: {len(paths)}, of which OCaml accepts {sum(peer.returncode == 0 for peer in theirs)}")


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = sys.argv[1]
    library = Path(subprocess.run(["ocamlc", "-where"], capture_output=True, text=True, check=True).stdout.strip())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        faults = [*check_programs(binary, folder), *check_prelude(folder), *check_missing_values(binary, library)]
        faults += check_random_programs(binary, folder, range(RANDOM_PROGRAMS))
        for file in LIBRARY_FILES.split():
            faults += check_library_file(binary, library / f"{file}.ml", folder)
    print("\n".join(faults) or "all agree")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
