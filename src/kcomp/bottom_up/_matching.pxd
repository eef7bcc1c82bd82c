cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller


cdef struct Block:
    int begin[2]
    int end[2]


@cython.final
cdef class Matching:
    cdef Poller poller
    cdef int words, stride
    cdef Buffer[uint64_t] rows[2]
    cdef vector[Block] blocks
    cdef vector[int] votes
    cdef vector[uint64_t] seen
    cdef double done, total

    cdef int begin(self, int left_count, int right_count) except -1 nogil
    cdef int next_block(self, Block* block) except -1 nogil
    cdef int splitting_bit(self, Block block) except -2 nogil
    cdef int partition(self, int side, Block block, int index) except -1 nogil


cdef inline uint64_t* row_at(Matching matching, int side, size_t place) noexcept nogil:
    return matching.rows[side].data() + place * matching.stride


cdef inline bint are_disjoint(const uint64_t* first, const uint64_t* second, int words) noexcept nogil:
    cdef int word
    for word in range(words):
        if first[word] & second[word]:
            return False
    return True
