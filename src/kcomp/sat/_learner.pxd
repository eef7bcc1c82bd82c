cimport cython
from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from kcomp.base._heap cimport Heap
from kcomp.sat._propagator cimport Propagator


@cython.final
cdef class Learner:
    cdef Propagator state
    cdef Heap order  # scored by activity
    cdef double bump
    cdef vector[int] clause
    cdef int jump_level, glue
    cdef int boundary  # learnt clauses start at this arena offset
    cdef int64_t conflicts, next_reduction, reductions
    cdef vector[int8_t] seen
    cdef vector[int] marked, pending
    cdef vector[int64_t] level_stamp

    cdef int analyse(self) except -1 nogil
    cdef int meet(self, int lit) except -1 nogil
    cdef int minimise(self) except -1 nogil
    cdef int is_redundant(self, int lit) except -1 nogil
    cdef void measure(self) noexcept nogil
    cdef int reduce(self) except -1 nogil
