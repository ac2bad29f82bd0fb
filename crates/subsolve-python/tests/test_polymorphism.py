"""Rigid variables, overloads and schemes."""

import unittest

from subsolve import Constraint, Error, Order, Overload, Scheme, Solver, Type, function, record, variables

DECLARATIONS = "type nat <: int <: real\ntype ord(-t)\ntype text <: ord(text)\ntype list(+elem)"
ORDER = Order(DECLARATIONS)
NAT, INT, REAL, TEXT, ORD, LIST = (ORDER[name] for name in ["nat", "int", "real", "text", "ord", "list"])
A, B, T, U = variables("a b T U")


def scheme(solver: Solver, ty: Type, *constraints: Constraint) -> Scheme:
    solver.enter_level()
    solver.add(constraints)
    return solver.generalise(ty)


class Declared(unittest.TestCase):
    def test_a_rigid_variable_is_known_by_its_bounds(self) -> None:
        solver = Solver(ORDER)
        with solver.trial():
            u, t = solver.rigids([U, T], U <= T, T <= ORD(T))
            self.assertEqual(
                [solver.would_hold(each) for each in [u <= ORD(u), t <= u, TEXT <= t]], [True, False, False]
            )
            solver.add(u <= A)
            self.assertEqual(solver.solve()[A], u)
        with self.assertRaisesRegex(Error, "`T` is not declared"):
            solver.add(t <= A)

    def test_faulty_bounds_are_refused(self) -> None:
        order = Order(DECLARATIONS)
        solver = Solver(order)
        for bounds, cause in [
            ([REAL <= T, T <= INT], "no type lies between"),
            ([T <= U], "not to be rigid"),
            ([LIST(T) <= LIST(INT)], "alone on one side"),
            ([T <= LIST], "takes 1 argument"),
        ]:
            with self.assertRaisesRegex(Error, cause):
                solver.rigids([T], bounds)
        self.assertEqual(solver.rigids([T], NAT <= T), [Type("T")])
        order.constructor("T")
        with self.assertRaisesRegex(Error, "is a rigid variable"):
            solver.solve()

    def test_a_rigid_variable_stays_in_its_level(self) -> None:
        solver = Solver(ORDER)
        outer = solver.fresh()
        solver.enter_level()
        solver.add(outer.equals(solver.rigids([T])[0]))
        self.assertEqual([each.kind for each in solver.conflicts()], ["escape"])

    def test_each_call_has_its_own_variables(self) -> None:
        solver, largest = Solver(ORDER), Overload(function(LIST(T), T), T <= ORD(T))
        first = solver.call(largest)
        solver.add(first.type <= function(LIST(TEXT), A))
        self.assertEqual(solver.solve().solution[first.arguments["T"].head], TEXT)
        solver.add(solver.call(largest, origin="largest").type <= function(LIST(INT), B), origin="ints")
        self.assertEqual(solver.solve().core, ["largest", "ints"])

    def test_the_most_specific_overload_is_chosen(self) -> None:
        overloads = [Overload(function(each, each)) for each in [REAL, INT, T]]
        for argument, best in [(NAT, 1), (REAL, 0), (TEXT, 2)]:
            self.assertEqual(Solver(ORDER).most_specific(overloads, function(argument, A)), [overloads[best]])
        self.assertEqual(Solver(ORDER).most_specific(overloads[:2], function(TEXT, A)), [])


class Inferred(unittest.TestCase):
    def test_a_scheme_is_simplified_and_used_at_several_types(self) -> None:
        solver = Solver(ORDER)
        same = scheme(solver, function(A, B), A <= B)
        self.assertEqual(str(same), "'_1 -> '_1")
        solver.add(solver.instantiate(same) <= function(NAT, A), solver.instantiate(same) <= function(TEXT, B))
        self.assertEqual((solver.solve()[A], solver.solve()[B]), (NAT, TEXT))

    def test_its_constraints_are_copied_with_the_origin_of_the_use(self) -> None:
        solver = Solver(ORDER)
        negate = scheme(solver, function(A, A), A <= REAL)
        self.assertEqual(str(negate), "'_1 -> '_1 where '_1 <: real")
        solver.add(solver.instantiate(negate, origin="negate") <= function(TEXT, B), origin="call")
        self.assertEqual(solver.solve().core, ["negate", "call"])

    def test_older_variables_stay_free(self) -> None:
        solver = Solver(ORDER)
        outer = solver.fresh()
        constant = scheme(solver, function(A, outer))
        self.assertEqual((constant.free, constant.type.args[1]), ([outer], outer))
        solver.enter_level()
        weak = solver.generalise(function(A, A), quantify="nothing")
        solver.add(solver.instantiate(weak) <= function(each, each) for each in [NAT, TEXT])
        self.assertEqual((len(weak.free), solver.solve().status), (1, "unsat"))

    def test_a_recursive_type_is_an_equation(self) -> None:
        solver = Solver(ORDER, recursive=True)
        stream = scheme(solver, A, A.equals(record(next=A)))
        solver.add(solver.instantiate(stream) <= record(next=record(next=B)))
        self.assertEqual(str(solver.solve()[B]), "'t1 where 't1 = {next: 't1}")
        self.assertEqual(stream.constraints, [stream.type.equals(record(next=stream.type))])

    def test_schemes_are_compared(self) -> None:
        solver = Solver(ORDER)
        same, widening = scheme(solver, function(A, A)), scheme(solver, function(NAT, INT))
        self.assertEqual(
            [solver.is_more_general(same, widening), solver.is_more_general(widening, same)], [True, False]
        )
        self.assertFalse(solver.is_more_general(same, widening, by="substitution"))

    def test_constraints_are_hypotheses(self) -> None:
        solver = Solver(ORDER)
        narrow, wide = (scheme(solver, function(A, A), A <= bound) for bound in [INT, REAL])
        self.assertTrue(solver.is_more_general(wide, narrow))
        self.assertFalse(solver.is_more_general(narrow, wide))

    def test_slips_are_refused_and_leave_the_solver_usable(self) -> None:
        solver = Solver(ORDER)
        with solver.trial():
            gone = scheme(solver, function(A, A))
            with self.assertRaisesRegex(Error, "no level has been entered"):
                solver.generalise(NAT)
            solver.enter_level()
            with self.assertRaisesRegex(Error, "cannot hold an `instance`"):
                solver.add(A.instance_below(NAT))
        with self.assertRaisesRegex(Error, "has ended"):
            solver.instantiate(gone)
        with self.assertRaisesRegex(Error, "another solver"):
            Solver(ORDER).instantiate(gone)
        with self.assertRaisesRegex(TypeError, "expected a Type"):
            solver.bounds("a")  # type: ignore[arg-type]
        self.assertEqual(solver.solve().status, "sat")
