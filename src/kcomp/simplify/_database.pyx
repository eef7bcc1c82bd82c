"""Clauses by variable, for passes that add and remove them, with subsumption (Een and Biere, 2005)."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    UNRELATED = -1
    SUBSUMES = 0
    LONGEST_SCAN = 1000  # clauses of one variable: a longer list would make a pass quadratic


@cython.final
cdef class Database:
    """Every clause is sorted. One that is shortened is removed, and added again as a new clause."""

    def __init__(self, Clauses clauses, int variables, Poller poller):
        cdef int index
        self.poller, self.clauses = poller, Clauses()
        self.occurrences.resize(variables + 1)
        self.uses.resize(variables + 1)
        for index in range(clause_count(clauses)):
            self.add(clause_begin(clauses, index), clause_size(clauses, index))

    cdef int add(self, const int* lits, int size) except -1 nogil:
        cdef int i
        tick(self.poller, 16 * size)
        for i in range(size):
            assert i == 0 or lits[i - 1] >> 1 < lits[i] >> 1, "a clause is sorted, and has no variable twice"
            self.occurrences[lits[i] >> 1].push_back(clause_count(self.clauses))
            self.uses[lits[i] >> 1] += 1
            self.touched.push_back(lits[i] >> 1)
        self.deleted.push_back(False)
        self.signature.push_back(signature_of(lits, size))
        return self.clauses.add(lits, size)

    cdef int remove(self, int index) except -1 nogil:
        cdef int i
        assert not self.deleted[index], "a clause leaves the counts once"
        self.deleted[index] = True
        for i in range(self.clauses.starts[index], self.clauses.starts[index + 1]):
            self.uses[self.clauses.lits[i] >> 1] -= 1
            self.touched.push_back(self.clauses.lits[i] >> 1)
        return 0

    cdef void compact(self, int variable) noexcept nogil:
        """Drop the deleted clauses from a variable's list."""
        cdef vector[int]* listed = &self.occurrences[variable]
        cdef size_t i, kept = 0
        if listed.size() > <size_t>self.uses[variable]:
            for i in range(listed.size()):
                listed[0][kept] = listed[0][i]
                kept += not self.deleted[listed[0][i]]
            listed.erase(listed.begin() + kept, listed.end())

    cdef int is_subsumed(self, vector[int]& lits) except -1 nogil:
        cdef uint64_t outside = ~signature_of(lits.data(), lits.size())
        cdef int lit, other
        for lit in lits:
            if self.uses[lit >> 1] > LONGEST_SCAN:
                continue
            self.compact(lit >> 1)
            tick(self.poller, 1 + self.uses[lit >> 1] // 2)
            for other in self.occurrences[lit >> 1]:
                if not self.signature[other] & outside and SUBSUMES == relation(
                    clause_begin(self.clauses, other), clause_size(self.clauses, other), lits.data(), lits.size()
                ):
                    return True
        return False

    cdef int subsume_all(self, long stop) except -1 nogil:
        """Let each new clause remove those that it subsumes, and shorten those that it nearly does."""
        while self.subsuming < clause_count(self.clauses) and self.poller.steps < stop:
            if not self.deleted[self.subsuming]:
                self.subsume_with(self.subsuming)
            self.subsuming += 1
        return 0

    cdef int subsume_with(self, int index) except -1 nogil:
        cdef int size = clause_size(self.clauses, index), rarest = 0, i, other, lit, variable
        cdef size_t at
        cdef vector[int] shorter
        for i in range(size):
            variable = clause_begin(self.clauses, index)[i] >> 1
            if not rarest or self.uses[variable] < self.uses[rarest]:
                rarest = variable
        if self.uses[rarest] > LONGEST_SCAN:
            return 0
        self.compact(rarest)
        tick(self.poller, 8 + self.uses[rarest])
        for at in range(self.occurrences[rarest].size()):
            other = self.occurrences[rarest][at]
            if self.signature[index] & ~self.signature[other] or other == index or self.deleted[other]:
                continue
            tick(self.poller, clause_size(self.clauses, other))
            lit = relation(
                clause_begin(self.clauses, index),
                size,
                clause_begin(self.clauses, other),
                clause_size(self.clauses, other),
            )
            if lit == UNRELATED:
                continue
            self.remove(other)
            if lit != SUBSUMES:
                shorter.clear()
                for i in range(self.clauses.starts[other], self.clauses.starts[other + 1]):
                    if self.clauses.lits[i] != lit:
                        shorter.push_back(self.clauses.lits[i])
                self.add(shorter.data(), shorter.size())
        return 0

    cdef Clauses live(self):
        cdef Clauses result = Clauses()
        cdef int index
        for index in range(clause_count(self.clauses)):
            if not self.deleted[index]:
                result.add(clause_begin(self.clauses, index), clause_size(self.clauses, index))
        return result


cdef inline uint64_t signature_of(const int* lits, int size) noexcept nogil:
    cdef uint64_t signature = 0
    cdef int i
    for i in range(size):
        signature |= bit(lits[i] >> 1)
    return signature


cdef int relation(const int* small, int size, const int* lits, int length) noexcept nogil:
    """SUBSUMES, UNRELATED, or the one literal of `lits` whose negation keeps `small` from subsuming it."""
    cdef int i, at = 0, found = SUBSUMES
    for i in range(size):
        while at < length and lits[at] >> 1 < small[i] >> 1:
            at += 1
        if at == length or lits[at] >> 1 != small[i] >> 1 or (lits[at] != small[i] and found != SUBSUMES):
            return UNRELATED
        if lits[at] != small[i]:
            found = lits[at]
    return found
