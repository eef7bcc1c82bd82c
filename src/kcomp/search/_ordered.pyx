"""A simplified formula, renumbered for the search."""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.simplify._reduced cimport HIDDEN, Reduced


@cython.final
cdef class OrderedFormula:
    """Variables are numbered in `order`, and clauses by their last variable.

    In a dtree's group order, a component is then a few neighbouring words of a bit set.
    `order` and `depth` speak of the source's variables; `order` must list all that occur.
    """

    def __init__(self, Reduced source, order, depth):
        cdef vector[char] occurs = vector[char](source.variables + 1, False)
        cdef int variable, lit
        self.source = source
        for lit in source.clauses.lits:
            occurs[lit >> 1] = True
        self.inner.assign(source.variables + 1, 0)
        self.outer.push_back(0)
        for variable in order:
            if occurs.at(variable) and not self.inner[variable]:
                self.variables = self.inner[variable] = self.outer.size()
                self.outer.push_back(variable)
        for variable in self.outer:
            self.depth.push_back(depth[variable] if variable else 0)
            self.shown.push_back(source.role[variable] != HIDDEN)
            self.phase.push_back(source.phase[variable])
        self.clauses = renumbered(self, source.clauses)
        self.implied = renumbered(self, source.implied)

    def in_source_terms(self, Clauses clauses):
        cdef Clauses result = clauses.copy()
        cdef size_t i
        result.largest = self.source.variables
        for i in range(result.lits.size()):
            result.lits[i] = 2 * self.outer[result.lits[i] >> 1] + (result.lits[i] & 1)
        return result

    def hidden(self):
        return [variable for variable in range(1, self.variables + 1) if not self.shown[variable]]


cdef Clauses renumbered(OrderedFormula problem, Clauses clauses):
    """Implied clauses over a variable that no longer occurs are left out."""
    cdef vector[pair[int, int]] ranked
    cdef vector[int] lits
    cdef Clauses result = Clauses()
    cdef int index, i, last
    cdef size_t at
    for index in range(clause_count(clauses)):
        last = 0
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            if not problem.inner[clauses.lits[i] >> 1]:
                break
            last = max(last, problem.inner[clauses.lits[i] >> 1])
        else:
            ranked.push_back(pair[int, int](last, index))
    sort(ranked.begin(), ranked.end())
    for at in range(ranked.size()):
        index = ranked[at].second
        lits.clear()
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            lits.push_back(2 * problem.inner[clauses.lits[i] >> 1] + (clauses.lits[i] & 1))
        sort(lits.begin(), lits.end())
        tick(problem.source.poller, 16 * lits.size())
        result.add(lits.data(), lits.size())
    return result
