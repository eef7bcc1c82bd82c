cimport cython
from libc.stdint cimport int8_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


cdef struct Watch:
    int blocker
    int clause


@cython.final
cdef class Prover:
    cdef Poller poller
    cdef object oracle
    cdef Clauses clauses
    cdef vector[vector[Watch]] watches  # by literal: clauses to visit when it becomes false
    cdef vector[int8_t] value  # by literal: 1 true, -1 false, 0 unknown
    cdef vector[int] trail, place  # `place` is by variable, in the trail
    cdef vector[int] given  # the literals of the trail that propagation did not find
    cdef vector[size_t] levels
    cdef vector[int] scratch
    cdef size_t head

    cdef int watch(self, vector[int]& lits) except -1 nogil
    cdef inline int assign(self, int lit) except -1 nogil
    cdef int propagate(self) except -1 nogil
    cdef int visit(self, int falsified) except -1 nogil
    cdef void shorten(self, size_t size) noexcept nogil
    cdef int decide(self, int lit) except -1 nogil
    cdef int suppose(self, int lit) except -1 nogil
    cdef void undo(self) noexcept nogil
    cdef int establish(self, int lit) except -1 nogil
    cdef int implies(self, const int* lits, size_t size) except -1 nogil
    cdef int ask(self, const int* lits, size_t size) except -1 with gil
