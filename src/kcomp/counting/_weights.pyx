"""A weighted count as what the search makes of its trace, in floating point."""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport Span
from kcomp.search._ordered cimport OrderedFormula
from kcomp.queries._numbers cimport Wide, Wides
from kcomp.simplify._reduced cimport SHOWN


@cython.final
cdef class WeightBuilder(Builder):
    """`shares` maps the input's literals to weights of 0 or more that sum to 1, so a free variable is worth 1."""

    cdef vector[Wide] weights  # by literal of the problem
    cdef vector[Wide] products
    cdef Wide one, number

    def __init__(self, OrderedFormula problem, shares):
        cdef Wides given = Wides(problem.source.original.back(), shares)
        cdef int variable, sign
        self.one.set(1, 0)
        for variable in problem.outer:
            for sign in range(2):
                self.weights.push_back(self.one)
                if problem.source.role[variable] >= SHOWN:
                    self.weights[self.weights.size() - 1] = given.weights[2 * problem.source.original[variable] + sign]

    def take(self, vector[int] cube):
        """What a finished search has left, times the weights of the literal codes that it ran under."""
        cdef Wides reader = Wides(0, {})
        reader.values.assign(1, self.products[0])
        for lit in cube:
            reader.values[0].multiply(self.weights[lit])
        return reader[0]

    cdef void clear(self) noexcept:
        self.products.clear()

    cdef int open(self) except -1 nogil:
        self.products.push_back(self.one)
        return 0

    cdef int add_literals(self, vector[int]& lits, vector[int]& free) except -1 nogil:
        cdef int lit
        for lit in lits:
            self.products.back().multiply(self.weights[lit])
        return 0

    cdef int add_result(self, Span result) except -1 nogil:
        cdef Wide factor
        memcpy(&factor, result.words, sizeof(Wide))
        self.products.back().multiply(factor)
        return 0

    cdef void discard(self) noexcept nogil:
        self.products.pop_back()

    cdef int close(self, int lit, bint both) except -1 nogil:
        self.number = self.products.back()
        self.products.pop_back()
        if both:
            self.number.add(self.products.back())
            self.products.pop_back()
        return self.publish()

    cdef int clause(self, vector[int]& lits) except -1 nogil:
        """A sum over the first literal that holds: 1 less the weight of the one counter-model could cancel."""
        cdef int lit
        self.number.set(0, 0)
        for lit in lits:
            self.number.multiply(self.weights[lit ^ 1])
            self.number.add(self.weights[lit])
        return self.publish()

    cdef list value_at(self, size_t depth):
        cdef size_t i
        self.number = self.products[depth]
        self.publish()
        return [self.result.words[i] for i in range(self.result.size)]

    cdef int publish(self) except -1 nogil:
        self.result = Span(<uint32_t*>&self.number, sizeof(Wide) // 4)
        return 0
