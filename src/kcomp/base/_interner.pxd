cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller


@cython.final
cdef class Interner:
    cdef Poller poller
    cdef Buffer[uint64_t] words
    cdef Buffer[size_t] starts
    cdef vector[uint64_t] table
    cdef int count, width

    cdef int number(self, const uint64_t* row, size_t size) except -1 nogil
    cdef void fetch(self, const uint64_t* rows, size_t stride, int count) noexcept nogil
    cdef int grow(self) except -1 nogil


cdef inline uint64_t* row_of(Interner rows, size_t index) noexcept nogil:
    return rows.words.data() + (rows.starts[index] if rows.width < 0 else index * rows.width)


cdef inline size_t size_of(Interner rows, size_t index) noexcept nogil:
    return rows.starts[index + 1] - rows.starts[index] if rows.width < 0 else rows.width


cdef inline size_t bytes_of(Interner rows) noexcept nogil:
    return 8 * (rows.words.size() + rows.starts.size() + rows.table.size())
