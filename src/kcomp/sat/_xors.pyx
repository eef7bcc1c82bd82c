"""Finding the parity constraints that are spelt as clauses.

One over k variables is 2^(k-1) different clauses on them, all with an even or all with an odd number of negations.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._native cimport mix
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    LONGEST = 20  # half a million clauses


@cython.final
cdef class Xors:
    """A row says that an odd number of its literals hold. There is none unless one has three variables.

    The clauses must be sorted and different, without repeats or tautologies.
    """

    def __init__(self, Clauses clauses, Poller poller):
        self.rows = Clauses()
        self.row_of.assign(clause_count(clauses), -1)
        with nogil:
            self.gather(clauses, 3, LONGEST, poller)
            if clause_count(self.rows):
                self.gather(clauses, 1, 2, poller)

    cdef int gather(self, Clauses clauses, int least, int most, Poller poller) except -1 nogil:
        """A tally by hash rules out nearly every clause, so few are sorted."""
        cdef vector[uint32_t] tally = vector[uint32_t](clause_count(clauses) + 1, 0)
        cdef vector[pair[uint64_t, int]] likely
        cdef uint64_t digest
        cdef int index, size, collecting
        cdef size_t first = 0, end
        for collecting in range(2):
            for index in range(clause_count(clauses)):
                size = clause_size(clauses, index)
                if least <= size <= most:
                    tick(poller, 2 + size)
                    digest = digest_of(clauses, index)
                    if not collecting:
                        tally[(digest >> 32) * tally.size() >> 32] += 1
                    elif tally[(digest >> 32) * tally.size() >> 32] >> (size - 1):
                        likely.push_back(pair[uint64_t, int](digest, index))
        sort(likely.begin(), likely.end())
        while first < likely.size():
            index, end = likely[first].second, first + 1
            while end < likely.size() and are_alike(clauses, index, likely[end].second):
                end += 1
            if (end - first) >> (clause_size(clauses, index) - 1):
                for first in range(first, end):
                    self.row_of[likely[first].second] = clause_count(self.rows)
                # Each clause rules out one assignment under which none of its literals holds: an even number.
                self.rows.add(clause_begin(clauses, index), clause_size(clauses, index))
            first = end
        return 0


cdef inline uint64_t digest_of(Clauses clauses, int index) noexcept nogil:
    cdef uint64_t digest = 0, negations = 0
    cdef int i
    for i in range(clauses.starts[index], clauses.starts[index + 1]):
        digest = mix(digest, clauses.lits[i] >> 1)
        negations ^= clauses.lits[i] & 1
    return mix(digest, negations)


cdef bint are_alike(Clauses clauses, int a, int b) noexcept nogil:
    """Whether two clauses have the same variables, and differ in an even number of signs."""
    cdef int i, difference, signs = 0
    if clause_size(clauses, a) != clause_size(clauses, b):
        return False
    for i in range(clause_size(clauses, a)):
        difference = clause_begin(clauses, a)[i] ^ clause_begin(clauses, b)[i]
        if difference > 1:
            return False
        signs ^= difference
    return not signs
