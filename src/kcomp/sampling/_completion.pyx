"""Extending a model of the support to the variables that it defines."""

cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.sat._propagator cimport current_level
from kcomp.sat._solver cimport SATISFIABLE, Solver


@cython.final
cdef class Completion:
    """`solver` has a model of the whole formula. Gates follow by propagation, and anything else by a search."""

    cdef Solver solver
    cdef vector[int] wanted

    def __init__(self, Solver solver, vector[int] wanted):
        self.solver, self.wanted = solver, wanted

    def extend(self, vector[int] model):
        """The literals of the `wanted` variables, or None if the formula has no model with these."""
        cdef int variable
        if not self.assume(model):
            return None
        if self.solver.state.assigned == <size_t>self.solver.state.variables:
            return [variable * self.solver.state.value[2 * variable] for variable in self.wanted]
        return [variable * (1 - 2 * self.solver.model[variable]) for variable in self.wanted] if self.search() else None

    cdef int assume(self, vector[int]& model) except -1:
        cdef int literal, lit, value
        self.solver.state.backtrack(0)
        tick(self.solver.state.poller, model.size() + self.wanted.size())
        for literal in model:
            lit = 2 * abs(literal) + (literal < 0)
            value = self.solver.state.value.at(lit)
            if value < 0 or not (value or self.solver.enter(lit)):
                return False
        return True

    cdef int search(self) except -1:
        """A repair of the last model would not see the solver's XORs, so with those every variable is decided."""
        cdef int variable
        if self.solver.theory is not None and current_level(self.solver.state):
            for variable in range(1, self.solver.state.variables + 1):
                if not self.solver.state.value[2 * variable]:
                    self.solver.learner.order.insert(variable)
        return self.solver.allows_trail(-1) == SATISFIABLE
