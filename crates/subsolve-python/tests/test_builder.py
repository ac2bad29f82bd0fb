"""Orders, types and solvers that are built call by call."""

import collections.abc
import itertools
import numbers
import unittest

import subsolve
from subsolve import Error, Order, Solver, Type, Variable, function, record, tuple_of, variables, variant

ORDER = Order("type nat <: int <: real\ntype text, list(+elem)")
NAT, INT, REAL, TEXT, LIST = (ORDER[name] for name in ["nat", "int", "real", "text", "list"])
A, B = variables("a, b")


def solved(*constraints: subsolve.Constraint, order: Order = ORDER) -> subsolve.Answer:
    solver = Solver(order)
    solver.add(constraints)
    return solver.solve()


class Types(unittest.TestCase):
    def test_text_reads_back_as_the_same_type(self) -> None:
        ty = function(
            function(NAT, INT), record({"a b": tuple_of(NAT, LIST(TEXT))}), variant(no=record(), yes=variant())
        )
        self.assertEqual(str(ty), '(nat -> int) -> {"a b": (nat, list(text))} -> [no: {} | yes: []]')
        self.assertEqual(subsolve.solve(f"type nat, int, text, list(+elem)\n'x = {ty}")[0]["x"], ty)
        self.assertEqual({solved(A.equals(ty))[A]}, {ty})

    def test_depth_costs_no_stack(self) -> None:
        deep = NAT
        for _ in range(20_000):
            deep = LIST(deep)
        found = solved(deep <= A)[A]
        self.assertTrue(found == deep and str(found).count("list") == 20_000)

    def test_shared_parts_stay_shared(self) -> None:
        doubled = NAT
        for _ in range(80):
            doubled = tuple_of(doubled, doubled)
        self.assertLess(len(str(solved(doubled <= A)[A])), 5000)

    def test_a_free_variable_is_a_variable(self) -> None:
        self.assertIsInstance(solved(A <= B)[A], Variable)

    def test_slips_are_refused(self) -> None:
        with self.assertRaisesRegex(TypeError, "a <= b, b <= c"):
            solved(NAT <= A <= INT)
        with self.assertRaisesRegex(TypeError, "equals"):
            solved(A == NAT)  # type: ignore[arg-type]
        with self.assertRaisesRegex(TypeError, "must be a Type"):
            LIST(int)  # type: ignore[arg-type]


class Solvers(unittest.TestCase):
    def test_a_refused_constraint_leaves_the_solver_usable(self) -> None:
        solver = Solver(ORDER, recursive=True)
        solver.add(A.equals(LIST(A)))
        faulty = [
            (LIST, "takes 1 argument, but is given 0"),
            (Type("new"), "not declared"),
            (solver.solve()[A], "itself"),
        ]
        for ty, cause in faulty:
            with self.assertRaisesRegex(Error, cause):
                solver.add(B <= ty)
        self.assertEqual(list(solver.solve().solution), ["a"])

    def test_a_core_is_minimal_and_tells_a_story(self) -> None:
        answer = solved(A <= B, B <= REAL, TEXT <= A, NAT <= INT)
        self.assertEqual((answer.core, answer.minimal), ([A <= B, B <= REAL, TEXT <= A], True))
        self.assertEqual(answer.steps[0].origin, TEXT <= A)

    def test_pop_takes_back_or_keeps(self) -> None:
        solver = Solver(ORDER)
        solver.push()
        solver.add(NAT <= A)
        solver.push()
        solver.add(A <= B, B <= TEXT)
        solver.pop()
        solver.pop(keep=True)
        self.assertEqual(solver.solve().solution, {"a": NAT})
        with self.assertRaisesRegex(Error, "nothing has been pushed"):
            solver.pop()

    def test_preferences_choose_among_solutions(self) -> None:
        solver = Solver(ORDER)
        solver.add(INT <= A, B <= INT)
        solver.maximise(A)
        solver.minimise(B)
        self.assertEqual(solver.solve().solution, {"a": REAL, "b": NAT})

    def test_an_instance_is_found(self) -> None:
        uses = [function(NAT, INT), function(TEXT, TEXT)]
        self.assertEqual(solved(*(function(A, A).instance_below(use) for use in uses)).status, "sat")
        self.assertEqual(solved(*(function(A, A) <= use for use in uses)).status, "unsat")


class Orders(unittest.TestCase):
    def test_an_order_may_grow_under_a_solver(self) -> None:
        order = Order()
        cat, dog = order.constants("cat dog")
        solver = Solver(order)
        solver.add(cat <= A, dog <= A)
        self.assertEqual(solver.solve().status, "unsat")
        order.add_top(order.constructor("any"))
        self.assertEqual(solver.solve()[A], order["any"])

    def test_a_bottom_is_below_a_top(self) -> None:
        order = Order()
        bottom, top, one = order.constants("bottom top one")
        order.add_top(top)
        order.add_bottom(bottom)
        self.assertEqual(solved(A <= one, A <= record(), A <= top, order=order)[A], bottom)

    def test_a_supertype_has_given_arguments(self) -> None:
        order = Order("type key, value")
        table, seq = order.constructor("table", k="=", v="+"), order.constructor("seq", elem="+")
        order.add(table <= seq(tuple_of(*variables("k v"))))
        self.assertEqual(str(solved(table(order["key"], order["value"]) <= seq(A), order=order)[A]), "(key, value)")

    def test_a_cycle_is_refused(self) -> None:
        order = Order()
        hen, egg = order.constants("hen egg")
        order.add(hen <= egg, egg <= hen)
        with self.assertRaisesRegex(Error, "cycle"):
            Solver(order)

    def test_classes_are_ordered_as_issubclass_says_where_that_is_an_order(self) -> None:
        abstract = [getattr(collections.abc, name) for name in collections.abc.__all__]
        classes = [object, bool, int, float, str, list, tuple, dict, numbers.Real, numbers.Integral, *abstract]
        order = Order.from_classes(*classes)
        for low, high in itertools.product(classes, classes):
            is_below = solved(order[low] <= order[high], order=order).status == "sat"
            holds_for_all = all(issubclass(lower, high) for lower in classes if issubclass(lower, low))
            self.assertEqual(is_below, holds_for_all, (low, high))
        self.assertEqual((str(order[tuple]), order.class_of(order[tuple])), ("builtins.tuple", tuple))
