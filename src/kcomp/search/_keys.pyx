"""Cache keys: equal keys mean equal formulas.

A key is a component's variables and its shortened clauses. Clauses that are whole need no mention,
as the variables imply them. A shortened clause is named by what is left of it, its residue, so that
different assignments which leave the same clauses meet in the cache.
"""

cimport cython
from libc.stdint cimport int8_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, bit, lowest_bit, mix, put_varint
from kcomp.base._packing cimport packed, unpack_into
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.search._components cimport Component, Components

cdef enum:
    LONGEST_MEMOISED = 5  # a clause's memo has 2^length names
    LONGEST_BY_CONTENT = 64
    UNNAMED = -1
    WHOLE = 0  # the name of a residue that the formula has as a clause

MOST_RESIDUE_LITERALS = 1 << 20  # in the table, for each half gigabyte that the cache may take


@cython.final
cdef class Known:
    """Numbers clauses by their content, the `originals` first. When it is full, it is emptied for a new `era`."""

    def __init__(self, Clauses originals, size_t cache_bytes):
        self.clauses, self.originals = originals, clause_count(originals)
        self.capacity = originals.lits.size() + MOST_RESIDUE_LITERALS * min(max(cache_bytes >> 29, <size_t>1), 256)
        self.rehash()

    cdef int begin_era(self, int era) except -1 nogil:
        self.era = era
        self.clauses.starts.resize(self.originals + 1)
        self.clauses.lits.resize(self.clauses.starts.back())
        return self.rehash()

    cdef int index(self, const int* lits, int size) except -1 nogil:
        """A new clause is added."""
        cdef int* slot = self.find(lits, size)
        if slot[0] >= 0:
            return slot[0]
        self.clauses.add(lits, size)
        slot[0] = clause_count(self.clauses) - 1
        if 2 * <size_t>clause_count(self.clauses) > self.table.size():
            self.rehash()
        return clause_count(self.clauses) - 1

    cdef int* find(self, const int* lits, int size) noexcept nogil:
        """The slot that holds this clause, or the empty one where it belongs."""
        cdef uint64_t slot = 0
        cdef int i
        for i in range(size):
            slot = mix(slot, lits[i])
        while True:
            slot &= self.table.size() - 1
            i = self.table[slot]
            if i < 0 or (
                clause_size(self.clauses, i) == size and memcmp(clause_begin(self.clauses, i), lits, 4 * size) == 0
            ):
                return &self.table[slot]
            slot += 1

    cdef int rehash(self) except -1 nogil:
        cdef size_t slots = 1024
        cdef int index
        while slots <= 2 * <size_t>clause_count(self.clauses):
            slots *= 2
        self.table.assign(slots, -1)
        for index in range(clause_count(self.clauses)):
            self.find(clause_begin(self.clauses, index), clause_size(self.clauses, index))[0] = index
        return 0


@cython.final
cdef class Keys:
    """Name i + 1 stands for known clause i; for a long clause, cut down to the component's variables."""

    def __init__(self, Components components, Clauses formula, bint by_content, size_t cache_bytes):
        cdef int index
        cdef Clauses known
        self.components = components
        self.by_content = by_content and clause_count(components.long_clauses) > 0
        self.make_room(clause_count(formula))
        if self.by_content:
            known = components.long_clauses.copy()
            for index in range(clause_count(formula)):
                if clause_size(formula, index) == 2:
                    known.add(clause_begin(formula, index), 2)
            self.known = Known(known, cache_bytes)
            self.memo_start.assign(clause_count(components.long_clauses), -1)

    def saved(self):
        """The era, and the residues that keys name, in their order."""
        cdef Known known = self.known if self.common is None else self.common
        if self.known is None:
            return None
        known.lock.acquire()
        try:
            return known.era, known.originals, packed(known.clauses.starts), packed(known.clauses.lits)
        finally:
            known.lock.release()

    def resume(self, state):
        cdef Known known = self.known if self.common is None else self.common
        cdef vector[int] starts, lits
        cdef int index
        if state is not None:
            self.known.era = known.era = state[0]
            unpack_into(starts, state[2])
            unpack_into(lits, state[3])
            for index in range(state[1], <int>starts.size() - 1):
                known.index(&lits[starts[index]], starts[index + 1] - starts[index])

    cdef int make_room(self, size_t name) except -1 nogil:
        if name >> 6 >= self.names.size():
            self.names.resize(name // 32 + 64)
            self.name_words.resize(self.names.size() // 64 + 1)
        return name

    cdef int renew(self) except -1 nogil:
        """Between keys, begin a new era if a table is full. Keys of earlier eras are then never met again."""
        cdef int era = self.known.era + (self.known.clauses.lits.size() > self.known.capacity)
        if self.common is not None:
            self.common.lock.acquire()
            try:
                if era > self.common.era or self.common.clauses.lits.size() > self.common.capacity:
                    self.common.begin_era(self.common.era + 1)
                era = self.common.era
            finally:
                self.common.lock.release()
        if era != self.known.era:
            self.known.begin_era(era)
            self.common_index.clear()
            self.memo.assign(self.memo.size(), UNNAMED)
        self.is_due = False
        return 0

    cdef int append(self, Component component, const int8_t* value, Buffer[uint32_t]& out) except -1 nogil:
        """Append the key to `out`: gaps as variable-length integers, padded with zeros.

        Names go through a two-level bit set, which sorts them and drops repeats faster than a sort.
        """
        cdef int i, name, last = -1
        cdef uint64_t bits
        cdef int count = 0, lowest = 0x7FFFFFFF, highest = 0, index
        cdef uint64_t summary
        if self.is_due:
            self.renew()
        for i in range(component.first_clause_word, component.end_clause_word):
            bits = self.components.clause_words[i].shortened
            while bits:
                name = self.name(64 * self.components.clause_words[i].index + lowest_bit(bits), value)
                bits &= bits - 1
                if name != WHOLE:
                    self.names[name >> 6] |= bit(name)
                    self.name_words[name >> 12] |= bit(name >> 6)
                    count, lowest, highest = count + 1, min(lowest, name), max(highest, name)
        tick(self.components.poller, 16 + 4 * count)

        cdef size_t mark = out.size()
        cdef size_t most = 13 * <size_t>(component.end_word - component.first_word) + 5 * <size_t>count
        cdef uint8_t* begin = <uint8_t*>out.extend(most // 4 + 4)
        cdef uint8_t* at = begin
        for i in range(component.first_word, component.end_word):
            at = put_varint(at, self.components.variable_words[i].index - last)
            last = self.components.variable_words[i].index
            memcpy(at, &self.components.variable_words[i].bits, 8)
            at += 8
        at = put_varint(at, 0)
        if count and self.by_content and self.known.era:
            at = put_varint(put_varint(at, 0), self.known.era)  # no gap between names is 0
        last = 0
        for i in range(lowest >> 12, (highest >> 12) + 1):
            summary, self.name_words[i] = self.name_words[i], 0
            while summary:
                index = 64 * i + lowest_bit(summary)
                summary &= summary - 1
                bits, self.names[index] = self.names[index], 0
                while bits:
                    name = 64 * index + lowest_bit(bits)
                    bits &= bits - 1
                    at = put_varint(at, name - last)
                    last = name
        while (at - begin) & 3:
            at = put_varint(at, 0)
        out.truncate(mark + (at - begin) // 4)
        return 0

    cdef inline int name(self, int clause, const int8_t* value) except -1 nogil:
        cdef int size = clause_size(self.components.long_clauses, clause), i, slot = 0
        cdef const int* lits = clause_begin(self.components.long_clauses, clause)
        if not self.by_content or size > LONGEST_BY_CONTENT:
            return clause + 1
        if size > LONGEST_MEMOISED:
            return self.name_residue(clause, value)
        if self.memo_start[clause] < 0:
            self.memo_start[clause] = self.memo.size()
            self.memo.resize(self.memo.size() + (1 << size), UNNAMED)
        for i in range(size):
            slot = 2 * slot + (value[lits[i]] == 0)
        slot += self.memo_start[clause]
        if self.memo[slot] == UNNAMED:
            self.memo[slot] = self.name_residue(clause, value)
        return self.memo[slot]

    cdef int name_residue(self, int clause, const int8_t* value) except -1 nogil:
        cdef const int* lits = clause_begin(self.components.long_clauses, clause)
        cdef int[LONGEST_BY_CONTENT] residue
        cdef int i, size = 0
        for i in range(clause_size(self.components.long_clauses, clause)):
            residue[size] = lits[i]
            size += value[lits[i]] == 0
        assert size >= 2, "propagation leaves no unit or empty clause"
        cdef int index = self.known.index(residue, size), originals = self.known.originals
        if index < originals:
            return WHOLE
        self.is_due |= self.known.clauses.lits.size() > self.known.capacity
        if self.common is None:
            return self.make_room(index + 1)
        if index - originals == <int>self.common_index.size():
            self.agree_on(residue, size)
        index = self.common_index[index - originals]
        return self.make_room(originals + index + 1) if index >= 0 else clause + 1

    cdef int agree_on(self, const int* residue, int size) except -1 nogil:
        """Threads meet residues in different orders, and equal names must mean equal clauses to them all."""
        self.common.lock.acquire()
        try:
            if self.common.era == self.known.era:
                self.common_index.push_back(self.common.index(residue, size))
            else:  # another thread has just begun a new era, so this key makes do with the clause's own name
                self.common_index.push_back(-1)
            self.is_due |= self.common.era != self.known.era or self.common.clauses.lits.size() > self.common.capacity
        finally:
            self.common.lock.release()
        return 0
