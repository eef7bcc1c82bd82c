cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._heap cimport Heap
from kcomp.base._poll cimport Poller


@cython.final
cdef class Bisector:
    cdef Poller poller
    cdef uint64_t random
    cdef int size, movable
    cdef vector[vector[int]] nets, pins  # nets by vertex, and vertices by net
    cdef vector[char] side, best
    cdef vector[int] on_side  # entry 2 * net + side: the net's pins on that side
    cdef Heap left_moves, right_moves

    cdef int reset(self, int movable, bint anchored) except -1
    cdef int add_net(self, vector[int]& vertices) except -1
    cdef int bisect(self, double least_share) except -1
    cdef int grow(self) except -1
    cdef int ask_metis(self, double share) except -1
    cdef int refine(self, int least) except -1
    cdef int improve(self, int least) except -1
    cdef int move(self, int vertex, bint track) except -1
    cdef void adjust(self, int vertex, int change) noexcept
