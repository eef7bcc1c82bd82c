"""Linear equations over GF(2), as rows of bits in reduced echelon form."""

cimport cython
from libc.stdint cimport uint64_t

from kcomp.base._native cimport lowest_bit
from kcomp.base._poll cimport Poller, tick


@cython.final
cdef class Echelon:
    """Each row has a pivot, a column that no other has. Unless `set_pivot` has moved it, that is its first."""

    def __init__(self, Poller poller):
        self.poller = poller

    cdef int begin(self, int columns) except -1 nogil:
        self.columns, self.words = columns, columns // 64 + 1
        self.bits.assign(self.words, 0)
        self.pivot.clear()
        self.row_at.assign(columns + 1, -1)
        return 0

    cdef int finish_row(self) except -1 nogil:
        """Take in the row that `flip` has summed; false if that gives 0 = 1."""
        cdef int row = self.pivot.size(), word, other
        cdef uint64_t* bits = row_bits(self, row)
        cdef uint64_t rest
        for word in range(self.words):
            rest = bits[word]
            while rest:
                other = self.row_at[64 * word + lowest_bit(rest)]
                rest &= rest - 1
                if other >= 0:
                    add_row(bits, row_bits(self, other), self.words)
                    tick(self.poller, 2 + self.words // 4)
        for word in range(self.words):
            if bits[word]:
                other = 64 * word + lowest_bit(bits[word])
                if other == self.columns:
                    return False
                self.pivot.push_back(other)
                self.set_pivot(row, other)
                self.bits.resize(self.bits.size() + self.words)
                break
        return True

    cdef int set_pivot(self, int row, int column) except -1 nogil:
        cdef int other, work = self.pivot.size() // 2
        self.row_at[self.pivot[row]] = -1
        self.pivot[row], self.row_at[column] = column, row
        for other in range(self.pivot.size()):
            if has_bit(row_bits(self, other), column) and other != row:
                add_row(row_bits(self, other), row_bits(self, row), self.words)
                work += 1 + self.words // 4
        return tick(self.poller, work)


cdef inline void add_row(uint64_t* target, const uint64_t* source, int words) noexcept nogil:
    cdef int word
    for word in range(words):
        target[word] ^= source[word]
