cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._column cimport Column
from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses
from kcomp.sat._solver cimport Solver

cdef enum:
    MOST_IN_MASK = 63


cdef struct Member:
    uint64_t variables  # masks over the scope
    uint64_t negated


@cython.final
cdef class Samples:
    cdef Solver solver
    cdef Poller poller
    cdef Clauses scopes
    cdef readonly int count
    cdef int blocks
    cdef double unseen
    cdef uint64_t random
    cdef vector[int] order
    cdef vector[vector[Column]] false_in
    cdef vector[vector[Member]] members
    cdef vector[uint64_t] tokens, rest_tokens
    cdef vector[Column] rests, signatures
    cdef vector[int] slots
    cdef vector[uint32_t] seen
    cdef vector[unsigned char] times

    cdef int make_room(self, int wanted) except -1
    cdef inline void note(self, int variable, bint is_false) noexcept nogil
    cdef int draw_one(self) except -1 nogil
    cdef int add_cut(self, int scope, uint64_t inside) except -1 nogil
    cdef double take_bits(self) except -1 nogil
    cdef double distinct(self) noexcept nogil
