"""Shorter clauses with the same models."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.sat._propagator cimport current_level
from kcomp.simplify._reduced cimport Reduced
from kcomp.sat._solver cimport UNKNOWN, UNSATISFIABLE, Solver

cdef enum:
    CONFLICT_LIMIT = 20  # conflicts for one literal
    LONGEST = 64  # a clause costs the square of its length
    FRUITLESS_SHARE = 6  # the pass ends once a sixth of its effort has found nothing


def strengthen(Reduced formula, Solver solver, int64_t effort):
    """Drop each literal that no model needs to satisfy its clause (Piette, Hamadi and Sais, 2008)."""
    cdef int64_t stop = formula.poller.steps + effort, bored = formula.poller.steps + effort // FRUITLESS_SHARE
    cdef Clauses clauses = formula.clauses, result = Clauses()
    cdef vector[int] lits
    cdef int index, size
    with nogil:
        for index in range(clause_count(clauses)):
            size = clause_size(clauses, index)
            lits.assign(clause_begin(clauses, index), clause_begin(clauses, index) + size)
            if 2 < size <= LONGEST and formula.poller.steps < min(stop, bored):
                shorten(solver, lits)
                if <int>lits.size() < size:
                    bored = formula.poller.steps + effort // FRUITLESS_SHARE
            result.add(lits.data(), lits.size())
    formula.clauses = result


cdef int shorten(Solver solver, vector[int]& lits) except -1 nogil:
    """The literals before `at` are needed, and stay false while each later one is tried."""
    cdef size_t at = 0, i
    cdef int level, answer
    while at < lits.size() and lits.size() > 2:
        level, answer = current_level(solver.state), UNKNOWN
        for i in range(at + 1, lits.size()):
            answer = falsify(solver, lits[i])
            if answer != 1:
                break
        else:
            answer = 1
        solver.state.backtrack(level)
        if answer == UNSATISFIABLE:
            lits.erase(lits.begin() + at)
            continue
        if at + 1 < lits.size():
            answer = falsify(solver, lits[at])
            if answer == UNSATISFIABLE:
                lits.resize(at + 1)
            if answer != 1:
                break
        at += 1
    solver.state.backtrack(0)
    return 0


cdef inline int falsify(Solver solver, int lit) except -1 nogil:
    if solver.state.value[lit]:
        return solver.state.value[lit] < 0
    return solver.assume(lit ^ 1, CONFLICT_LIMIT)
