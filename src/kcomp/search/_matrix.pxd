from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller

cdef enum:
    MOST_WORDS = 64  # of a set of variables, since rows on the stack have a fixed size


cdef class BitMatrix:
    cdef Poller poller
    cdef int variables, long_clauses
    cdef int words, clause_words  # of a set of variables, and of a set of long clauses
    cdef vector[uint64_t] forced  # by literal: the variables that binary clauses then make true, and those made false
    cdef vector[uint64_t] adjacent  # by variable: those that share a binary clause with it
    cdef vector[uint64_t] containing  # by literal: its long clauses
    cdef vector[uint64_t] members  # by long clause: its variables, and those of them that are positive
    cdef vector[uint64_t] shown, touched
    cdef vector[double] bonus, score, length_weight
    cdef bint has_hidden, has_binaries
    cdef vector[int] implied
    cdef vector[int] consequences  # of the part, which the last choice found in place of a decision
    cdef double first_share  # of the work under the last literal chosen and its negation, as a guess

    cdef int assign(self, uint64_t* part, int lit) except -1 nogil
    cdef int drop_pure(self, uint64_t* part) except -1 nogil
    cdef int take_component(self, uint64_t* part, uint64_t* component) except -1 nogil
    cdef bint has_shown(self, const uint64_t* part) noexcept nogil
    cdef int choose(self, const uint64_t* part, bint among_shown) except -1 nogil
