cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Graph:
    cdef vector[vector[int]] adjacent
    cdef vector[int] variable  # by vertex; 0 for a vertex that stands for a long clause
    cdef vector[int] crowded
    cdef readonly long edge_count
