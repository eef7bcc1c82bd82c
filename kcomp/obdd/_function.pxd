cimport cython

from kcomp.obdd._table cimport Edge, Root, Table


@cython.no_gc_clear
cdef class Function:
    cdef readonly Table _table
    cdef readonly object _manager
    cdef public object _own_domain
    cdef Root root

    cdef Function sibling(self, Edge edge)
    cdef Function combined(self, Function other, int operator)
