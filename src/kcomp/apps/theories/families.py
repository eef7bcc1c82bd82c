"""Formulas of difference logic for experiments."""

import random

from kcomp.apps.theories.problem import DifferenceLogic

_LARGEST = 100


def temporal(n: int, rng: random.Random, clauses: int) -> DifferenceLogic:
    """A random disjunctive temporal problem (Stergiou and Koubarakis, 2000)."""

    def atom() -> str:
        (x, y), number = rng.sample(range(1, n + 1), 2), rng.randint(-_LARGEST, _LARGEST)
        return f"(<= (- x{x} x{y}) {number if number >= 0 else f'(- {-number})'})"

    lines = ["(set-logic QF_IDL)", *(f"(declare-const x{i} Int)" for i in range(1, n + 1))]
    lines += [f"(assert (or {atom()} {atom()}))" for _ in range(clauses)]
    return DifferenceLogic("\n".join([*lines, "(check-sat)\n"]))
