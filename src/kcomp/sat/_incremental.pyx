"""Many questions to one solver, with clauses added between them. Each is a whole search, and no repair."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport from_dimacs, to_dimacs
from kcomp.sat._propagator cimport NO_REASON, assign, current_level
from kcomp.sat._solver cimport SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver, model_literal


def solve_under(Solver solver, vector[int] assumptions, int64_t conflict_limit=-1):
    """Whether a model has these literals, or None after `conflict_limit` conflicts."""
    cdef int answer = UNSATISFIABLE, variable
    with nogil:
        if enter_all(solver, assumptions):
            for variable in range(1, solver.state.variables + 1):
                solver.learner.order.insert(variable)
            answer = solver.search(conflict_limit)
            solver.refuted = answer == UNSATISFIABLE and current_level(solver.state) == 0
            if answer == SATISFIABLE:
                solver.keep_model(0)
        solver.state.backtrack(0)
    return None if answer == UNKNOWN else answer == SATISFIABLE


def add_clause(Solver solver, vector[int] literals):
    """No variable may come twice."""
    cdef vector[int] lits
    cdef int literal
    for literal in literals:
        if solver.state.value[from_dimacs(literal)] > 0:
            return
        if solver.state.value[from_dimacs(literal)] == 0:
            lits.push_back(from_dimacs(literal))
    if lits.size() > 1:
        solver.state.attach(lits.data(), lits.size(), 0)
    elif lits.size():
        assign(solver.state, lits[0], NO_REASON)
    else:
        solver.refuted = True


def model_over(Solver solver, vector[int] variables):
    cdef int variable
    return [to_dimacs(model_literal(solver, variable)) for variable in variables]


def inherit(Solver solver, Solver earlier):
    """Start from what was active in a solver for much the same formula."""
    solver.phase, solver.learner.bump = earlier.phase, earlier.learner.bump
    solver.learner.order.score = earlier.learner.order.score


cdef int enter_all(Solver solver, vector[int]& assumptions) except -1 nogil:
    """Open a level for each; false on a conflict."""
    cdef int lit
    solver.has_model = False
    for lit in solver.units:
        solver.refuted |= solver.state.value[lit] < 0
        if solver.state.value[lit] == 0:
            assign(solver.state, lit, NO_REASON)
    solver.units.clear()
    solver.refuted = solver.refuted or not solver.propagate()
    for lit in assumptions:
        lit = from_dimacs(lit)
        if solver.refuted or solver.state.value[lit] < 0:
            return False
        if solver.state.value[lit] == 0:
            solver.state.decide(lit)
            if not solver.propagate():
                return False
    return not solver.refuted
