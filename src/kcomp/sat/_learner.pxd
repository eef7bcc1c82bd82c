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
    cdef int64_t conflicts, next_reduction, reductions, visits
    cdef vector[int8_t] seen
    cdef vector[int] marked
    cdef vector[int64_t] level_stamp, level_visit

    cdef int analyse(self) except -1 nogil
    cdef void reward(self, int* header) noexcept nogil
    cdef int meet(self, int lit) except -1 nogil
    cdef int minimise(self) except -1 nogil
    cdef int is_redundant(self, int variable, int depth) except -1 nogil
    cdef void measure(self) noexcept nogil
    cdef int find_decisions(self) except -1 nogil
    cdef inline int mark(self, int variable) except -1 nogil
    cdef int reduce(self) except -1 nogil
