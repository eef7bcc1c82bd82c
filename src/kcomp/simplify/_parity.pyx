"""Gaussian elimination over a formula's parity constraints (Heule and van Maaren, 2004).

Row operations keep equivalence. A row can then go with its pivot, if that is in no other clause and is
hidden or, for a count, is shown, unweighted and defined by shown variables. Elimination can widen a
formula, so each connected system is replaced only if that halves it. Otherwise it passes on its short rows.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._native cimport count_bits, lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, add_xor, clause_begin, clause_count, clause_size
from kcomp.cnf._occurrences cimport Occurrences
from kcomp.sat._echelon cimport Echelon, flip, has_bit, row_bits
from kcomp.sat._xors cimport Xors
from kcomp.simplify._reduced cimport ELIMINATED, HIDDEN, SHOWN, Reduced

# The order of the columns. A row whose pivot is shown then has no hidden variable.
cdef enum:
    HIDDEN_GOES = 0
    HIDDEN_STAYS = 1
    SHOWN_GOES = 2
    SHOWN_STAYS = 3

cdef enum:
    WIDEST = 5  # variables in a row that is spelt whole. A longer one is cut, with variables that have gone
    MOST_BITS = 1 << 30


def eliminate_parities(Reduced formula, Xors xors, bint counting, bint replacing, int64_t effort):
    """False if they have no solution. A system that nothing else constrains may take any effort."""
    cdef Systems systems = Systems(formula, xors, counting, replacing, effort)
    cdef int index
    cdef Clauses kept = Clauses()
    for index in range(clause_count(xors.rows)):
        if clause_size(xors.rows, index) > 2 and not systems.met[index] and not systems.eliminate(index):
            return False
    for index in range(clause_count(formula.clauses)):
        if xors.row_of[index] < 0 or not systems.replaced[xors.row_of[index]]:
            kept.add(clause_begin(formula.clauses, index), clause_size(formula.clauses, index))
    for index in range(clause_count(systems.result)):
        kept.add(clause_begin(systems.result, index), clause_size(systems.result, index))
    formula.clauses = formula.rewritten(kept)
    return True


@cython.final
cdef class Systems:
    """A link is a variable that can go and is in two rows, as one that cuts a long row is. Rows that links join
    are summed before they reach the matrix, which then needs no column for those.
    """

    cdef Reduced formula
    cdef Poller poller
    cdef Clauses rows, result
    cdef Occurrences occurrences
    cdef Echelon matrix
    cdef bint replacing
    cdef int64_t effort
    cdef vector[char] met, summed, replaced  # by row
    cdef vector[char] kind, reached  # by variable
    cdef vector[int] column_of  # by variable: -1 for a link
    cdef vector[int] members, variables, columns, spare, pending, lits

    def __init__(self, Reduced formula, Xors xors, bint counting, bint replacing, int64_t effort):
        cdef int index, i, variable
        self.formula, self.poller, self.rows, self.result = formula, formula.poller, xors.rows, Clauses()
        self.replacing, self.effort = replacing, effort
        self.occurrences, self.matrix = Occurrences(self.rows, formula.variables), Echelon(self.poller)
        self.met = self.summed = self.replaced = vector[char](clause_count(self.rows), False)
        self.reached.assign(formula.variables + 1, False)
        self.column_of.assign(formula.variables + 1, -1)
        for variable in range(formula.variables + 1):
            if formula.role[variable] == HIDDEN:
                self.kind.push_back(HIDDEN_GOES)
            else:
                self.kind.push_back(SHOWN_GOES if counting and formula.role[variable] == SHOWN else SHOWN_STAYS)
        for index in range(clause_count(formula.clauses)):
            if xors.row_of[index] < 0:
                for i in range(formula.clauses.starts[index], formula.clauses.starts[index + 1]):
                    self.kind[formula.clauses.lits[i] >> 1] |= 1

    cdef int eliminate(self, int first) except -1 nogil:
        """The system of one row; false if it has no solution."""
        cdef int row
        cdef bint pure = self.gather(first)
        self.choose_columns()
        cdef double width = self.columns.size(), links = self.variables.size() - width
        cdef double height = min(max(self.members.size() - links, 1), width)
        if height * width > MOST_BITS or (not pure and height * height * width / 256 > self.effort):
            return True
        self.matrix.begin(self.columns.size())
        self.spare.clear()
        for row in self.members:
            if not self.summed[row] and not self.add_sum(row):
                return False
        if self.replacing and self.is_worth_replacing():
            return self.replace()
        for row in range(self.matrix.pivot.size()):
            if self.size_of(row) <= 2:
                self.spell(row)
        return True

    cdef int gather(self, int first) except -1 nogil:
        """Fill `members` and `variables`; true if every variable can go."""
        cdef size_t at = 0
        cdef int i, j, variable
        cdef bint pure = True
        self.members.assign(1, first)
        self.variables.clear()
        self.met[first] = True
        while at < self.members.size():
            tick(self.poller, 16 * clause_size(self.rows, self.members[at]))
            for i in range(self.rows.starts[self.members[at]], self.rows.starts[self.members[at] + 1]):
                variable = self.rows.lits[i] >> 1
                if not self.reached[variable]:
                    self.reached[variable], pure = True, pure and not self.kind[variable] & 1
                    self.variables.push_back(variable)
                    for j in range(self.occurrences.starts[variable], self.occurrences.starts[variable + 1]):
                        if not self.met[self.occurrences.clauses[j]]:
                            self.met[self.occurrences.clauses[j]] = True
                            self.members.push_back(self.occurrences.clauses[j])
            at += 1
        return pure

    cdef int choose_columns(self) except -1 nogil:
        """Of one kind, the variables in the fewest rows are the first to be pivots."""
        cdef vector[pair[int64_t, int]] ranked
        cdef int variable, uses, linking = SHOWN_GOES
        cdef size_t at
        for variable in self.variables:
            linking = HIDDEN_GOES if self.kind[variable] < SHOWN_GOES else linking
        for variable in self.variables:
            uses = self.occurrences.starts[variable + 1] - self.occurrences.starts[variable]
            if uses != 2 or self.kind[variable] != linking:
                ranked.push_back(pair[int64_t, int](<int64_t>self.kind[variable] << 32 | uses, variable))
        sort(ranked.begin(), ranked.end())
        self.columns.clear()
        for at in range(ranked.size()):
            self.column_of[ranked[at].second] = at
            self.columns.push_back(ranked[at].second)
        return 0

    cdef int add_sum(self, int row) except -1 nogil:
        """Each link that leads to a new row is defined by the rows beyond it. The other links cancel, and are free."""
        cdef int i, variable, other
        self.pending.assign(1, row)
        self.summed[row] = True
        while not self.pending.empty():
            row = self.pending.back()
            self.pending.pop_back()
            flip(self.matrix, self.matrix.columns)
            for i in range(self.rows.starts[row], self.rows.starts[row + 1]):
                variable = self.rows.lits[i] >> 1
                if self.rows.lits[i] & 1:
                    flip(self.matrix, self.matrix.columns)
                if self.column_of[variable] >= 0:
                    flip(self.matrix, self.column_of[variable])
                    continue
                other = self.occurrences.starts[variable]
                other = self.occurrences.clauses[other] ^ self.occurrences.clauses[other + 1] ^ row
                if not self.summed[other]:
                    self.summed[other] = True
                    self.pending.push_back(other)
                    self.spare.push_back(variable)
        return self.matrix.finish_row()

    cdef inline bint stays(self, int row) noexcept nogil:
        return self.kind[self.columns[self.matrix.pivot[row]]] & 1

    cdef int size_of(self, int row) noexcept nogil:
        cdef int word, size = -has_bit(row_bits(self.matrix, row), self.matrix.columns)
        for word in range(self.matrix.words):
            size += count_bits(row_bits(self.matrix, row)[word])
        return size

    cdef bint is_worth_replacing(self) noexcept nogil:
        """A row's size is the XOR gates that it stands for."""
        cdef int64_t before = 0, after = 0, helpers = -<int64_t>self.spare.size()
        cdef int row, size
        for row in self.members:
            before += max(clause_size(self.rows, row) - 2, 0)
        for row in range(self.matrix.pivot.size()):
            size = self.size_of(row) if self.stays(row) else 0
            after += max(size - 2, 0)
            helpers += max(size - WIDEST + 1, 0) // 2 - (not self.stays(row))
        return 2 * after <= before and helpers <= 0

    cdef int replace(self) except -1 nogil:
        cdef int row, variable
        for row in self.members:
            self.replaced[row] = True
        for row in range(self.matrix.pivot.size()):
            if not self.stays(row):
                self.spare.push_back(self.columns[self.matrix.pivot[row]])
        for row in range(self.matrix.pivot.size()):
            if self.stays(row):
                self.spell(row)
        for variable in self.spare:
            self.formula.image[variable] = ELIMINATED
        return True

    cdef int spell(self, int row) except -1 nogil:
        """Add a row's clauses. In a long one, a spare variable stands for three others, again and again."""
        cdef int word, column, helper
        cdef uint64_t rest
        self.lits.clear()
        for word in range(self.matrix.words):
            rest = row_bits(self.matrix, row)[word]
            while rest:
                column = 64 * word + lowest_bit(rest)
                rest &= rest - 1
                if column < self.matrix.columns:
                    self.lits.push_back(2 * self.columns[column])
        self.lits[0] ^= not has_bit(row_bits(self.matrix, row), self.matrix.columns)
        while self.lits.size() > WIDEST:
            helper = self.spare.back()
            self.spare.pop_back()
            self.formula.role[helper] = HIDDEN
            self.lits.push_back(2 * helper + 1)
            add_xor(self.result, &self.lits[self.lits.size() - 4], 4)
            self.lits.resize(self.lits.size() - 4)
            self.lits.push_back(2 * helper)
        return add_xor(self.result, self.lits.data(), self.lits.size())
