"""Bit matrices for a formula of choices: long clauses that offer values, and binary ones that rule pairs out.

Such a formula is a finite-domain problem, and is searched as one: by forward checking, from the choice with
the fewest values left (Haralick and Elliott, 1980). Any other formula is still searched rightly, but slowly.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.search._matrix cimport MOST_WORDS, BitMatrix
from kcomp.search._ordered cimport OrderedFormula

cdef enum:
    STEP_COST = 2  # of reading one clause
    RARE_SPLIT = 5  # if fewer than one part in this many falls apart, the test costs more than it saves
    FIRST_SPLITS = 4  # taken on trust
    TEST_ANYWAY = 16  # one part in this many is tested all the same


def binary_share(Clauses clauses):
    cdef int index, binaries = 0
    for index in range(clause_count(clauses)):
        binaries += clause_size(clauses, index) == 2
    return binaries / <double>max(clause_count(clauses), 1)


@cython.final
cdef class ChoiceMatrix(BitMatrix):
    """Ruling a value out has no consequence but to shorten its choices, so a word of them goes at once."""

    def __init__(self, OrderedFormula problem):
        cdef int lit, i, clause
        super().__init__(problem, 0)
        cdef int words = self.words
        cdef vector[int] degree = vector[int](2 * problem.variables + 2, 0)
        cdef const uint64_t* row
        self.loud.resize(2 * words)
        for lit in range(2, 2 * problem.variables + 2):
            for i in range(2 * words):
                degree[lit] += count_bits(self.forced[2 * lit * words + i])
            for i in range(self.clause_words):
                degree[lit] += count_bits(self.containing[lit * self.clause_words + i])
            if degree[lit]:
                self.loud[(lit & 1) * words + (lit >> 7)] |= bit(lit >> 1)
        self.starts.push_back(0)
        for clause in range(self.long_clauses):
            row = self.members.data() + 2 * clause * words
            for i in range(words):
                if row[i]:
                    self.pieces.push_back(Piece(row[i], row[words + i], i))
            self.starts.push_back(self.pieces.size())
            self.looseness.push_back(1 / self.mean_degree(clause, degree))
        self.find_shortening(problem.clauses)
        self.chances.resize(problem.variables + 1)
        self.splits.resize(problem.variables + 1)

    cdef int find_shortening(self, Clauses clauses) except -1:
        cdef int size = self.clause_words, index, side, i, lit, other
        self.shortening.resize(self.containing.size())
        for lit in range(2, 2 * self.variables + 2):
            for i in range(size):
                self.shortening[lit * size + i] = self.containing[(lit ^ 1) * size + i]
        for index in range(clause_count(clauses)):
            tick(self.poller, 1 + size // 2)
            for side in range(2 * (clause_size(clauses, index) == 2)):
                lit, other = clause_begin(clauses, index)[side] ^ 1, clause_begin(clauses, index)[1 - side] ^ 1
                for i in range(size):
                    self.shortening[lit * size + i] |= self.containing[other * size + i]
        return 0

    def coverage(self):
        """The share of the variables that are values: in a long clause whose literals all rule each other out."""
        cdef vector[uint64_t] covered = vector[uint64_t](self.words, 0)
        cdef int clause, i, total = 0
        for clause in range(self.long_clauses):
            if self.is_choice(clause):
                for i in range(self.starts[clause], self.starts[clause + 1]):
                    total += count_bits(self.pieces[i].variables & ~covered[self.pieces[i].word])
                    covered[self.pieces[i].word] |= self.pieces[i].variables
        return total / <double>max(self.variables, 1)

    cdef bint is_choice(self, int clause) noexcept:
        cdef int i, j, lit, spared
        cdef uint64_t bits
        cdef const uint64_t* row
        cdef Piece other
        for i in range(self.starts[clause], self.starts[clause + 1]):
            bits = self.pieces[i].variables
            while bits:
                lit, bits, spared = first_literal(self.pieces[i], bits), bits & (bits - 1), 0
                for j in range(self.starts[clause], self.starts[clause + 1]):
                    other = self.pieces[j]
                    row = self.forced.data() + 2 * lit * self.words + other.word
                    spared += count_bits(other.positive & ~row[self.words])
                    spared += count_bits(other.variables & ~other.positive & ~row[0])
                if spared > 1:
                    return False
        return True

    cdef double mean_degree(self, int clause, vector[int]& degree) noexcept:
        cdef int i, size = 0, total = 0
        cdef uint64_t bits
        for i in range(self.starts[clause], self.starts[clause + 1]):
            bits = self.pieces[i].variables
            while bits:
                total += degree[first_literal(self.pieces[i], bits)]
                size, bits = size + 1, bits & (bits - 1)
        return total / <double>size

    cdef int assign(self, uint64_t* part, int lit) except -1 nogil:
        cdef int words = self.words, i, j, clause, left, work = words
        cdef uint64_t[2 * MOST_WORDS] assigned  # true variables, then false ones
        cdef uint64_t[MOST_WORDS] before
        cdef uint64_t bits
        cdef uint64_t* touched = self.touched.data()
        cdef bint holds, changed = True
        for j in range(self.clause_words):
            touched[j] = 0
        for i in range(words):
            before[i], assigned[i], assigned[words + i] = part[i], 0, 0
        holds = self.spread(part, assigned, lit)
        while holds and changed:
            changed = False
            for j in range(self.clause_words):
                bits, touched[j] = touched[j] & part[words + j], 0
                while bits and holds:
                    clause = 64 * j + lowest_bit(bits)
                    left, work, bits = self.values_left(clause, part), work + 1, bits & (bits - 1)
                    if left < 2:
                        holds = left and self.spread(part, assigned, self.first_value(clause, part))
                        bits, touched[j] = (bits | touched[j]) & part[words + j], 0
                        changed, work = True, work + words
        for i in range(words if holds else 0):
            bits = before[i] ^ part[i]
            while bits:
                self.implied.push_back(2 * (64 * i + lowest_bit(bits)) + (assigned[i] & bits & -bits == 0))
                bits &= bits - 1
        tick(self.poller, STEP_COST * work)
        return holds

    cdef inline bint spread(self, uint64_t* part, uint64_t* assigned, int lit) noexcept nogil:
        """Take `lit` out of a part, with all that follows by binary clauses; false on a conflict."""
        cdef int words = self.words, i
        cdef const uint64_t* loud = self.loud.data()
        cdef const uint64_t* row
        cdef uint64_t clash = 0, bits
        assigned[(lit & 1) * words + (lit >> 7)] |= bit(lit >> 1)
        while lit and not clash:
            part[lit >> 7] ^= bit(lit >> 1)
            row = self.containing.data() + lit * self.clause_words
            for i in range(self.clause_words):
                part[words + i] &= ~row[i]
                self.touched[i] |= self.shortening[lit * self.clause_words + i]
            row, lit = self.forced.data() + 2 * lit * words, 0
            for i in range(words):
                assigned[i] |= row[i]
                assigned[words + i] |= row[words + i]
                clash |= assigned[i] & assigned[words + i]
                bits = part[i] & ((assigned[i] & loud[i]) | (assigned[words + i] & loud[words + i]))
                part[i] = bits | (part[i] & ~(assigned[i] | assigned[words + i]))
                if bits:
                    lit = 2 * (64 * i + lowest_bit(bits)) + (assigned[i] & bits & -bits == 0)
        return not clash

    cdef inline int values_left(self, int clause, const uint64_t* variables) noexcept nogil:
        cdef const Piece* piece = self.pieces.data() + self.starts[clause]
        cdef const Piece* end = self.pieces.data() + self.starts[clause + 1]
        cdef int left = 0
        while piece != end:
            left += count_bits(piece.variables & variables[piece.word])
            piece += 1
        return left

    cdef inline int first_value(self, int clause, const uint64_t* variables) noexcept nogil:
        """The clause's first literal over these variables, or 0."""
        cdef int i
        for i in range(self.starts[clause], self.starts[clause + 1]):
            if self.pieces[i].variables & variables[self.pieces[i].word]:
                return first_literal(self.pieces[i], self.pieces[i].variables & variables[self.pieces[i].word])
        return 0

    cdef int take_component(self, uint64_t* part, uint64_t* component) except -1 nogil:
        """Parts of a size that seldom falls apart are mostly taken whole untested, which is never wrong."""
        cdef int i, taken, size = 0
        for i in range(self.words):
            size += count_bits(part[i])
        if not size:
            return 0
        self.chances[size] += 1
        cdef bint is_likely = self.chances[size] < RARE_SPLIT * (self.splits[size] + FIRST_SPLITS)
        if (is_likely or not self.chances[size] % TEST_ANYWAY) and not self.seems_connected(part):
            taken = BitMatrix.take_component(self, part, component)
            self.splits[size] += (taken < size) * (1 if is_likely else TEST_ANYWAY)
            return taken
        tick(self.poller, self.words + is_likely * size // 2)
        for i in range(self.words + self.clause_words):
            component[i], part[i] = part[i], 0
        return size

    cdef bint seems_connected(self, const uint64_t* part) noexcept nogil:
        """Never wrongly true. It joins whole clauses, and follows binary ones from only one variable of each."""
        cdef int words = self.words, i, j, clause
        cdef uint64_t[MOST_WORDS] reached
        cdef uint64_t* apart = self.touched.data()
        cdef uint64_t bits, left = 1
        cdef bint grown = True, begun = False
        for i in range(words):
            reached[i] = 0
        for j in range(self.clause_words):
            apart[j] = part[words + j]
        while grown and left:
            grown = left = 0
            for j in range(self.clause_words):
                bits = apart[j]
                while bits:
                    clause = 64 * j + lowest_bit(bits)
                    bits &= bits - 1
                    if begun and not self.values_left(clause, reached) and not self.borders(clause, part, reached):
                        continue
                    for i in range(self.starts[clause], self.starts[clause + 1]):
                        reached[self.pieces[i].word] |= self.pieces[i].variables & part[self.pieces[i].word]
                    apart[j] ^= bit(clause)
                    grown = begun = True
                left |= apart[j]
        for i in range(words):
            left |= part[i] ^ reached[i]
        return begun and not left

    cdef inline bint borders(self, int clause, const uint64_t* part, const uint64_t* reached) noexcept nogil:
        cdef const uint64_t* row = self.adjacent.data() + (self.first_value(clause, part) >> 1) * self.words
        cdef int i
        for i in range(self.words):
            if row[i] & reached[i]:
                return True
        return False

    cdef int choose(self, const uint64_t* part, bint among_shown) except -1 nogil:
        """A value of the choice with the fewest left, for the values that each rules out."""
        cdef int words = self.words, i, clause, left, best = -1, work = 0
        cdef uint64_t[MOST_WORDS] eligible
        cdef uint64_t bits
        cdef double record = INFINITY
        for i in range(words):
            eligible[i] = part[i] & self.shown[i] if among_shown else part[i]
        for i in range(self.clause_words):
            bits = part[words + i]
            while bits:
                clause = 64 * i + lowest_bit(bits)
                left, work, bits = self.values_left(clause, part), work + 1, bits & (bits - 1)
                if left * self.looseness[clause] < record and self.first_value(clause, eligible):
                    record, best = left * self.looseness[clause], clause
        tick(self.poller, STEP_COST * work)
        if best < 0:
            self.first_share = 0.5
            return BitMatrix.choose(self, part, among_shown)
        self.first_share = 1.0 / self.values_left(best, part)
        return self.first_value(best, eligible)


cdef inline int first_literal(Piece piece, uint64_t bits) noexcept nogil:
    return 2 * (64 * piece.word + lowest_bit(bits)) + (piece.positive & bits & -bits == 0)
