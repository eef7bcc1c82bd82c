cimport cython
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport Nodes

ctypedef pair[int, int] Run


@cython.final
cdef class Scopes:
    cdef Nodes nodes
    cdef Poller poller
    cdef vector[int] position  # by variable; -1 for one that is not tracked
    cdef vector[int] variable_at
    cdef vector[int] last_parent  # -1 for a node that the root cannot reach
    cdef vector[vector[Run]] runs
    cdef vector[Run] scratch

    cdef int compute(self, int node) except -1 nogil
    cdef void release_children(self, int node) noexcept nogil
