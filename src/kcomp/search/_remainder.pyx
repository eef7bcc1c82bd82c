"""The clauses that a part of a small formula has left, in flat arrays, and how much each literal would propagate."""

cimport cython
from libc.math cimport log2
from libc.stdint cimport uint64_t

from kcomp.base._native cimport lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef float WORTH_OF_SHORTER = 4.5  # a clause counts this many times as much as one with another literal
cdef float LEAST_WEIGHT = 0.1
cdef float MOST_WEIGHT = 20  # times the mean
cdef int LONGEST_WEIGHED = 12  # longer clauses count for nothing, and their products could overflow


@cython.final
cdef class Remainder:
    """The long clauses have the numbers that a bit matrix gives them."""

    def __init__(self, Clauses clauses, int variables, Poller poller):
        cdef int index, size
        self.poller, self.long_clauses = poller, Clauses()
        self.partners.resize(2 * variables + 2)
        for index in range(clause_count(clauses)):
            if clause_size(clauses, index) > 2:
                self.long_clauses.add(clause_begin(clauses, index), clause_size(clauses, index))
            else:
                self.partners[clause_begin(clauses, index)[0]].push_back(clause_begin(clauses, index)[1])
        for size in range(variables + 4):
            self.worth.push_back(WORTH_OF_SHORTER ** (3.0 - size))
            self.information.push_back(-log2(1 - 0.5 ** max(size, 1)))
        # With room for one clause more, since each is written to all three before its size is known.
        self.pairs.resize(2 * clause_count(clauses) + 2)
        self.triples.resize(3 * clause_count(clauses) + 3)
        self.longer.resize(clauses.lits.size() + clause_count(clauses) + 4)
        self.is_open.resize(2 * variables + 2)
        self.weight.assign(2 * variables + 2, 1)
        self.next_weight.resize(2 * variables + 2)

    cdef int load(self, const uint64_t* variables, int words, const uint64_t* clauses) except -1 nogil:
        """Without branches on the sizes, which no processor could predict."""
        cdef int i, j, lit, other, size, clause, work = 0
        cdef uint64_t bits
        cdef char* is_open = self.is_open.data()
        cdef int* pairs = self.pairs.data()
        cdef int* triples = self.triples.data()
        cdef int* longer = self.longer.data()
        cdef const int* lits
        for lit in self.open:
            is_open[lit] = is_open[lit + 1] = False
        self.open.clear()
        for i in range(words):
            bits = variables[i]
            while bits:
                lit, bits = 2 * (64 * i + lowest_bit(bits)), bits & (bits - 1)
                self.open.push_back(lit)
                is_open[lit] = is_open[lit + 1] = True
        for i in range(2 * <int>self.open.size()):
            lit = self.open[i >> 1] + (i & 1)
            work += 1 + self.partners[lit].size() // 2
            for other in self.partners[lit]:
                pairs[0], pairs[1] = lit, other
                pairs += 2 * is_open[other]
        for i in range((clause_count(self.long_clauses) + 63) // 64):
            bits = clauses[i]
            while bits:
                clause, bits, size = 64 * i + lowest_bit(bits), bits & (bits - 1), 0
                lits = clause_begin(self.long_clauses, clause)
                for j in range(clause_size(self.long_clauses, clause)):
                    longer[1 + size] = lits[j]
                    size += is_open[lits[j]]
                assert size >= 2, "propagation leaves no unit or empty clause"
                longer[0], work = size, work + 3
                pairs[0] = triples[0] = longer[1]
                pairs[1] = triples[1] = longer[2]
                triples[2] = longer[3]
                pairs += 2 * (size == 2)
                triples += 3 * (size == 3)
                longer += (size + 1) * (size > 3)
        self.pairs_end, self.triples_end = pairs - self.pairs.data(), triples - self.triples.data()
        self.longer_end = longer - self.longer.data()
        return tick(self.poller, work)

    cdef float slack(self) noexcept nogil:
        """The logarithm of the count, for each variable, if the clauses were independent."""
        cdef float lost = self.information[2] * (self.pairs_end // 2) + self.information[3] * (self.triples_end // 3)
        cdef int at = 0
        while at < self.longer_end:
            lost += self.information[self.longer[at]]
            at += self.longer[at] + 1
        return 1 - lost / self.open.size()

    cdef int weigh(self) except -1 nogil:
        """A literal weighs much if it shortens short clauses whose other literals do (Mijnders and others, 2010).

        This is one round of that recursion, from the weights that the last part left.
        """
        cdef float* weight = self.weight.data()
        cdef float* new = self.next_weight.data()
        cdef const int* lits
        cdef int at, i, lit
        cdef float a, b, c, scale = 0
        for lit in self.open:
            new[lit] = new[lit + 1] = LEAST_WEIGHT
        for at in range(0, self.pairs_end, 2):
            lits = &self.pairs[at]
            new[lits[0] ^ 1] += WORTH_OF_SHORTER * weight[lits[1]]
            new[lits[1] ^ 1] += WORTH_OF_SHORTER * weight[lits[0]]
        for at in range(0, self.triples_end, 3):
            lits = &self.triples[at]
            a, b, c = weight[lits[0]], weight[lits[1]], weight[lits[2]]
            new[lits[0] ^ 1] += b * c
            new[lits[1] ^ 1] += a * c
            new[lits[2] ^ 1] += a * b
        at = 0
        while at < self.longer_end:
            lits, a = &self.longer[at], self.worth[self.longer[at]]
            at += lits[0] + 1
            if lits[0] <= LONGEST_WEIGHED:
                for i in range(1, lits[0] + 1):
                    a *= weight[lits[i]]
                for i in range(1, lits[0] + 1):
                    new[lits[i] ^ 1] += a / weight[lits[i]]
        for lit in self.open:
            scale += new[lit] + new[lit + 1]
        scale = 2 * self.open.size() / scale
        for i in range(2 * <int>self.open.size()):
            lit = self.open[i >> 1] + (i & 1)
            weight[lit] = min(max(new[lit] * scale, LEAST_WEIGHT / MOST_WEIGHT), MOST_WEIGHT)
        return tick(self.poller, self.open.size() + (self.pairs_end + self.triples_end + self.longer_end) // 3)
