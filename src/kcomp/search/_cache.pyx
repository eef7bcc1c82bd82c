"""The table from keys to results, both strings of words. Keys are compared in full."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memmove
from libcpp.vector cimport vector

from kcomp.base._packing cimport viewed
from kcomp.base._poll cimport Poller, tick


cdef extern from * nogil:
    int __builtin_clzll(unsigned long long)
    void __builtin_prefetch(const void*)


# An entry in the arena: these words, then the key, then the result.
cdef enum:
    KEY_SIZE = 0
    RESULT_SIZE = 1  # above the entry's merit
    DIGEST = 2
    HEADER = 3

cdef enum:
    MERIT_BITS = 6
    MOST_MERIT = (1 << MERIT_BITS) - 1
    HIT = 1 << (MERIT_BITS - 1)  # in the merit of an entry that was used since the last eviction
    OFFSET_BITS = 36  # of a slot, which are enough for 256 GB
    LOOKAHEAD = 16  # entries whose slots are on their way from memory
    RECENT_SHARE = 3  # the newest third is the neighbourhood of the search, and stays whatever it cost

cdef uint64_t OFFSET_MASK = (1ULL << OFFSET_BITS) - 1
cdef size_t MOST_ENTRIES = 1ULL << 31  # digests have 32 bits


cdef inline size_t entry_size(const uint32_t* entry) noexcept nogil:
    return HEADER + entry[KEY_SIZE] + (entry[RESULT_SIZE] >> MERIT_BITS)


cdef inline uint64_t tag_of(uint64_t digest) noexcept nogil:
    return digest >> (OFFSET_BITS - 32)


cdef inline int merit_of(uint64_t steps, size_t words) noexcept nogil:
    """The logarithm of the steps that each word saves."""
    return min(64 - __builtin_clzll(steps // words | 1), HIT - 1)


cdef class Cache:
    """A slot holds an entry's offset under its hash, so a miss rarely touches the arena."""

    def __init__(self, Poller poller):
        self.poller = poller
        self.arena.push_back(0)  # so that no entry has the offset of an empty slot
        self.rebuild_table()

    def saved(self):
        """Its entries, in one or more pieces for `absorb`."""
        return iter([] if self.is_torn else [viewed(self.arena)])

    def absorb(self, bytes piece, size_t limit):
        cdef const uint32_t* entry = <const uint32_t*><const char*>piece + 1
        cdef const uint32_t* end = entry + len(piece) // 4 - 1
        cdef Span key, result
        if type(self) is Cache and not self.entries and 3 * <size_t>len(piece) <= limit:  # so all will fit
            self.arena.append(entry, end - entry)
            while entry < end:
                entry, self.entries = entry + entry_size(entry), self.entries + 1
            self.rebuild_table()
        with nogil:
            while entry + HEADER <= end and entry + entry_size(entry) <= end:
                key = Span(entry + HEADER, entry[KEY_SIZE])
                result = Span(key.words + key.size, entry[RESULT_SIZE] >> MERIT_BITS)
                self.store(key, result, entry_size(entry) << (entry[RESULT_SIZE] & HIT - 1) >> 1, limit)
                entry += entry_size(entry)

    cdef int find(self, Span key, Span* result) except -1 nogil:
        """On a hit, `result` is valid until the next call."""
        return self.look_up(key, digest_of(key), result)

    cdef int store(self, Span key, Span result, size_t steps, size_t limit) except -1 nogil:
        """Add an entry that took these steps, first evicting until the cache is within `limit` bytes."""
        return self.insert(key, digest_of(key), result, steps, limit)

    @cython.final
    cdef bint look_up(self, Span key, uint32_t digest, Span* result) noexcept nogil:
        cdef size_t slot = digest & (self.table.size() - 1)
        cdef uint32_t* entry
        while self.table[slot]:
            if self.table[slot] >> OFFSET_BITS == tag_of(digest):
                entry = &self.arena[self.table[slot] & OFFSET_MASK]
                if entry[KEY_SIZE] == key.size and memcmp(entry + HEADER, key.words, 4 * key.size) == 0:
                    entry[RESULT_SIZE] |= HIT
                    result[0] = Span(entry + HEADER + key.size, entry[RESULT_SIZE] >> MERIT_BITS)
                    return True
            slot = (slot + 1) & (self.table.size() - 1)
        return False

    @cython.final
    cdef int insert(self, Span key, uint32_t digest, Span result, size_t steps, size_t limit) except -1 nogil:
        assert result.size >> 32 - MERIT_BITS == 0, "a result has at most a word for each variable"
        while self.entries and (4 * self.arena.size() + 24 * self.entries > limit or self.entries == MOST_ENTRIES):
            self.evict()
        cdef size_t offset = self.arena.size()
        cdef uint32_t* entry = self.arena.extend(HEADER)
        entry[KEY_SIZE], entry[DIGEST] = key.size, digest
        entry[RESULT_SIZE] = result.size << MERIT_BITS | merit_of(steps, HEADER + key.size + result.size)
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
        self.table[slot] = tag_of(digest) << OFFSET_BITS | entry

    cdef int rebuild_table(self) except -1 nogil:
        cdef size_t slots = 16, entry = 1, ahead = 1, lead = 0
        while 2 * slots < 3 * self.entries:
            slots *= 2
        vector[uint64_t]().swap(self.table)
        self.table.assign(slots, 0)
        while entry < self.arena.size():
            while lead < LOOKAHEAD and ahead < self.arena.size():
                __builtin_prefetch(&self.table[self.arena[ahead + DIGEST] & (slots - 1)])
                ahead, lead = ahead + entry_size(&self.arena[ahead]), lead + 1
            lead -= 1
            tick(self.poller, 4)
            self.link(entry)
            entry += entry_size(&self.arena[entry])
        return 0

    cdef int evict(self) except -1 nogil:
        """Keep the newest entries, and a quarter more by merit: first those that were used, and then the costliest."""
        cdef size_t read = 1, write = 1, size, recent = self.arena.size() - self.arena.size() // RECENT_SHARE
        cdef size_t room = self.arena.size() // 4
        cdef vector[size_t] words_of = vector[size_t](MOST_MERIT + 1, 0)
        cdef int least = MOST_MERIT, merit
        while read < recent:
            size = entry_size(&self.arena[read])
            words_of[self.arena[read + RESULT_SIZE] & MOST_MERIT] += size
            read += size
        while least and words_of[least] <= room:
            room, least = room - words_of[least], least - 1
        read, self.entries, self.is_torn = 1, 0, True
        while read < self.arena.size():
            size, merit = entry_size(&self.arena[read]), self.arena[read + RESULT_SIZE] & MOST_MERIT
            tick(self.poller, 2 + size // 8)
            if read >= recent or merit > least or (merit == least and words_of[least] <= room):
                self.arena[read + RESULT_SIZE] -= (merit & HIT) + (merit & ~HIT > 0)
                memmove(&self.arena[write], &self.arena[read], 4 * size)
                write += size
                self.entries += 1
            if read < recent:
                words_of[merit] -= size  # so that of those with the least merit, the newest stay
            read += size
        self.arena.truncate(write)
        self.arena.shrink_to_fit()
        self.evictions, self.is_torn = self.evictions + 1, False
        return self.rebuild_table()
