cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller


@cython.final
cdef class Echelon:
    cdef Poller poller
    cdef int columns, words
    cdef vector[uint64_t] bits  # the rows, and then the one being summed
    cdef vector[int] pivot  # by row: its column
    cdef vector[int] row_at  # by column: the row that it is the pivot of, or -1

    cdef int begin(self, int columns) except -1 nogil
    cdef int finish_row(self) except -1 nogil
    cdef int set_pivot(self, int row, int column) except -1 nogil


cdef inline uint64_t* row_bits(Echelon matrix, int row) noexcept nogil:
    return matrix.bits.data() + <size_t>row * matrix.words


cdef inline bint has_bit(const uint64_t* row, int column) noexcept nogil:
    return row[column >> 6] >> (column & 63) & 1


cdef inline void flip(Echelon matrix, int column) noexcept nogil:
    """In the row being summed. The column `columns` is the right-hand side."""
    row_bits(matrix, matrix.pivot.size())[column >> 6] ^= (<uint64_t>1) << (column & 63)
