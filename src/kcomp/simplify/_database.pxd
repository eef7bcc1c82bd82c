cimport cython
from libc.stdint cimport int8_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


@cython.final
cdef class Database:
    cdef Poller poller
    cdef Clauses clauses
    cdef vector[int8_t] deleted
    cdef vector[uint64_t] signature  # by clause: a bit for each variable, modulo 64
    cdef vector[vector[int]] occurrences  # by variable; may list deleted clauses
    cdef vector[int] uses  # by variable: the live clauses that it is in
    cdef vector[int] touched  # variables whose clauses have changed, until the caller clears it
    cdef int subsuming  # clauses from here on have yet to be tried against the others

    cdef int add(self, const int* lits, int size) except -1 nogil
    cdef int remove(self, int index) except -1 nogil
    cdef void compact(self, int variable) noexcept nogil
    cdef int is_subsumed(self, vector[int]& lits) except -1 nogil
    cdef int subsume_all(self, long stop) except -1 nogil
    cdef int subsume_with(self, int index) except -1 nogil
    cdef Clauses live(self)
