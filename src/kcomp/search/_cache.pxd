cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, mix
from kcomp.base._poll cimport Poller

cdef enum:
    LEAST_CACHE_SHARE = 16  # a result may take all of the memory but a sixteenth: no search ends without a cache


cdef struct Span:
    const uint32_t* words
    size_t size


cdef class Cache:
    cdef Poller poller
    cdef Buffer[uint32_t] arena
    cdef vector[uint64_t] table
    cdef size_t entries
    cdef bint is_torn  # an eviction was broken off
    cdef readonly int64_t evictions

    cdef int find(self, Span key, Span* result) except -1 nogil
    cdef int store(self, Span key, Span result, size_t steps, size_t limit) except -1 nogil

    @cython.final
    cdef bint look_up(self, Span key, uint32_t digest, Span* result) noexcept nogil

    @cython.final
    cdef int insert(self, Span key, uint32_t digest, Span result, size_t steps, size_t limit) except -1 nogil

    @cython.final
    cdef void link(self, size_t entry) noexcept nogil
    cdef int rebuild_table(self) except -1 nogil
    cdef int evict(self) except -1 nogil


cdef inline uint32_t digest_of(Span key) noexcept nogil:
    cdef uint64_t state = key.size, pair
    cdef size_t i = 0
    while i + 1 < key.size:
        memcpy(&pair, key.words + i, 8)
        state = mix(state, pair)
        i += 2
    return mix(state, key.words[i] if i < key.size else 0) >> 32
