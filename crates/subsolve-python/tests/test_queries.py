"""What a solver is asked beyond one solution: bounds, conflicts, joins, entailment and ranking."""

import unittest

import subsolve
from subsolve import Error, Order, Segment, Solver, Type, Unknown, function, record, tuple_of, variables, wildcard

DECLARATIONS = "type cat, dog <: pet, furry <: animal\ntype nat <: int <: real\ntype list(+elem), cell(=item)\n"
ORDER = Order(DECLARATIONS)
CAT, DOG, PET, FURRY, ANIMAL = (ORDER[name] for name in ["cat", "dog", "pet", "furry", "animal"])
NAT, INT, REAL, LIST, CELL = (ORDER[name] for name in ["nat", "int", "real", "list", "cell"])
A, B, C = variables("a b c")


def system(*constraints: subsolve.Constraint, order: Order = ORDER, recursive: bool = False) -> Solver:
    solver = Solver(order, recursive=recursive)
    solver.add(constraints)
    return solver


class Incremental(unittest.TestCase):
    def test_bounds_and_candidates_are_known_before_solving(self) -> None:
        solver = system(CAT <= A, A <= B, B <= PET, LIST(A) <= C)
        self.assertEqual((solver.bounds(B), solver.bounds(C)), (([CAT], [PET]), ([LIST(A)], [])))
        self.assertEqual(solver.candidates(B), [CAT, PET])

    def test_a_trial_is_exact_where_there_is_no_clash(self) -> None:
        solver = system(CAT <= A, DOG <= A, A <= PET, NAT <= C)
        self.assertEqual([solver.would_hold(A <= FURRY), solver.would_hold(A.equals(B))], [False, True])
        self.assertEqual(list(solver.solve().solution), ["a", "c"])
        with solver.trial():
            solver.add(A <= FURRY, origin="brush")
            self.assertEqual(solver.solve_since_push().core[-1], "brush")
        with self.assertRaisesRegex(Error, "nothing has been pushed"):
            solver.solve_since_push()

    def test_a_clash_is_seen_at_once(self) -> None:
        solver = system(REAL <= A)
        self.assertEqual((solver.has_clash(), solver.check()), (False, None))
        solver.add(A <= INT)
        found = solver.check()
        assert found
        self.assertEqual((solver.has_clash(), found.core), (True, [REAL <= A, A <= INT]))

    def test_a_recursive_solution_is_adopted(self) -> None:
        order = Order(DECLARATIONS + "types wildcards")
        for layer in [CELL(wildcard(below=A)), tuple_of(B, LIST(A))]:
            solved = system(A.equals(layer), order=order, recursive=True).solve()[A]
            other = Solver(order, recursive=True)
            other.add(C.equals(other.adopt(solved)))
            self.assertEqual(other.solve()[C], solved)
        finite = Solver(order)
        finite.adopt(solved, origin="import")
        self.assertEqual(finite.solve().core, ["import"])


class Conflicts(unittest.TestCase):
    def test_all_are_found(self) -> None:
        found = system(REAL <= A, CAT <= B, DOG <= B, A <= INT, B <= PET, B <= FURRY, NAT <= C).conflicts()
        self.assertEqual([each.kind for each in found], ["clash", "nothing between"])
        self.assertEqual((set(found[1].lower_bounds), set(found[1].upper_bounds)), ({CAT, DOG}, {PET, FURRY}))
        self.assertEqual(system(NAT <= A).conflicts(), [])

    def test_a_mismatch_has_the_whole_types_and_the_path(self) -> None:
        low, high = (LIST(tuple_of(A, CELL(item))) for item in [CAT, PET])
        for answer in [system(low <= high).solve(), subsolve.solve(f"{DECLARATIONS}{low} <: {high}")[0]]:
            assert answer.conflict and answer.conflict.mismatch
            mismatch = answer.conflict.mismatch
            self.assertEqual((mismatch.found, mismatch.wanted, mismatch.low, mismatch.high), (low, high, PET, CAT))
            path = [Segment("list", "elem", "+"), Segment("tuple", 1, "+"), Segment("cell", "item", "=")]
            self.assertEqual(mismatch.path, path)

    def test_a_missing_field_has_a_suggestion(self) -> None:
        found = system(record(length=NAT) <= record(lenght=A)).check()
        assert found and found.mismatch
        self.assertEqual((found.mismatch.label, found.mismatch.suggestion), ("lenght", "length"))

    def test_the_default_notation_tells_the_same_story(self) -> None:
        [found] = system(function(A, REAL) <= B, B <= function(CAT, C), C <= INT).conflicts()
        self.assertEqual(found.explain(subsolve.Notation()), (found.reason, found.steps))


class Lattice(unittest.TestCase):
    def test_joins_and_meets(self) -> None:
        solver = Solver(ORDER)
        self.assertEqual(solver.join(function(INT, NAT), function(REAL, INT)), function(INT, INT))
        self.assertEqual(solver.meet(record(x=INT), record(y=CAT)), record(x=INT, y=CAT))
        self.assertEqual([solver.join(CAT, DOG), solver.meet(PET, FURRY), solver.join(NAT, CAT)], [None] * 3)
        self.assertEqual(Solver(Order(DECLARATIONS + "types unions")).join(CAT, DOG), CAT | DOG)
        with self.assertRaisesRegex(Unknown, "free parts"):
            solver.join(A, NAT)

    def test_subtypes_may_be_recursive_or_have_variables(self) -> None:
        solver = system(A.equals(tuple_of(NAT, A)), B.equals(tuple_of(INT, B)), recursive=True)
        nats, ints = (solver.solve()[each] for each in [A, B])
        self.assertEqual([solver.is_subtype(nats, ints), solver.is_subtype(ints, nats)], [True, False])
        self.assertEqual(solver.join(nats, ints), ints)
        self.assertEqual([solver.is_subtype(LIST(A), LIST(A)), solver.is_subtype(A, B)], [True, False])
        self.assertTrue(solver.is_subtype(CAT | DOG, PET & FURRY))


class Implication(unittest.TestCase):
    def test_a_simplified_system_is_equivalent(self) -> None:
        middle = variables("m n")
        given = [LIST(A) <= middle[0], middle[0] <= middle[1], middle[1] <= LIST(B), B <= INT]
        simpler = system(*given).simplified(A, B)
        self.assertEqual(set(simpler), {A <= B, B <= INT})
        self.assertEqual(system(*simpler).entails(given, hidden=middle).status, "yes")

    def test_a_goal_that_does_not_follow_has_a_counterexample(self) -> None:
        solver = system(NAT <= A, A <= INT)
        self.assertEqual(solver.entails(A <= REAL).status, "yes")
        refuted = solver.entails(A <= NAT)
        self.assertEqual((refuted.status, refuted.counterexample), ("no", {"a": INT}))
        self.assertEqual(solver.entails(A <= NAT, timeout=0).reason, "timeout after 0 s")
        with self.assertRaisesRegex(Error, "cannot be hidden"):
            solver.entails(A <= NAT, hidden=[A])


class Choice(unittest.TestCase):
    def test_an_ambiguity_lists_its_solutions(self) -> None:
        solver = system(CAT <= A, DOG <= A)
        [(solutions, complete)] = solver.best_solutions()
        self.assertEqual(({each["a"] for each in solutions}, complete), ({PET, FURRY}, True))
        self.assertFalse(solver.best_solutions(limit=1)[0].complete)
        self.assertIsNone(solver.solve().optimality)
        solver.minimise(A)
        self.assertEqual(solver.solve().optimality, "one of several")

    def test_a_language_ranks_its_heads(self) -> None:
        order = Order(DECLARATIONS)
        solver = system(CAT <= A, DOG <= A, NAT <= B, NAT <= C, C <= NAT, order=order)
        self.assertEqual(solver.solve().solution, {"a": PET, "b": NAT, "c": NAT})
        with self.assertRaisesRegex(Error, "`list` is no constant"):
            order.widen(LIST)
        order.favour(FURRY)
        order.widen(NAT)
        self.assertEqual(solver.solve().solution, {"a": FURRY, "b": INT, "c": NAT})

    def test_an_alias_stands_for_its_body(self) -> None:
        order = Order(DECLARATIONS)
        with self.assertRaisesRegex(Error, "not declared"):
            order.alias("tree", Type("leaf"))
        tree = order.alias("tree", A | LIST(Type("tree")(A)), A)
        solver = Solver(order, recursive=True)
        self.assertEqual([solver.would_hold(LIST(LIST(each)) <= tree(INT)) for each in [NAT, REAL]], [True, False])
