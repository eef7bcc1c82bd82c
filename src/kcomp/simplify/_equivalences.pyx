"""Equivalent literals. Each search stops after `effort` steps."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.sat._solver cimport UNSATISFIABLE, Solver, model_literal
from kcomp.simplify._reduced cimport Reduced

cdef enum:
    SWEEP_CONFLICTS = 100  # conflicts for one pair: twin gates take a few


def merge_equivalent(Reduced formula, Solver solver, int64_t effort):
    """Merge x and y where propagation takes x to y, and not x to not y."""
    cdef int64_t stop = solver.state.poller.steps + effort
    cdef vector[int] implied_by = vector[int](2 * formula.variables + 2, 0)
    cdef int variable, sign, lit
    cdef size_t i, start
    with nogil:
        for variable in range(1, formula.variables + 1):
            if solver.state.poller.steps > stop:
                break
            for sign in range(2):
                if solver.state.value[2 * variable] or formula.image[variable] != 2 * variable:
                    break
                start = solver.state.assigned
                if not solver.enter(2 * variable + sign):
                    solver.fix(2 * variable + 1 - sign)
                    break
                for i in range(start + 1, solver.state.assigned):
                    lit = solver.state.trail[i]
                    if sign == 0:
                        implied_by[lit] = variable
                    elif implied_by[lit ^ 1] == variable:
                        formula.merge(2 * variable + 1, lit)
                solver.state.backtrack(0)


def sweep(Reduced formula, Solver solver, int64_t effort):
    """Merge equivalent variables that propagation alone cannot show to be, such as twin gates.

    Equivalent variables change in the same models, so only those with one history are compared.
    Each failed comparison finds a model that tells more variables apart.
    """
    cdef int64_t stop = solver.state.poller.steps + effort
    cdef unordered_map[uint64_t, int] first_with
    cdef int variable, other, a, b
    cdef bint refined = True
    with nogil:
        while refined and solver.state.poller.steps < stop:
            refined = False
            first_with.clear()
            tick(solver.state.poller, 16 * formula.variables)
            for variable in range(1, formula.variables + 1):
                if solver.state.poller.steps > stop:
                    break
                if not solver.history[variable] or formula.image[variable] != 2 * variable:
                    continue
                other = first_with[solver.history[variable]]
                if not other or solver.history[other] != solver.history[variable]:
                    first_with[solver.history[variable]] = variable
                    continue
                a, b = model_literal(solver, variable), model_literal(solver, other)
                if excludes(solver, a, b ^ 1) and excludes(solver, a ^ 1, b):
                    formula.merge(a, b)
                refined |= solver.history[other] != solver.history[variable]


cdef int excludes(Solver solver, int a, int b) except -1 nogil:
    """Whether no model has both literals, as far as a little search can show."""
    return solver.allows_both(a, b, SWEEP_CONFLICTS) == UNSATISFIABLE
