"""Which variable of a component to decide."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.search._components cimport Component, Components, Rows
from kcomp.search._ordered cimport OrderedFormula
from kcomp.sat._learner cimport Learner


@cython.final
cdef class Branching:
    """Score = occurrences + conflict activity - `depth_weight` * depth (Korhonen and Jarvisalo, 2021).

    With a weight above any other score this is the strict rule: a component's highest variables are
    in the separator of the lowest dtree node that covers it.
    """

    def __init__(
        self, OrderedFormula problem, Components components, Learner learner,
        double depth_weight, double activity_weight,
    ):
        cdef int variable
        cdef vector[uint64_t] everything = vector[uint64_t](
            max(components.variables.size(), components.clauses.size()), ~(<uint64_t>0)
        )
        self.components, self.learner, self.activity_weight = components, learner, activity_weight
        self.shown.assign(components.variables.size(), 0)
        for variable in range(problem.variables + 1):
            self.shown[variable >> 6] |= bit(variable) if problem.shown[variable] else 0
            self.bonus.push_back(-depth_weight * problem.depth[variable])
            self.ceiling.push_back(
                overlap(components.neighbours, variable, everything.data())
                + overlap(components.clauses_of_variable, variable, everything.data())
            )

    cdef bint has_shown(self, Component component) noexcept nogil:
        cdef int i
        for i in range(component.first_word, component.end_word):
            if self.components.variable_words[i].bits & self.shown[self.components.variable_words[i].index]:
                return True
        return False

    cdef void keep_shown(self, vector[int]& lits) noexcept nogil:
        cdef size_t i, kept = 0
        for i in range(lits.size()):
            lits[kept] = lits[i]
            kept += self.shown[lits[i] >> 7] & bit(lits[i] >> 1) != 0
        lits.erase(lits.begin() + kept, lits.end())

    cdef int choose(self, Component component) noexcept nogil:
        """The best shown variable of a loaded component."""
        cdef double record = -INFINITY, score, scale = self.activity_weight / self.learner.bump
        cdef const double* activity = self.learner.order.score.data()
        cdef int i, index, variable, best = 0
        cdef uint64_t bits
        for i in range(component.first_word, component.end_word):
            index = self.components.variable_words[i].index
            bits = self.components.variable_words[i].bits & self.shown[index]
            while bits:
                variable = 64 * index + lowest_bit(bits)
                bits &= bits - 1
                score = self.bonus[variable] + scale * activity[variable]
                if score + self.ceiling[variable] <= record:
                    continue
                score += overlap(self.components.neighbours, variable, self.components.variables.data())
                score += overlap(self.components.clauses_of_variable, variable, self.components.clauses.data())
                if score > record:
                    record, best = score, variable
        return best


cdef inline int overlap(Rows rows, int row, const uint64_t* dense) noexcept nogil:
    cdef int i, total = 0
    for i in range(rows.starts[row], rows.starts[row + 1]):
        total += count_bits(rows.words[i].bits & dense[rows.words[i].index])
    return total
