cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.obdd._table cimport Edge, Table


cdef struct Decision:
    int level
    int low
    int high


@cython.final
cdef class PlainDiagram:
    cdef vector[Decision] nodes
    cdef readonly list roots, order
    cdef Poller poller

    cdef int fill(self, Table table, vector[Edge] roots) except -1


cdef PlainDiagram decisions_of(Table table, vector[Edge] roots)
