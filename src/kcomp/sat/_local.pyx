"""Local search: flip one variable at a time until no clause is false. It can never refute."""

cimport cython
from libc.stdint cimport int8_t, int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport next_random, next_uniform
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cpdef enum:
    GSAT = 0
    WALKSAT = 1
    NOVELTY = 2

cdef double NOISE = 0.5
cdef double RANDOM_WALK = 0.01  # without it Novelty can cycle for ever (Hoos, 1999)


@cython.final
cdef class LocalSearch:
    """No clause may be empty or mention a variable twice."""

    cdef Clauses clauses
    cdef Poller poller
    cdef uint64_t random
    cdef vector[vector[int]] containing  # by literal
    cdef vector[int8_t] sign
    cdef vector[int] true_count, true_variables  # by clause; the second is their XOR
    cdef vector[int] false_clauses, place
    cdef vector[int] breaks, makes
    cdef vector[int64_t] flipped_at
    cdef readonly int64_t flips

    def __init__(self, Clauses clauses, int variables, uint64_t seed, Poller poller):
        cdef int index, i
        poller.reserve(72 * <size_t>variables + 8 * clauses.lits.size())
        self.clauses, self.random, self.poller = clauses, seed, poller
        self.containing.resize(2 * variables + 2)
        self.sign.resize(variables + 1)
        self.flipped_at.resize(variables + 1)
        self.place.resize(clause_count(clauses))
        for index in range(clause_count(clauses)):
            if not clause_size(clauses, index):
                raise ValueError("local search cannot take an empty clause")
            for i in range(clauses.starts[index], clauses.starts[index + 1]):
                self.containing[clauses.lits[i]].push_back(index)

    def signs(self):
        """By variable, 1 for false."""
        return self.sign

    def run(self, int method, int64_t flips, int64_t effort):
        """One try from a random assignment, of at most `flips` flips and `effort` steps; true on a model."""
        cdef int64_t last = self.flips + flips, stop = self.poller.steps + effort
        cdef int clause
        with nogil:
            self.restart()
            while not self.false_clauses.empty() and self.flips < last and self.poller.steps < stop:
                clause = self.false_clauses[next_random(&self.random) % self.false_clauses.size()]
                if method == GSAT:
                    self.flip(self.best_overall())
                else:
                    self.flip(self.least_breaking(clause) if method == WALKSAT else self.novel(clause))
        return self.false_clauses.empty()

    cdef int restart(self) except -1 nogil:
        cdef int variable, clause
        tick(self.poller, self.sign.size() + self.clauses.lits.size())
        self.true_count.assign(self.place.size(), 0)
        self.true_variables = self.true_count
        self.breaks.assign(self.sign.size(), 0)
        self.makes = self.breaks
        self.false_clauses.clear()
        for variable in range(1, self.sign.size()):
            self.sign[variable] = next_random(&self.random) & 1
            for clause in self.containing[2 * variable + self.sign[variable]]:
                self.true_count[clause] += 1
                self.true_variables[clause] ^= variable
        for clause in range(self.place.size()):
            if self.true_count[clause] == 0:
                self.set_false(clause, True)
            elif self.true_count[clause] == 1:
                self.breaks[self.true_variables[clause]] += 1
        return 0

    cdef int set_false(self, int clause, bint now_false) except -1 nogil:
        cdef int i
        for i in range(self.clauses.starts[clause], self.clauses.starts[clause + 1]):
            self.makes[self.clauses.lits[i] >> 1] += 1 if now_false else -1
        if now_false:
            self.place[clause] = self.false_clauses.size()
            self.false_clauses.push_back(clause)
        else:
            self.place[self.false_clauses.back()] = self.place[clause]
            self.false_clauses[self.place[clause]] = self.false_clauses.back()
            self.false_clauses.pop_back()
        return tick(self.poller, clause_size(self.clauses, clause))

    cdef int flip(self, int variable) except -1 nogil:
        cdef int was = 2 * variable + self.sign[variable], clause
        self.sign[variable] ^= 1
        self.flips += 1
        self.flipped_at[variable] = self.flips
        for clause in self.containing[was ^ 1]:
            if self.true_count[clause] == 0:
                self.set_false(clause, False)
                self.breaks[variable] += 1
            elif self.true_count[clause] == 1:
                self.breaks[self.true_variables[clause]] -= 1
            self.true_count[clause] += 1
            self.true_variables[clause] ^= variable
        for clause in self.containing[was]:
            assert self.true_count[clause] > 0, "`true_count` counts each clause's true literals"
            self.true_count[clause] -= 1
            self.true_variables[clause] ^= variable
            if self.true_count[clause] == 0:
                self.set_false(clause, True)
                self.breaks[variable] -= 1
            elif self.true_count[clause] == 1:
                self.breaks[self.true_variables[clause]] += 1
        return tick(self.poller, 8 + self.containing[was].size() + self.containing[was ^ 1].size())

    cdef int best_overall(self) except -1 nogil:
        """GSAT (Selman, Levesque and Mitchell, 1992), with ties broken at random."""
        cdef int variable, best = 1, ties = 0, lead
        tick(self.poller, self.sign.size())
        for variable in range(1, self.sign.size()):
            lead = self.gain(variable) - self.gain(best)
            ties = 1 if lead > 0 else ties + (lead == 0)
            if lead >= 0 and next_random(&self.random) % ties == 0:
                best = variable
        return best

    cdef int least_breaking(self, int clause) noexcept nogil:
        """WalkSAT (Selman, Kautz and Cohen, 1994)."""
        cdef const int* lits = clause_begin(self.clauses, clause)
        cdef int size = clause_size(self.clauses, clause), i, best = lits[0] >> 1, ties = 1, lead
        for i in range(1, size):
            lead = self.breaks[best] - self.breaks[lits[i] >> 1]
            ties = 1 if lead > 0 else ties + (lead == 0)
            if lead >= 0 and next_random(&self.random) % ties == 0:
                best = lits[i] >> 1
        if self.breaks[best] and next_uniform(&self.random) < NOISE:
            return lits[next_random(&self.random) % size] >> 1
        return best

    cdef int novel(self, int clause) noexcept nogil:
        """Novelty (McAllester, Selman and Kautz, 1997)."""
        cdef const int* lits = clause_begin(self.clauses, clause)
        cdef int size = clause_size(self.clauses, clause), i, variable, best = 0, second = 0, youngest = 0
        if next_uniform(&self.random) < RANDOM_WALK:
            return lits[next_random(&self.random) % size] >> 1
        for i in range(size):
            variable = lits[i] >> 1
            if self.flipped_at[variable] > self.flipped_at[youngest]:
                youngest = variable
            if not best or self.is_better(variable, best):
                best, second = variable, best
            elif not second or self.is_better(variable, second):
                second = variable
        return second if second and best == youngest and next_uniform(&self.random) < NOISE else best

    cdef inline int gain(self, int variable) noexcept nogil:
        return self.makes[variable] - self.breaks[variable]

    cdef inline bint is_better(self, int a, int b) noexcept nogil:
        return self.gain(a) > self.gain(b) or (self.gain(a) == self.gain(b) and self.flipped_at[a] < self.flipped_at[b])
