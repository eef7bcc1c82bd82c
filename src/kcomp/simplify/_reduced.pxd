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

# What a variable means to the count. Of two equivalent variables, the one that is later here stays.
cdef enum:
    HIDDEN = 0
    DEFINED = 1  # hidden, but a function of the shown variables, so a search may decide it
    SHOWN = 2
    WEIGHTED = 3  # shown, with two different weights, so no count may eliminate it


@cython.final
cdef class Reduced:
    cdef readonly int variables
    cdef vector[int] given  # the variables that the input shows
    cdef readonly Clauses clauses
    cdef readonly Poller poller
    cdef Clauses implied
    cdef vector[int] original, image
    cdef vector[int8_t] role, phase

    cpdef Solver solver(self)
    cdef int resolve(self, int lit) noexcept nogil
    cdef bint merge(self, int a, int b) noexcept nogil
    cdef Clauses rewritten(self, Clauses clauses)
