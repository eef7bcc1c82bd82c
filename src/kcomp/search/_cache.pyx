"""The table from keys to results, both strings of words. Keys are compared in full."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memmove
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick

# An entry in the arena: these words, then the key, then the result.
cdef enum:
    KEY_SIZE = 0
    RESULT_SIZE = 1  # doubled; the low bit is set if the entry was used since the last eviction
    DIGEST = 2
    HEADER = 3

cdef size_t MOST_BYTES = 12ULL << 30  # offsets are 32 bits


cdef inline size_t entry_size(const uint32_t* entry) noexcept nogil:
    return HEADER + entry[KEY_SIZE] + (entry[RESULT_SIZE] >> 1)


cdef class Cache:
    """A slot holds an entry's offset under its hash, so a miss rarely touches the arena."""

    def __init__(self, Poller poller):
        self.poller = poller
        self.arena.push_back(0)  # so that no entry has the offset of an empty slot
        self.rebuild_table()

    cdef int find(self, Span key, Span* result) except -1 nogil:
        """On a hit, `result` is valid until the next call."""
        return self.look_up(key, digest_of(key), result)

    cdef int store(self, Span key, Span result, size_t limit) except -1 nogil:
        """Add an entry, first evicting until the cache is within `limit` bytes."""
        return self.insert(key, digest_of(key), result, limit)

    @cython.final
    cdef bint look_up(self, Span key, uint32_t digest, Span* result) noexcept nogil:
        cdef size_t slot = digest & (self.table.size() - 1)
        cdef uint32_t* entry
        while self.table[slot]:
            if self.table[slot] >> 32 == digest:
                entry = &self.arena[<uint32_t>self.table[slot]]
                if entry[KEY_SIZE] == key.size and memcmp(entry + HEADER, key.words, 4 * key.size) == 0:
                    entry[RESULT_SIZE] |= 1
                    result[0] = Span(entry + HEADER + key.size, entry[RESULT_SIZE] >> 1)
                    return True
            slot = (slot + 1) & (self.table.size() - 1)
        return False

    @cython.final
    cdef int insert(self, Span key, uint32_t digest, Span result, size_t limit) except -1 nogil:
        while self.entries and 4 * self.arena.size() + 24 * self.entries > min(limit, MOST_BYTES):
            self.evict()
        cdef size_t offset = self.arena.size()
        cdef uint32_t* entry = self.arena.extend(HEADER)
        entry[KEY_SIZE], entry[RESULT_SIZE], entry[DIGEST] = key.size, 2 * result.size, digest
        self.arena.append(key.words, key.size)
        self.arena.append(result.words, result.size)
        self.entries += 1
        if 4 * self.entries > 3 * self.table.size():
            self.rebuild_table()
        else:
            self.link(offset)
        return 0

    @cython.final
    cdef void link(self, size_t entry) noexcept nogil:
        cdef uint64_t digest = self.arena[entry + DIGEST]
        cdef size_t slot = digest & (self.table.size() - 1)
        assert self.entries < self.table.size(), "a probe always ends at an empty slot"
        while self.table[slot]:
            slot = (slot + 1) & (self.table.size() - 1)
        self.table[slot] = digest << 32 | entry

    cdef int rebuild_table(self) except -1 nogil:
        cdef size_t slots = 16, entry = 1
        while 2 * slots < 3 * self.entries:
            slots *= 2
        vector[uint64_t]().swap(self.table)
        self.table.assign(slots, 0)
        while entry < self.arena.size():
            tick(self.poller, 4)
            self.link(entry)
            entry += entry_size(&self.arena[entry])
        return 0

    cdef int evict(self) except -1 nogil:
        """Keep the newest third, and give older entries that were used a second chance."""
        cdef size_t read = 1, write = 1, size, recent = self.arena.size() - self.arena.size() // 3
        self.entries = 0
        while read < self.arena.size():
            size = entry_size(&self.arena[read])
            tick(self.poller, 2 + size // 8)
            if read >= recent or self.arena[read + RESULT_SIZE] & 1:
                self.arena[read + RESULT_SIZE] &= ~1U
                memmove(&self.arena[write], &self.arena[read], 4 * size)
                write += size
                self.entries += 1
            read += size
        self.arena.truncate(write)
        self.arena.shrink_to_fit()
        self.evictions += 1
        return self.rebuild_table()
