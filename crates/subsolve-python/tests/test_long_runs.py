"""Timeouts, threads and Ctrl-C."""

import itertools
import signal
import threading
import unittest

import subsolve


def pigeons(holes: int) -> str:
    """One pigeon more than there are holes, and no two in the same hole: far too hard for a search.

    Two pigeons are apart if they meet a type `in_a_b` from its left and its right, and there is none with a = b.
    """
    lines = [f"type in{a}_{b} <: left{a}, right{b}, apart" for a, b in itertools.permutations(range(holes), 2)]
    lines += [f"type hole{a} <: left{a}, right{a}, hole" for a in range(holes)]
    lines += [f"type lefts <: left{a}\ntype rights <: right{a}" for a in range(holes)]
    for p, q in itertools.combinations(range(holes + 1), 2):
        left, right, both = f"'l{p}_{q}", f"'r{p}_{q}", f"'both{p}_{q}"
        lines += [f"hole :> 'p{p} <: {left} :> {both} <: {right} :> 'p{q} <: hole"]
        lines += [f"lefts <: {left}", f"rights <: {right}", f"{both} <: apart"]
    return "\n".join(lines)


class LongRuns(unittest.TestCase):
    def test_few_pigeons_are_refuted(self) -> None:
        self.assertEqual(subsolve.solve(pigeons(3))[0].status, "unsat")

    def test_a_timeout_is_unknown(self) -> None:
        [answer] = subsolve.solve(pigeons(16), timeout=0.1)
        self.assertEqual((answer.status, answer.reason), ("unknown", "timeout after 0.1 s"))
        self.assertEqual(subsolve.infer("let one = 1", timeout=0).status, "unknown")

    def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_solver(self) -> None:
        # A shell starts its background jobs with this signal ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        problem, ctrl_c = pigeons(16), threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
        with self.assertRaises(KeyboardInterrupt):
            ctrl_c.start()
            subsolve.solve(problem, timeout=None)
