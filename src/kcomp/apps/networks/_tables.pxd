cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller


cdef enum:
    ZERO = -1  # in place of a level


cdef cppclass Factor:
    vector[int] scope  # the last changes fastest
    vector[int] cells


@cython.final
cdef class Tables:
    cdef vector[int] first  # by variable, and one more: the number of its first indicator
    cdef vector[int] ladder  # by table, and one more: the number of its first rung
    cdef vector[double] heights  # by rung
    cdef vector[vector[int]] live  # by variable: the states that are not ruled out
    cdef vector[vector[int]] users  # by variable: its tables
    cdef vector[Factor] factors  # levels, over live states
    cdef readonly bint impossible
    cdef Poller poller

    cdef int add(self, vector[int]& scope, const double[::1] entries) except -1
    cdef int narrow(self, int variable, vector[int]& kept, vector[int]& queue) except -1 nogil
    cdef int revise(self, int table, vector[int]& queue) except -1 nogil
    cdef int drop_irrelevant(self, Factor* factor) except -1 nogil
    cdef size_t stride(self, Factor* factor, int axis) noexcept nogil


cdef bint slices_are_equal(const int* cells, size_t count, size_t size, size_t stride) noexcept nogil
