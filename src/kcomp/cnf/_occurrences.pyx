"""The clauses that each variable occurs in."""

cimport cython

from kcomp.cnf._clauses cimport Clauses, clause_count


@cython.final
cdef class Occurrences:
    """Variable v is in `clauses[starts[v]:starts[v + 1]]`, ascending, once for each time it is written."""

    def __init__(self, Clauses formula, int variables):
        cdef int index, i, variable
        self.starts.assign(variables + 3, 0)
        for i in formula.lits:
            self.starts[(i >> 1) + 2] += 1
        for variable in range(variables + 2):
            self.starts[variable + 1] += self.starts[variable]
        self.clauses.resize(formula.lits.size())
        for index in range(clause_count(formula)):
            for i in range(formula.starts[index], formula.starts[index + 1]):
                variable = formula.lits[i] >> 1
                self.clauses[self.starts[variable + 1]] = index
                self.starts[variable + 1] += 1
