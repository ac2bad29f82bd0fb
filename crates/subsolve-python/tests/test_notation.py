"""Types and conflicts in a caller's own syntax."""

import unittest

from subsolve import Layout, Notation, Order, Solver, Type, Variable, function, wildcard

ORDER = Order("type Cat <: Pet\ntype Null, List(=E)")
CAT, PET, NULL, LIST, X = ORDER["Cat"], ORDER["Pet"], ORDER["Null"], ORDER["List"], Variable("T1")


class Kotlin(Notation):
    def layout(self, ty: Type) -> Layout:
        if ty.head == "|":
            return Layout((ty.args[0], 1), "?")
        if ty.head == "fn":
            return Layout("(", ty.args[0], ") -> ", ty.args[1], precedence=0)
        if ty.head == "+":
            return Layout("out ", ty.args[0])
        return Layout(ty.head, "<", *Layout.separated(ty.args, ", "), ">") if ty.args else Layout(ty.head)

    def name(self, number: int) -> str:
        return f"T{number}"


class Notations(unittest.TestCase):
    def test_parentheses_follow_precedence(self) -> None:
        ty = function(LIST(wildcard(below=PET)) | NULL, function(X, X) | NULL)
        self.assertEqual(Kotlin().show(ty), "(List<out Pet>?) -> ((T1) -> T1)?")

    def test_a_recursive_type_gets_a_name_that_is_not_taken(self) -> None:
        solver = Solver(ORDER, recursive=True)
        solver.add(X.equals(LIST(X)))
        self.assertEqual(Kotlin().show(function(X, solver.solve()[X])), "(T1) -> T2 where T2 = List<T2>")

    def test_a_conflict_is_told_in_it(self) -> None:
        solver = Solver(ORDER)
        solver.add(LIST(CAT) <= X, origin=1)
        solver.add(X <= PET | NULL, origin=2)
        message, steps = solver.conflicts()[0].explain(Kotlin())
        self.assertTrue(message.startswith("`List<Cat>` flows through `T1`, and must be below `Pet?`"), message)
        self.assertEqual(steps[1], (2, "it must be below `Pet?`"))
