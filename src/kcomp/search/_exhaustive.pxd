cimport cython
from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport Cache, Span


cdef enum:
    DEEPEST_OUTLINE = 1000  # frames: one below this moves no bound much


# An open decision, as either search describes its frame. Its current branch owns the components from `first` up.
cdef struct Level:
    bint in_second
    bint can_give  # its second branch
    int first
    int next
    int64_t begun  # the steps before it
    double first_share  # of its work
    double taken_share  # of the search tree, if this is only a branch of another thread's decision


@cython.final
cdef class Branch:
    cdef int lit
    cdef vector[uint64_t] component  # in the words of the search that gave it
    cdef vector[int] context  # the literals that hold above it
    cdef vector[int8_t] model  # of the context
    cdef readonly double share  # of the whole search tree
    cdef readonly bint finished
    cdef bint holds
    cdef vector[uint32_t] result
    cdef readonly Exhaustive taker
    cdef readonly int depth  # of its frame in the taker's stack


cdef class Exhaustive:
    cdef Poller poller
    cdef Cache cache
    cdef Builder builder
    cdef public size_t memory, cache_bytes
    cdef readonly int64_t decisions, cache_hits
    cdef readonly bint has_models, halted
    cdef readonly Branch awaited
    cdef dict given  # by the depth of their frames
    cdef list taken  # each with the branch that was awaited before it

    cdef int advance(self, int64_t stop) except -1 nogil
    cdef int height(self) noexcept nogil
    cdef Level level(self, int depth) noexcept nogil
    cdef int component_size(self, int index) noexcept nogil
    cdef int pack(self, Branch branch, int depth) except -1
    cdef int unpack(self, Branch branch) except -1 nogil
    cdef int resume(self, bint holds) except -1 nogil
    cdef int drop_root(self) except -1

    cdef list open_values(self, size_t count)
    cdef int reopen(self, list values) except -1
    cdef double progress(self) noexcept nogil
    cdef double measure(self, int levels, double* share) noexcept nogil
    cdef int keep(self, Span key, Span result, int64_t begun) except -1 nogil
    cdef int wait_at(self, int depth) except -1 with gil
    cdef int answer(self, bint holds) except -1 with gil
