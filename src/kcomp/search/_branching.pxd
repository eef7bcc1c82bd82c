cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.search._components cimport Component, Components
from kcomp.sat._learner cimport Learner


@cython.final
cdef class Branching:
    cdef Components components
    cdef Learner learner
    cdef double activity_weight
    cdef vector[uint64_t] shown
    cdef vector[double] bonus, ceiling

    cdef bint has_shown(self, Component component) noexcept nogil
    cdef void keep_shown(self, vector[int]& lits) noexcept nogil
    cdef int choose(self, Component component) noexcept nogil
