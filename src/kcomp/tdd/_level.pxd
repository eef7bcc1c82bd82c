cimport cython
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller


cdef struct Pair:
    int left
    int right
    int node


@cython.final
cdef class Level:
    cdef Buffer[Pair] pairs
    cdef public int width


@cython.final
cdef class Numbering:
    cdef vector[int] new
    cdef readonly int count


cdef int sort_by_side(Level level, bint by_right, int width, vector[size_t]& starts, Poller poller) except -1
