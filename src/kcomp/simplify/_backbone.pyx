"""The literals that hold in every model."""

cimport cython
from libc.stdint cimport int64_t

from kcomp.sat._solver cimport UNKNOWN, UNSATISFIABLE, Solver, model_literal

cdef enum:
    CONFLICT_LIMIT = 1000  # conflicts for one literal
    MOST_UNDECIDED = 3  # after this many tests ran out of conflicts, the rest would too


def unchanged(Solver solver):
    """The variables that have had one value in all models so far."""
    cdef int variable
    return [variable for variable in range(1, solver.state.variables + 1) if not solver.history[variable]]


def fix_backbone(Solver solver, int64_t effort, int64_t conflict_limit=CONFLICT_LIMIT):
    """Fix them, within `effort` steps. A variable seen with both values needs no test. True if none is left open."""
    cdef Backbone tests = Backbone(solver, conflict_limit)
    return tests.run(effort) and not tests.undecided


@cython.final
cdef class Backbone:
    """The tests of one solver's variables, in turns."""

    cdef Solver solver
    cdef int64_t conflict_limit
    cdef int tested, undecided

    def __init__(self, Solver solver, int64_t conflict_limit=CONFLICT_LIMIT):
        self.solver, self.conflict_limit = solver, conflict_limit

    def run(self, int64_t effort):
        """Go on for about `effort` steps; true once no further test is worth making."""
        cdef Solver solver = self.solver
        cdef int64_t stop = solver.state.poller.steps + effort
        cdef int lit, answer
        with nogil:
            while self.tested < solver.state.variables and self.undecided < MOST_UNDECIDED:
                if solver.state.poller.steps > stop:
                    break
                self.tested += 1
                if solver.history[self.tested] or solver.state.value[2 * self.tested]:
                    continue
                lit = model_literal(solver, self.tested)
                answer = solver.assume(lit ^ 1, self.conflict_limit)
                self.undecided += answer == UNKNOWN
                if answer == UNSATISFIABLE:
                    solver.fix(lit)
                elif not solver.units.empty():
                    solver.fix(solver.units.back())
                solver.state.backtrack(0)
        return self.tested == solver.state.variables or self.undecided == MOST_UNDECIDED
