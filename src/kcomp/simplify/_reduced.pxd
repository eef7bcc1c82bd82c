cimport cython
from libc.stdint cimport int8_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses
from kcomp.sat._solver cimport Solver


# Variable 0 stands for the constants.
cdef enum:
    TRUE = 0
    FALSE = 1
    ELIMINATED = -1

# What a variable means to the count.
cdef enum:
    HIDDEN = 0
    SHOWN = 1


@cython.final
cdef class Reduced:
    cdef readonly int variables
    cdef readonly Clauses clauses
    cdef readonly Poller poller
    cdef Clauses implied
    cdef vector[int] original, image
    cdef vector[int8_t] role, phase

    cpdef Solver solver(self)
    cdef int resolve(self, int lit) noexcept nogil
    cdef bint merge(self, int a, int b) noexcept nogil
    cdef Clauses rewritten(self, Clauses clauses)
