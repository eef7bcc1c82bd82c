cimport cython

from kcomp.obdd._table cimport Edge, Root, Table


@cython.no_gc_clear
cdef class Function:
    cdef Table table
    cdef object space
    cdef object own_domain
    cdef bint has_theory  # in its own domain
    cdef Root root

    cdef Function sibling(self, Edge edge)
    cdef Function combined(self, Function other, int operator)
