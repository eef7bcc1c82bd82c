cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller

cdef enum:
    LEAST_CACHE_SHARE = 16  # a result may take all of the memory but a sixteenth: no search ends without a cache


cdef struct Span:
    const uint32_t* words
    size_t size


@cython.final
cdef class Cache:
    cdef Poller poller
    cdef Buffer[uint32_t] arena
    cdef vector[uint64_t] table
    cdef size_t entries
    cdef readonly int64_t evictions

    cdef bint find(self, Span key, Span* result) noexcept nogil
    cdef int store(self, Span key, Span result, size_t limit) except -1 nogil
    cdef void link(self, size_t entry) noexcept nogil
    cdef int rebuild_table(self) except -1 nogil
    cdef int evict(self) except -1 nogil
