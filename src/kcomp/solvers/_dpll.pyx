"""DPLL (Davis, Logemann and Loveland, 1962): propagation and backtracking, with no learning."""

from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.sat._propagator cimport Propagator
from kcomp.simplify._reduced cimport Reduced
from kcomp.sat._solver cimport Solver


def dpll(Reduced formula):
    """Signs by variable, 1 for false, or None."""
    cdef Solver solver = formula.solver()
    cdef Propagator state = solver.state
    cdef Clauses clauses = formula.clauses
    cdef vector[double] weight
    cdef vector[int] untried  # by level: the other literal, or 0 once it has been tried
    cdef int lit = 0
    cdef bint refuted = solver.refuted
    with nogil:
        while not refuted:
            if state.propagate():
                lit = heaviest_literal(state, clauses, weight)
                if not lit:
                    break
                untried.push_back(lit ^ 1)
            else:
                while not untried.empty() and not untried.back():
                    untried.pop_back()
                refuted = untried.empty()
                if refuted:
                    break
                lit, untried[untried.size() - 1] = untried.back(), 0
                state.backtrack(untried.size() - 1)
            state.decide(lit)
    return None if refuted else [int(state.value[2 * v] <= 0) for v in range(formula.variables + 1)]


cdef int heaviest_literal(Propagator state, Clauses clauses, vector[double]& weight) except -1 nogil:
    """Jeroslow and Wang's two-sided rule (1990), or 0 if every clause is satisfied."""
    cdef int index, i, left, lit, best = 0
    cdef double record = 0
    tick(state.poller, clauses.lits.size() + state.variables)
    weight.assign(2 * state.variables + 2, 0)
    for index in range(clause_count(clauses)):
        left = 0
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            if state.value[clauses.lits[i]] > 0:
                break
            left += state.value[clauses.lits[i]] == 0
        else:
            for i in range(clauses.starts[index], clauses.starts[index + 1]):
                weight[clauses.lits[i]] += 1.0 / (1 << 2 * min(left, 15))
    for lit in range(2, weight.size(), 2):
        if state.value[lit] == 0 and weight[lit] + weight[lit + 1] > record:
            record, best = weight[lit] + weight[lit + 1], lit + (weight[lit + 1] > weight[lit])
    return best
