"""A small formula as dense bit matrices.

A part of it is `words` words of unassigned variables, and then `clause_words` words of unsatisfied long
clauses. That is the whole state of a branch: there is no trail, and nothing to undo.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.search._ordered cimport OrderedFormula

cdef double LENGTH_DECAY = 0.8  # of a clause's weight in a score, for each literal past two
cdef double BALANCE = 0.2  # the weight of the product of a variable's two scores: both branches should shrink


# One empty type for each common number of words, so that the C++ compiler unrolls a loop for each.
cdef struct One:
    char unused

cdef struct Two:
    char unused

cdef struct Many:
    char unused

ctypedef fused Width:
    One
    Two
    Many


cdef inline int words_of(Width* width, BitMatrix matrix) noexcept nogil:
    if Width is One:
        return 1
    elif Width is Two:
        return 2
    else:
        return matrix.words


cdef class BitMatrix:
    """No clause is a unit, and a part has none: a binary clause with an assigned variable is satisfied."""

    def __init__(self, OrderedFormula problem, double depth_weight):
        cdef Clauses clauses = problem.clauses
        cdef int n = problem.variables, words = n // 64 + 1, index, i, lit, other, longs = 0
        if words > MOST_WORDS:
            raise ValueError("too many variables for bit matrices")
        for index in range(clause_count(clauses)):
            longs += clause_size(clauses, index) > 2
        self.poller, self.words, self.clause_words = Poller("compiling"), words, (longs + 63) // 64
        self.variables, self.long_clauses = n, longs
        self.first_share, self.has_binaries = 0.5, longs < clause_count(clauses)
        self.forced.resize((2 * n + 2) * 2 * words)
        self.adjacent.resize((n + 1) * words)
        self.containing.resize((2 * n + 2) * self.clause_words + 1)
        self.members.resize(longs * 2 * words + 1)
        longs = 0
        for index in range(clause_count(clauses)):
            for i in range(clause_size(clauses, index)):
                lit = clause_begin(clauses, index)[i]
                if clause_size(clauses, index) == 2:
                    other = clause_begin(clauses, index)[1 - i]
                    self.forced[(2 * (lit ^ 1) + (other & 1)) * words + (other >> 7)] |= bit(other >> 1)
                    self.adjacent[(lit >> 1) * words + (other >> 7)] |= bit(other >> 1)
                else:
                    self.containing[lit * self.clause_words + (longs >> 6)] |= bit(longs)
                    self.members[2 * longs * words + (lit >> 7)] |= bit(lit >> 1)
                    self.members[(2 * longs + 1) * words + (lit >> 7)] |= 0 if lit & 1 else bit(lit >> 1)
            longs += clause_size(clauses, index) > 2
        self.shown.resize(words)
        self.touched.resize(self.clause_words + 1)
        self.score.resize(2 * n + 2)
        for i in range(n + 1):
            self.shown[i >> 6] |= bit(i) if problem.shown[i] else 0
            self.has_hidden |= i and not problem.shown[i]
            self.bonus.push_back(-depth_weight * problem.depth[i])
            self.length_weight.push_back(LENGTH_DECAY ** (i - 2.0))

    cdef int assign(self, uint64_t* part, int lit) except -1 nogil:
        """Take `lit` and its consequences out of a part, and add them to `implied`; false on a conflict."""
        if self.words == 1:
            return assign(<One*>NULL, self, part, lit)
        return assign(<Two*>NULL, self, part, lit) if self.words == 2 else assign(<Many*>NULL, self, part, lit)

    cdef int drop_pure(self, uint64_t* part) except -1 nogil:
        """Satisfy the clauses of each hidden variable that has one sign left. The projection stays."""
        if not self.has_hidden:
            return 0
        if self.words == 1:
            return drop_pure(<One*>NULL, self, part)
        return drop_pure(<Two*>NULL, self, part) if self.words == 2 else drop_pure(<Many*>NULL, self, part)

    cdef int take_component(self, uint64_t* part, uint64_t* component) except -1 nogil:
        """Move the component of the part's first variable out of it; returns its number of variables."""
        if self.words == 1:
            return take_component(<One*>NULL, self, part, component)
        if self.words == 2:
            return take_component(<Two*>NULL, self, part, component)
        return take_component(<Many*>NULL, self, part, component)

    cdef bint has_shown(self, const uint64_t* part) noexcept nogil:
        cdef int i
        for i in range(self.words):
            if part[i] & self.shown[i]:
                return True
        return False

    cdef int choose(self, const uint64_t* part, bint among_shown) except -1 nogil:
        """The literal to try first, of the variable that is in the most short clauses.

        A subclass may give 0 for a part without models, or the first of its `consequences`.
        """
        if self.words == 1:
            return choose(<One*>NULL, self, part, among_shown)
        if self.words == 2:
            return choose(<Two*>NULL, self, part, among_shown)
        return choose(<Many*>NULL, self, part, among_shown)


cdef int assign(Width* width, BitMatrix matrix, uint64_t* part, int lit) except -1 nogil:
    """Binary clauses go first, a word of literals at a time, and then the long clauses that lost a literal."""
    cdef int words = words_of(width, matrix), clause_words = matrix.clause_words, i, j, left, work = 0
    cdef uint64_t[2 * MOST_WORDS] assigned  # true variables, then false ones
    cdef uint64_t* clauses = part + words
    cdef uint64_t* touched = matrix.touched.data()
    cdef const uint64_t* row
    cdef uint64_t bits, clash = 0, rest
    cdef bint pending = True
    for i in range(2 * words):
        assigned[i] = 0
    for j in range(clause_words):
        touched[j] = 0
    assigned[(lit & 1) * words + (lit >> 7)] = bit(lit >> 1)
    while pending:
        pending = False
        for i in range(words):
            bits = (assigned[i] | assigned[words + i]) & part[i]
            part[i] ^= bits
            while bits:
                lit = 2 * (64 * i + lowest_bit(bits)) + (assigned[i] & bits & -bits == 0)
                bits &= bits - 1
                matrix.implied.push_back(lit)
                work += 2 + clause_words // 2
                row = matrix.containing.data() + (lit ^ 1) * clause_words
                for j in range(clause_words):
                    touched[j] |= row[j]
                row = matrix.containing.data() + lit * clause_words
                for j in range(clause_words):
                    clauses[j] &= ~row[j]
                row = matrix.forced.data() + 2 * lit * words
                for j in range(2 * words):
                    assigned[j] |= row[j]
        for i in range(words):
            clash |= assigned[i] & assigned[words + i]
            pending |= (assigned[i] | assigned[words + i]) & part[i] != 0
        if clash:
            break
        for j in range(0 if pending else clause_words):
            bits, touched[j] = touched[j] & clauses[j], 0
            while bits and not clash:
                row = matrix.members.data() + 2 * (64 * j + lowest_bit(bits)) * words
                bits &= bits - 1
                left, work = 0, work + words
                for i in range(words):
                    left += count_bits(row[i] & part[i])
                clash = left == 0
                for i in range(words if left == 1 else 0):
                    rest = row[i] & part[i]
                    assigned[i] |= rest & row[words + i]
                    assigned[words + i] |= rest & ~row[words + i]
                    pending = True
    tick(matrix.poller, work)
    return not clash


cdef inline bint occurs(Width* width, BitMatrix matrix, const uint64_t* part, int lit) noexcept nogil:
    cdef int words = words_of(width, matrix), i
    cdef const uint64_t* row = matrix.containing.data() + lit * matrix.clause_words
    cdef uint64_t found = 0
    for i in range(matrix.clause_words):
        if row[i] & part[words + i]:
            return True
    row = matrix.forced.data() + 2 * (lit ^ 1) * words
    for i in range(words):
        found |= (row[i] | row[words + i]) & part[i]
    return found != 0


cdef int drop_pure(Width* width, BitMatrix matrix, uint64_t* part) except -1 nogil:
    cdef int words = words_of(width, matrix), i, j, lit, work = 0
    cdef const uint64_t* row
    cdef uint64_t bits
    cdef bint dropped = True
    while dropped:
        dropped = False
        for i in range(words):
            bits = part[i] & ~matrix.shown[i]
            while bits:
                lit = 2 * (64 * i + lowest_bit(bits))
                bits &= bits - 1
                work += 4
                if occurs(width, matrix, part, lit ^ 1):
                    if occurs(width, matrix, part, lit):
                        continue
                    lit ^= 1
                part[i] ^= bit(lit >> 1)
                row = matrix.containing.data() + lit * matrix.clause_words
                for j in range(matrix.clause_words):
                    part[words + j] &= ~row[j]
                dropped = True
    return tick(matrix.poller, work)


cdef int take_component(Width* width, BitMatrix matrix, uint64_t* part, uint64_t* component) except -1 nogil:
    """Stops as soon as every variable of the part is reached, which on a dense formula is early."""
    cdef int words = words_of(width, matrix), clause_words = matrix.clause_words, i, j, k, variable, size = 0, work = 0
    cdef uint64_t[MOST_WORDS] reached
    cdef uint64_t[MOST_WORDS] done
    cdef const uint64_t* row
    cdef const uint64_t* own
    cdef uint64_t met, missing = 1
    for i in range(words):
        reached[i] = 0 if size else part[i] & -part[i]
        size += reached[i] != 0
        done[i] = 0
    if not size:
        return 0
    for j in range(clause_words):
        component[words + j] = 0
    i = 0
    while missing:
        i = 0
        while i < words and not reached[i] & part[i] & ~done[i]:
            i += 1
        if i == words:
            break
        met = reached[i] & part[i] & ~done[i]
        done[i] |= met & -met
        variable = 64 * i + lowest_bit(met)
        row = matrix.adjacent.data() + variable * words
        for k in range(words):
            reached[k] |= row[k]
        own = matrix.containing.data() + 2 * variable * clause_words
        work += words + clause_words
        for j in range(clause_words):
            met = (own[j] | own[clause_words + j]) & part[words + j]
            part[words + j] ^= met
            component[words + j] |= met
            while met:
                row = matrix.members.data() + 2 * (64 * j + lowest_bit(met)) * words
                met &= met - 1
                work += 1
                for k in range(words):
                    reached[k] |= row[k]
        missing = 0
        for k in range(words):
            missing |= part[k] & ~reached[k]
    size = 0
    for i in range(words):
        component[i] = reached[i] & part[i]
        part[i] ^= component[i]
        size += count_bits(component[i])
    for j in range(0 if missing else clause_words):
        component[words + j] |= part[words + j]
        part[words + j] = 0
    tick(matrix.poller, work)
    return size


cdef int choose(Width* width, BitMatrix matrix, const uint64_t* part, bint among_shown) except -1 nogil:
    cdef int words = words_of(width, matrix), i, j, sign, lit, left, best = 0, work = 0
    cdef double* score = matrix.score.data()
    cdef const uint64_t* row
    cdef uint64_t bits, rest
    cdef uint64_t[MOST_WORDS] eligible
    cdef double weight, record = -INFINITY
    for i in range(words):
        eligible[i] = part[i] & matrix.shown[i] if among_shown else part[i]
    for j in range(matrix.clause_words):
        bits = part[words + j]
        while bits:
            row = matrix.members.data() + 2 * (64 * j + lowest_bit(bits)) * words
            bits &= bits - 1
            left = 0
            for i in range(words):
                left += count_bits(row[i] & part[i])
            weight, work = matrix.length_weight[left], work + left
            for i in range(words):
                rest = row[i] & eligible[i]
                while rest:
                    score[2 * (64 * i + lowest_bit(rest)) + (row[words + i] & rest & -rest == 0)] += weight
                    rest &= rest - 1
    for i in range(words):
        bits = eligible[i]
        while bits:
            lit = 2 * (64 * i + lowest_bit(bits))
            bits &= bits - 1
            work += 1 + words
            for sign in range(2 * matrix.has_binaries):
                row, left = matrix.forced.data() + 2 * (lit ^ sign ^ 1) * words, 0
                for j in range(words):
                    left += count_bits((row[j] | row[words + j]) & part[j])
                score[lit ^ sign] += left
            weight = matrix.bonus[lit >> 1] + score[lit] + score[lit + 1] + BALANCE * score[lit] * score[lit + 1]
            if weight > record:
                record, best = weight, lit + (score[lit + 1] > score[lit])
            score[lit] = score[lit + 1] = 0
    tick(matrix.poller, work)
    return best
