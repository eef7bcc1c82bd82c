"""Propagating parity constraints in a CDCL solver, by Gauss-Jordan elimination (Han and Jiang, 2012).

Each row with an open variable has an open pivot. The rows then imply a literal only if one of them has
no other open variable, so propagation is complete. Row operations are never undone.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.sat._echelon cimport Echelon, flip, has_bit, row_bits
from kcomp.sat._propagator cimport HEADER, SIZE, Propagator, Theory, assign
from kcomp.sat._solver cimport Solver

cdef double MOST_BITS = 1 << 30  # of the matrix, and
cdef double MOST_REASON_WORDS = 1 << 26  # of the room for its reasons


def add_parities(Solver solver, Clauses rows):
    """For a new solver: in each row, an odd number of the literals hold. False, and no change, if they are too many."""
    cdef Gauss gauss = Gauss(solver.state, rows)
    cdef double height = min(clause_count(rows), <int>gauss.variables.size()), width = gauss.variables.size()
    if height * width > MOST_BITS:
        return False
    solver.state.poller.reserve(<size_t>(height * width / 4))
    if not gauss.load(rows):
        solver.refuted = True
    elif gauss.matrix.pivot.size() * (width - gauss.matrix.pivot.size()) > MOST_REASON_WORDS:
        return False
    else:
        gauss.make_room()
        solver.theory, solver.learner.boundary = gauss, solver.state.arena.size()
    return True


@cython.final
cdef class Gauss(Theory):
    """Each row has a place in the arena for its reason, which stands as long as all its variables are assigned."""

    cdef Propagator state
    cdef Echelon matrix
    cdef vector[int] variables, column_of
    cdef vector[uint64_t] open, true  # by column. The right-hand side counts as true
    cdef int first_reason, reason_size

    def __init__(self, Propagator state, Clauses rows):
        cdef int lit, variable
        self.state, self.matrix = state, Echelon(state.poller)
        self.column_of.assign(state.variables + 1, -1)
        for lit in rows.lits:
            self.column_of[lit >> 1] = 0
        # Helpers come last in a formula, and as pivots they cause the least fill.
        for variable in range(state.variables, 0, -1):
            if self.column_of[variable] == 0:
                self.column_of[variable] = self.variables.size()
                self.variables.push_back(variable)

    cdef int load(self, Clauses rows) except -1:
        cdef int index, i
        self.matrix.begin(self.variables.size())
        for index in range(clause_count(rows)):
            flip(self.matrix, self.matrix.columns)
            for i in range(rows.starts[index], rows.starts[index + 1]):
                flip(self.matrix, self.column_of[rows.lits[i] >> 1])
                if rows.lits[i] & 1:
                    flip(self.matrix, self.matrix.columns)
            if not self.matrix.finish_row():
                return False
        return True

    cdef int make_room(self) except -1:
        cdef size_t rows = self.matrix.pivot.size()
        self.open.assign(self.matrix.words, 0)
        self.true.assign(self.matrix.words, 0)
        self.first_reason, self.reason_size = self.state.arena.size(), HEADER + 1 + self.matrix.columns - rows
        self.state.poller.reserve(4 * rows * self.reason_size)
        self.state.arena.resize(self.first_reason + rows * self.reason_size)
        return 0

    cdef int propagate(self) except -1 nogil:
        cdef int row, column, pivot
        if not self.read_values():
            return True
        tick(self.state.poller, self.matrix.pivot.size())
        for row in range(self.matrix.pivot.size()):
            if not has_bit(self.open.data(), self.matrix.pivot[row]):
                column = self.first_open(row)
                if column >= 0:
                    self.matrix.set_pivot(row, column)
                elif self.is_unmet(row):
                    self.state.conflict = self.explain(row)
                    self.true[self.matrix.words - 1] = 0  # so that the next look sees a change
                    return False
        for row in range(self.matrix.pivot.size()):
            pivot = self.matrix.pivot[row]
            if has_bit(self.open.data(), pivot):
                self.open[pivot >> 6] ^= bit(pivot)
                if self.first_open(row) >= 0:
                    self.open[pivot >> 6] ^= bit(pivot)
                    continue
                if self.is_unmet(row):
                    self.true[pivot >> 6] |= bit(pivot)
                column = 2 * self.variables[pivot] + (not has_bit(self.true.data(), pivot))
                assign(self.state, column, self.explain(row))
                self.state.arena[self.state.reason[column >> 1] + HEADER] = column
        return True

    cdef int read_values(self) except -1 nogil:
        """Whether any has changed."""
        cdef int word, column, value
        cdef uint64_t open, true
        cdef bint changed = False
        tick(self.state.poller, self.matrix.columns // 2)
        for word in range(self.matrix.words):
            open, true = 0, bit(self.matrix.columns) if word + 1 == self.matrix.words else 0
            for column in range(64 * word, min(64 * word + 64, self.matrix.columns)):
                value = self.state.value[2 * self.variables[column]]
                open |= <uint64_t>(value == 0) << (column & 63)
                true |= <uint64_t>(value > 0) << (column & 63)
            changed |= open != self.open[word] or true != self.true[word]
            self.open[word], self.true[word] = open, true
        return changed

    cdef inline int first_open(self, int row) noexcept nogil:
        cdef const uint64_t* bits = row_bits(self.matrix, row)
        cdef int word
        for word in range(self.matrix.words):
            if bits[word] & self.open[word]:
                return 64 * word + lowest_bit(bits[word] & self.open[word])
        return -1

    cdef inline bint is_unmet(self, int row) noexcept nogil:
        """If its open variables were false."""
        cdef const uint64_t* bits = row_bits(self.matrix, row)
        cdef uint64_t total = 0
        cdef int word
        for word in range(self.matrix.words):
            total ^= bits[word] & self.true[word]
        return count_bits(total) & 1

    cdef int explain(self, int row) except -1 nogil:
        """Write the row's false literals as a clause, the pivot's first, and return its place."""
        cdef int place = self.first_reason + row * self.reason_size, size = 1, word, column
        cdef int pivot = self.matrix.pivot[row]
        cdef int* lits = &self.state.arena[place + HEADER]
        cdef uint64_t rest
        lits[0] = 2 * self.variables[pivot] + has_bit(self.true.data(), pivot)
        for word in range(self.matrix.words):
            rest = row_bits(self.matrix, row)[word]
            while rest:
                column = 64 * word + lowest_bit(rest)
                rest &= rest - 1
                if column != pivot and column != self.matrix.columns:
                    lits[size] = 2 * self.variables[column] + (self.true[word] >> (column & 63) & 1)
                    size += 1
        assert HEADER + size <= self.reason_size, "a row has one pivot"
        self.state.arena[place + SIZE] = size
        tick(self.state.poller, size)
        return place
