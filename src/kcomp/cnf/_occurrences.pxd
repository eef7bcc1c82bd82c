cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Occurrences:
    cdef vector[int] starts, clauses
