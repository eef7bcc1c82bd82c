cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Contexts:
    cdef vector[vector[int]] of_node
    cdef vector[int] rank  # by variable
