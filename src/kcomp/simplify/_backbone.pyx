"""The literals that hold in every model."""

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
    cdef int64_t stop = solver.state.poller.steps + effort
    cdef int variable, lit, answer, undecided = 0
    with nogil:
        for variable in range(1, solver.state.variables + 1):
            if solver.state.poller.steps > stop or undecided == MOST_UNDECIDED:
                undecided += 1
                break
            if solver.history[variable] or solver.state.value[2 * variable]:
                continue
            lit = model_literal(solver, variable)
            answer = solver.assume(lit ^ 1, conflict_limit)
            undecided += answer == UNKNOWN
            if answer == UNSATISFIABLE:
                solver.fix(lit)
            elif not solver.units.empty():
                solver.fix(solver.units.back())
            solver.state.backtrack(0)
    return not undecided
