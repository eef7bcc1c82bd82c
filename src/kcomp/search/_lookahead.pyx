"""Bit matrices with look-ahead, for small formulas in which most branches have no model.

Before a decision, both values of the most promising variables are propagated. A value that fails forces the other,
and the decision goes to the variable whose two values have the weightiest consequences (Li and Anbulagan, 1997).
Each trial is one bit of a word, so a sweep over the clauses advances them all at once.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport nth_element
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, lowest_bit
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.search._matrix cimport BitMatrix
from kcomp.search._ordered cimport OrderedFormula
from kcomp.search._remainder cimport Remainder

cdef enum:
    TRIALS = 64  # trial 2i makes candidate i true, and trial 2i + 1 false

cdef uint64_t FIRST_OF_EACH = 0x5555555555555555
cdef float MOST_SLACK = 0.3  # a looser part has models nearly everywhere, and is better split than refuted


def scattering(Clauses clauses):
    """The pairs of variables that share a clause, against how many would by chance. Gates and codes repeat theirs."""
    cdef int size = clauses.largest + 1, index, i, j, a, b, distinct = 0
    cdef vector[char] is_met = vector[char](<size_t>size * size, False)
    cdef double total = 0, variables = len(clauses.variables()), possible = variables * (variables - 1) / 2
    for index in range(clause_count(clauses)):
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            for j in range(clauses.starts[index], i):
                a, b = clauses.lits[i] >> 1, clauses.lits[j] >> 1
                total, distinct = total + 1, distinct + (not is_met[a * size + b])
                is_met[a * size + b] = is_met[b * size + a] = True
    return distinct / (possible * (1 - exp(-total / possible))) if total else 0


@cython.final
cdef class LookaheadMatrix(BitMatrix):
    cdef Remainder rest
    cdef vector[pair[float, int]] candidates  # each a rank and a positive literal
    cdef vector[uint64_t] holds  # by literal: the trials in which it is true
    cdef uint64_t alive  # the trials that have met no conflict
    cdef int planned  # the decision to make once the last `consequences` are assigned

    def __init__(self, OrderedFormula problem):
        super().__init__(problem, 0)
        self.rest = Remainder(problem.clauses, problem.variables, self.poller)
        self.holds.resize(2 * problem.variables + 2)

    cdef int choose(self, const uint64_t* part, bint among_shown) except -1 nogil:
        cdef int lit = self.planned
        self.planned = 0
        self.consequences.clear()
        if lit and part[lit >> 7] & bit(lit >> 1) and self.is_eligible(lit, among_shown):
            return lit
        self.rest.load(part, self.words, part + self.words)
        if self.rest.slack() > MOST_SLACK:
            return BitMatrix.choose(self, part, among_shown)
        self.rest.weigh()
        self.rest.weigh()
        self.preselect(among_shown)
        if not self.look():
            return 0
        if self.consequences.empty():
            return self.best()
        self.planned = self.best()
        return self.consequences[0]

    cdef inline bint is_eligible(self, int lit, bint among_shown) noexcept nogil:
        return not among_shown or self.shown[lit >> 7] & bit(lit >> 1) != 0

    cdef int preselect(self, bint among_shown) except -1 nogil:
        cdef const float* weight = self.rest.weight.data()
        cdef int lit
        self.candidates.clear()
        for lit in self.rest.open:
            if self.is_eligible(lit, among_shown):
                self.candidates.push_back(pair[float, int](-weight[lit] * weight[lit + 1], lit))
        if self.candidates.size() > TRIALS // 2:
            nth_element(self.candidates.begin(), self.candidates.begin() + TRIALS // 2, self.candidates.end())
            self.candidates.resize(TRIALS // 2)
        return tick(self.poller, 4 * self.rest.open.size())

    cdef inline int literal_of(self, int trial) noexcept nogil:
        return self.candidates[trial >> 1].second + (trial & 1)

    cdef int look(self) except -1 nogil:
        """Propagate every trial, and fill `consequences`; false if both trials of a variable fail."""
        cdef uint64_t* holds = self.holds.data()
        cdef uint64_t failed, changed = 1
        cdef int lit, trial
        for lit in self.rest.open:
            holds[lit] = holds[lit + 1] = 0
        self.alive = 0
        for trial in range(2 * <int>self.candidates.size()):
            holds[self.literal_of(trial)] = bit(trial)
            self.alive |= bit(trial)
        while changed & self.alive:
            failed = 0
            changed = sweep(self.rest, holds, &failed)
            tick(self.poller, (self.rest.pairs_end + self.rest.triples_end + self.rest.longer_end) // 3)
            for lit in self.rest.open:
                failed |= holds[lit] & holds[lit + 1]
            failed &= self.alive
            self.alive ^= failed
            while failed:
                trial, failed = lowest_bit(failed), failed & (failed - 1)
                if not self.alive & bit(trial ^ 1):
                    return False
                self.consequences.push_back(self.literal_of(trial ^ 1))
                holds[self.consequences.back()] = changed = ~(<uint64_t>0)
        return True

    cdef int best(self) except -1 nogil:
        """The gentler literal of the best variable whose trials both live, or 0."""
        cdef float[TRIALS] gain
        cdef uint64_t both = self.alive & self.alive >> 1 & FIRST_OF_EACH, trials
        cdef int trial, i, lit, best = 0
        cdef float record = -1
        for trial in range(TRIALS):
            gain[trial] = 0
        for i in range(2 * <int>self.rest.open.size()):
            lit = self.rest.open[i >> 1] + (i & 1)
            trials = self.holds[lit] & (both | both << 1)
            while trials:
                gain[lowest_bit(trials)] += self.rest.weight[lit]
                trials &= trials - 1
        while both:
            trial, both = lowest_bit(both), both & (both - 1)
            if gain[trial] * gain[trial + 1] > record:
                record, best = gain[trial] * gain[trial + 1], self.literal_of(trial + (gain[trial + 1] < gain[trial]))
        tick(self.poller, 8 * self.rest.open.size())
        return best


cdef uint64_t sweep(Remainder rest, uint64_t* holds, uint64_t* failed) noexcept nogil:
    """Read each clause once, and return the trials that gained a literal.

    A conflict shows as a variable with both values, or for a longer clause in `failed`.
    """
    cdef uint64_t changed = 0, a, b, c, one, two
    cdef const int* lits = rest.pairs.data()
    cdef const int* end = lits + rest.pairs_end
    cdef int i
    while lits < end:
        a, b = holds[lits[0] ^ 1], holds[lits[1] ^ 1]
        changed |= imply(holds + lits[0], b) | imply(holds + lits[1], a)
        lits += 2
    lits, end = rest.triples.data(), rest.triples.data() + rest.triples_end
    while lits < end:
        a, b, c = holds[lits[0] ^ 1], holds[lits[1] ^ 1], holds[lits[2] ^ 1]
        changed |= imply(holds + lits[0], b & c) | imply(holds + lits[1], a & c) | imply(holds + lits[2], a & b)
        lits += 3
    lits, end = rest.longer.data(), rest.longer.data() + rest.longer_end
    while lits < end:
        one = two = 0  # the trials in which at least so many literals are not false
        for i in range(1, lits[0] + 1):
            a = ~holds[lits[i] ^ 1]
            two, one = two | one & a, one | a
        failed[0] |= ~one
        if ~two:
            for i in range(1, lits[0] + 1):
                changed |= imply(holds + lits[i], ~(two | holds[lits[i] ^ 1]))
        lits += lits[0] + 1
    return changed


cdef inline uint64_t imply(uint64_t* holds, uint64_t trials) noexcept nogil:
    cdef uint64_t new = trials & ~holds[0]
    holds[0] |= trials
    return new
