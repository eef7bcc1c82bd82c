cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.cnf._clauses cimport Clauses
from kcomp.search._matrix cimport BitMatrix


# The variables that a long clause has in one word.
cdef struct Piece:
    uint64_t variables
    uint64_t positive
    int word


@cython.final
cdef class ChoiceMatrix(BitMatrix):
    cdef vector[uint64_t] loud  # the variables that satisfy or force something when true, and those that do when false
    cdef vector[Piece] pieces
    cdef vector[int] starts  # by long clause, in `pieces`
    cdef vector[double] looseness
    cdef vector[uint64_t] shortening  # by literal: the long clauses in which it or its binary clauses rule a value out
    cdef vector[int64_t] chances, splits  # by the size of a part: how often one was met, and how often one fell apart

    cdef int find_shortening(self, Clauses clauses) except -1
    cdef bint is_choice(self, int clause) noexcept
    cdef double mean_degree(self, int clause, vector[int]& degree) noexcept
    cdef inline bint spread(self, uint64_t* part, uint64_t* assigned, int lit) noexcept nogil
    cdef bint seems_connected(self, const uint64_t* part) noexcept nogil
    cdef inline bint borders(self, int clause, const uint64_t* part, const uint64_t* reached) noexcept nogil
    cdef inline int values_left(self, int clause, const uint64_t* variables) noexcept nogil
    cdef inline int first_value(self, int clause, const uint64_t* variables) noexcept nogil
