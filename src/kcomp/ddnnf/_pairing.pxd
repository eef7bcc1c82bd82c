cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Lock
from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport Nodes

cdef enum:
    CHUNK_BITS = 2  # each chunk has two arrays as long as the symbols
    MOST_CHUNKS = 1 << CHUNK_BITS


cdef struct Repeat:
    int count
    int symbol  # -1 until the pair replaces something


@cython.final
cdef class Grammar:
    cdef Nodes nodes
    cdef int originals
    cdef vector[int] rules
    cdef Lock lock  # for the rules
    cdef vector[int] followers  # for each symbol and each place of it in an AND: the repeated pair there, or 0
    cdef vector[uint32_t] starts  # by symbol, in `followers`
    cdef vector[Repeat] repeats[MOST_CHUNKS]  # pair p is `repeats[p % MOST_CHUNKS][p // MOST_CHUNKS]`


@cython.final
cdef class Chunk:
    cdef Grammar grammar
    cdef Poller poller
    cdef int place, total  # among the chunks
    cdef int first, end  # its nodes
    cdef uint32_t first_edge, kept_end
    cdef vector[uint32_t] cursors  # by symbol, in `followers`
    cdef vector[int] tally  # by symbol: 0 between uses, and negative once it names a pair
    cdef vector[int] named, counts
    cdef vector[Repeat*] repeat_at  # by place in one node

    cdef int name_pairs(self, int* followers, size_t count) except -1 nogil
    cdef int find_repeats(self, const int* text, uint32_t size) except -1 nogil
    cdef int symbol_of(self, Repeat* repeat, int left, int right) except -1 nogil
