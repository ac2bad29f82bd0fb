"""Problem files, programs, and the manual's examples."""

import doctest
import tempfile
import unittest
from pathlib import Path

import subsolve

ROOT = Path(__file__).resolve().parents[3]


class Manual(unittest.TestCase):
    def test_the_examples_hold(self) -> None:
        for result in doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False), doctest.testmod(subsolve):
            self.assertEqual(result.failed, 0)
            self.assertGreater(result.attempted, 0)

    def test_the_installed_package_is_tested(self) -> None:
        self.assertNotIn(ROOT / "crates", Path(subsolve.__file__).parents)


class Problems(unittest.TestCase):
    def test_bytes_are_decoded_and_includes_are_found_beside_a_path(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "order.sub").write_text("type größe <: int", encoding="utf-16")
            Path(folder, "main.sub").write_bytes('include "order.sub"\r\ngröße ≤ \'a\r\n'.encode("utf-8-sig"))
            [answer] = subsolve.solve(Path(folder, "main.sub"))
        self.assertEqual(str(answer), "main: sat\n  'a = größe")

    def test_bad_input_has_its_place(self) -> None:
        with self.assertRaisesRegex(subsolve.Error, r"(?s)`nta`.*<text>:2:1"):
            subsolve.solve("type nat\nnta <: 'a")
        with self.assertRaises(FileNotFoundError):
            subsolve.solve(Path("missing.sub"))
        with self.assertRaisesRegex(ValueError, "timeout"):
            subsolve.solve("", timeout=-1)

    def test_recursive_overrides_the_file(self) -> None:
        text = "type list(+elem)\n'a = list('a)"
        self.assertEqual(subsolve.solve(text)[0].status, "unsat")
        ty = subsolve.solve(text, recursive=True)[0]["a"]
        self.assertEqual(ty, ty.args[0])
        self.assertEqual(str(ty), "'t1 where 't1 = list('t1)")

    def test_a_regular_set_has_an_automaton(self) -> None:
        [answer] = subsolve.solve("type low <: high\nhigh <: 'x[1]")
        state = answer.automaton[answer.automaton[0].next[1]]
        self.assertEqual(state.values, {"x": "high"})

    def test_an_answer_is_no_truth_value(self) -> None:
        with self.assertRaisesRegex(TypeError, "status"):
            bool(subsolve.solve("'a <: 'b")[0])


class Programs(unittest.TestCase):
    def test_let_decides_what_is_generalised(self) -> None:
        program = "let pair = let id x = x in (id 1 + 1, not (id true))"
        self.assertEqual(subsolve.infer(program).bindings[0].type, "int * bool")
        self.assertEqual(subsolve.infer(program, let="mono").status, "untypable")

    def test_a_term_follows_a_program(self) -> None:
        self.assertEqual(subsolve.infer("let one = 1", term="[one]").bindings[-1].type, "int list")

    def test_a_syntax_error_is_raised(self) -> None:
        with self.assertRaisesRegex(subsolve.Error, "<text>:1:"):
            subsolve.infer("let = 1")
