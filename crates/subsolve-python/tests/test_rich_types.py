"""Unions, intersections, wildcards, marked records and aliases."""

import unittest

import subsolve
from subsolve import Order, Solver, Variable, function, marked_record, variant, wildcard

DECLARATIONS = """types unions
types intersections
types wildcards
type cat, dog, cell(=item)
alias maybe(t) = 't | dog
"""


class RichTypes(unittest.TestCase):
    def test_a_join_may_be_a_union(self) -> None:
        order, x = Order(DECLARATIONS), Variable("x")
        solver = Solver(order)
        solver.add(order["cat"] <= x, order["dog"] <= x)
        self.assertEqual(solver.solve()[x], order["cat"] | order["dog"])
        with self.assertRaisesRegex(subsolve.Error, "a wildcard stands only"):
            solver.add(x <= wildcard())
        solver.add(x <= order["maybe"](order["cat"]))
        self.assertEqual(solver.solve().status, "sat")

    def test_they_print_as_they_are_read(self) -> None:
        order = Order(DECLARATIONS)
        cat, dog, cell = order["cat"], order["dog"], order["cell"]
        for ty in [
            variant(a=cat | dog, b=function(cat | dog, cat | dog)),
            cell(wildcard(below=cat | dog)),
            cell(wildcard()) & function(cat, dog),
            marked_record({"x": cat | dog, "y": dog}, exact=True, optional=["x"], mutable=["y"]),
        ]:
            [read] = subsolve.solve(f"{DECLARATIONS}'x = {ty}")
            solver = Solver(order)
            solver.add(read["x"].equals(ty))
            self.assertEqual((solver.solve().status, read["x"].marks), ("sat", ty.marks), ty)
