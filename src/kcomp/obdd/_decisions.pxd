cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller


cdef struct Decision:
    int level
    int low
    int high


@cython.final
cdef class Decisions:
    cdef vector[Decision] nodes
    cdef readonly list roots, order
    cdef Poller poller
