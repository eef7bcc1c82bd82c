"""Quantified formulas for experiments."""

from kcomp.apps.qbf.problem import QBF
from kcomp.cnf.generators import parity_gates


def parity(n: int) -> QBF:
    """The parity of x1 to xn differs from z, whatever z is. That is false (Beyersdorff, Chew and Janota, 2015)."""
    last, universal = 2 * n - 1, 2 * n
    clauses = [*parity_gates(n), [last, universal], [-last, -universal]]
    return QBF([("e", range(1, n + 1)), ("a", [universal]), ("e", range(n + 1, last + 1))], clauses)
