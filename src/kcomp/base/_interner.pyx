"""Numbering distinct rows of words."""

cimport cython
from libc.stdint cimport INT32_MAX, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport mix
from kcomp.base._packing cimport unpack_into, viewed
from kcomp.base._poll cimport Poller, tick


cdef extern from * nogil:
    void __builtin_prefetch(const void*)

cdef enum:
    FEWEST_TO_FETCH = 1 << 15  # slots: a smaller table stays in the processor's cache


@cython.final
cdef class Interner:
    """Rows are numbered from 0 as they first appear, and compared in full. Without `width`, their sizes may differ."""

    def __init__(self, Poller poller, int width=-1):
        self.poller, self.width = poller, width
        self.table.assign(16, 0)
        self.starts.push_back(0)

    def saved(self):
        return self.count, viewed(self.words), viewed(self.starts), viewed(self.table)

    def resume(self, state):
        self.count = state[0]
        unpack_into(self.words, state[1])
        unpack_into(self.starts, state[2])
        unpack_into(self.table, state[3])

    cdef int number(self, const uint64_t* row, size_t size) except -1 nogil:
        """A slot holds a row's hash and 1 more than its number."""
        cdef uint64_t digest = digest_of(row, size)
        cdef size_t i, at, mask = self.table.size() - 1
        cdef uint64_t* known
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

    cdef void fetch(self, const uint64_t* rows, size_t stride, int count) noexcept nogil:
        """Load what numbering up to 256 rows of the fixed width will read, so that the waits for memory overlap."""
        cdef uint64_t[256] digests
        cdef size_t mask = self.table.size() - 1
        cdef uint64_t slot
        cdef int row
        if mask < FEWEST_TO_FETCH:
            return
        for row in range(count):
            digests[row] = digest_of(rows + row * stride, self.width)
            __builtin_prefetch(&self.table[digests[row] & mask])
        for row in range(count):
            slot = self.table[digests[row] & mask]
            if slot and slot >> 32 == digests[row]:
                __builtin_prefetch(row_of(self, <uint32_t>slot - 1))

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


cdef inline uint64_t digest_of(const uint64_t* row, size_t size) noexcept nogil:
    cdef uint64_t digest = size
    cdef size_t i
    for i in range(size):
        digest = mix(digest, row[i])
    return mix(digest, 0) >> 32
