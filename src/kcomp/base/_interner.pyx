"""Numbering distinct rows of words."""

cimport cython
from libc.stdint cimport INT32_MAX, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport mix
from kcomp.base._poll cimport Poller, tick


@cython.final
cdef class Interner:
    """Rows are numbered from 0 as they first appear, and compared in full. Without `width`, their sizes may differ."""

    def __init__(self, Poller poller, int width=-1):
        self.poller, self.width = poller, width
        self.table.assign(16, 0)
        self.starts.push_back(0)

    cdef int number(self, const uint64_t* row, size_t size) except -1 nogil:
        """A slot holds a row's hash and 1 more than its number."""
        cdef uint64_t digest = size
        cdef size_t i, at, mask = self.table.size() - 1
        cdef uint64_t* known
        for i in range(size):
            digest = mix(digest, row[i])
        digest = mix(digest, 0) >> 32
        tick(self.poller, 4 + size // 2 + 4 * (mask >> 17 > 0))
        at = digest & mask
        while self.table[at]:
            if self.table[at] >> 32 == digest and size_of(self, <uint32_t>self.table[at] - 1) == size:
                known, i = row_of(self, <uint32_t>self.table[at] - 1), 0
                while i < size and known[i] == row[i]:
                    i += 1
                if i == size:
                    return <uint32_t>self.table[at] - 1
            at = (at + 1) & mask
        if self.count == INT32_MAX:
            with gil:
                raise MemoryError
        self.words.append(row, size)
        if self.width < 0:
            self.starts.push_back(self.words.size())
        self.count += 1
        self.table[at] = digest << 32 | self.count
        if 3 * <size_t>self.count > 2 * mask:
            self.grow()
        return self.count - 1

    cdef int grow(self) except -1 nogil:
        self.poller.reserve(16 * self.table.size())
        cdef vector[uint64_t] table = vector[uint64_t](2 * self.table.size(), 0)
        cdef uint64_t slot
        cdef size_t at
        for slot in self.table:
            if slot:
                at = (slot >> 32) & (table.size() - 1)
                while table[at]:
                    at = (at + 1) & (table.size() - 1)
                table[at] = slot
        self.table.swap(table)
        return 0
