cimport cython
from libcpp.vector cimport vector


cdef struct Test:
    int term
    int low
    int high


@cython.final
cdef class SumDiagram:
    cdef vector[Test] tests
    cdef readonly int root
