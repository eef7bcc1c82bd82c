"""Variables that are functions of others, by Padoa's test (Lagniez, Lonca and Marquis, 2016).

Take two copies of the formula that agree on a set of variables. The set defines v if the copies cannot
differ in v. A test that runs out of conflict_limit counts as undefined.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.sat._propagator cimport current_level
from kcomp.sat._solver cimport SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver, model_literal
from kcomp.simplify._reduced cimport DEFINED, HIDDEN, SHOWN, WEIGHTED, Reduced

cdef enum:
    CONFLICT_LIMIT = 300  # conflicts for one variable: a gate takes a few
    MOST_UNDECIDED = 12  # each costs its whole conflict_limit, and such variables come in crowds


def find_defined(Reduced formula, int64_t effort):
    """Mark the hidden variables that the shown ones define."""
    cdef Twins twins = Twins(formula)
    with nogil:
        twins.mark_hidden(formula.poller.steps + effort)


def shrink_support(Reduced formula, int64_t effort):
    """For a count: mark as defined each unweighted shown variable that the remaining ones define."""
    cdef Twins twins = Twins(formula)
    with nogil:
        twins.mark_shown(formula.poller.steps + effort)


@cython.final
cdef class Twins:
    """Variable v's twin is v + n, and the variable v + 2n, if true, ties them together."""

    cdef Reduced formula
    cdef Poller poller
    cdef Solver solver
    cdef int n
    cdef vector[int] uses, occurring

    def __init__(self, Reduced formula):
        cdef Clauses doubled = formula.clauses.copy(), own = formula.clauses
        cdef vector[int] lits
        cdef int index, i, variable, n = formula.variables
        self.formula, self.poller, self.n = formula, formula.poller, n
        self.uses.assign(n + 1, 0)
        for index in range(clause_count(own)):
            lits.clear()
            for i in range(own.starts[index], own.starts[index + 1]):
                lits.push_back(own.lits[i] + 2 * n)
                self.uses[own.lits[i] >> 1] += 1
            doubled.add(lits.data(), lits.size())
        lits.resize(3)
        for variable in range(1, n + 1):
            if self.uses[variable]:
                self.occurring.push_back(variable)
                for i in range(2):
                    lits[0], lits[1], lits[2] = 2 * variable + i, 2 * (variable + n) + 1 - i, self.tie(variable) ^ 1
                    doubled.add(lits.data(), 3)
        self.solver = Solver(doubled, 3 * n, self.poller)
        for variable in range(1, n + 1):
            self.solver.phase[variable] = self.solver.phase[variable + n] = formula.phase[variable]
        self.solver.start(-1)
        self.make_alike()

    cdef inline int tie(self, int variable) noexcept nogil:
        return 2 * (variable + 2 * self.n)

    cdef int make_alike(self) except -1 nogil:
        """Copy the first half of the model to the second, which gives a model that has every tie."""
        cdef int variable
        tick(self.poller, self.occurring.size())
        for variable in self.occurring:
            self.solver.model[variable + self.n] = self.solver.model[variable]
            self.solver.model[variable + 2 * self.n] = 0
        return 0

    cdef int can_differ(self, int variable) except -1 nogil:
        """The copies are interchangeable, so one sign is enough, and the model's own needs no search."""
        cdef int lit = model_literal(self.solver, variable)
        return self.solver.allows_both(lit, (lit ^ 1) + 2 * self.n, CONFLICT_LIMIT)

    cdef int mark_hidden(self, int64_t stop) except -1 nogil:
        cdef vector[char] differs = vector[char](self.n + 1, False)
        cdef int variable, other, answer, undecided = 0
        for variable in self.occurring:
            if self.formula.role[variable] != HIDDEN:
                self.solver.fix(self.tie(variable))
        for variable in self.occurring:
            if self.poller.steps > stop or undecided == MOST_UNDECIDED:
                break
            if self.formula.role[variable] != HIDDEN or differs[variable]:
                continue
            answer = self.can_differ(variable)
            undecided += answer == UNKNOWN
            if answer == UNSATISFIABLE:
                self.formula.role[variable] = DEFINED
                self.solver.model[variable + 2 * self.n] = 0
                self.solver.fix(self.tie(variable))
            elif answer == SATISFIABLE:
                tick(self.poller, self.occurring.size())
                for other in self.occurring:
                    differs[other] |= self.solver.model[other] != self.solver.model[other + self.n]
        return 0

    cdef int mark_shown(self, int64_t stop) except -1 nogil:
        """Variables in few clauses go first, as they are the ones that can then be eliminated."""
        cdef vector[pair[int, int]] waiting
        cdef vector[int] levels  # by place in `waiting`: the level below its tie
        cdef int variable, answer, undecided = 0
        for variable in self.occurring:
            if self.formula.role[variable] == WEIGHTED:
                self.solver.fix(self.tie(variable))
            elif self.formula.role[variable] == SHOWN:
                waiting.push_back(pair[int, int](-self.uses[variable], variable))
        sort(waiting.begin(), waiting.end())
        while not waiting.empty() and self.poller.steps < stop and undecided < MOST_UNDECIDED:
            while levels.size() < waiting.size():
                variable = waiting[levels.size()].second
                levels.push_back(current_level(self.solver.state))
                if self.solver.state.value[self.tie(variable)] == 0:
                    self.solver.enter(self.tie(variable))
            variable = waiting.back().second
            self.solver.state.backtrack(levels.back())
            waiting.pop_back()
            levels.pop_back()
            answer = self.can_differ(variable)
            undecided += answer == UNKNOWN
            self.make_alike()
            if answer == UNSATISFIABLE:
                self.formula.role[variable] = DEFINED
            else:
                self.solver.fix(self.tie(variable))
                levels.clear()
        return 0
