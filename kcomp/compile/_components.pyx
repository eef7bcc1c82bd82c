"""Connected components of what is left of the formula, found 64 variables at a time.

Each adjacency list is a sparse bit set, so one AND with the unvisited set follows up to 64 edges.
A component carries its own unsatisfied clauses, so backtracking has nothing to undo here.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp._native cimport bit, count_bits, lowest_bit
from kcomp._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size


@cython.final
cdef class Rows:
    """A sparse bit matrix: row r is `words[starts[r]:starts[r + 1]]`."""


cdef Rows build_rows(int count, vector[uint64_t]& cells):
    """From cells made by `cell`, which are used up."""
    cdef Rows rows = Rows()
    cdef vector[int] ends = vector[int](count + 1, 0), columns = vector[int](cells.size())
    cdef uint64_t entry
    cdef int row, i, begin = 0
    for entry in cells:
        ends[(entry >> 32) + 1] += 1
    for row in range(count):
        ends[row + 1] += ends[row]
    for entry in cells:
        columns[ends[entry >> 32]] = <int>entry
        ends[entry >> 32] += 1
    cells.clear()
    for row in range(count):
        rows.starts.push_back(rows.words.size())
        sort(columns.begin() + begin, columns.begin() + ends[row])
        for i in range(begin, ends[row]):
            if i == begin or columns[i] >> 6 != columns[i - 1] >> 6:
                rows.words.push_back(Word(0, columns[i] >> 6))
            rows.words[rows.words.size() - 1].bits |= bit(columns[i])
        begin = ends[row]
    rows.starts.push_back(rows.words.size())
    return rows


cdef inline uint64_t cell(int row, int column) noexcept nogil:
    return <uint64_t>row << 32 | column


@cython.final
cdef class Components:
    """A stack of components. The first is the whole formula, connected or not."""

    def __init__(self, Clauses formula, int variables, Poller poller):
        cdef vector[uint64_t] cells
        cdef int index, i, lit, matrix
        cdef int* lits
        poller.reserve(40 * formula.lits.size() + 24 * <size_t>variables)
        self.poller = poller
        self.long_clauses = Clauses()
        for index in range(clause_count(formula)):
            lits = clause_begin(formula, index)
            if clause_size(formula, index) == 2:
                cells.push_back(cell(lits[0] >> 1, lits[1] >> 1))
                cells.push_back(cell(lits[1] >> 1, lits[0] >> 1))
            else:
                self.long_clauses.add(lits, clause_size(formula, index))
        self.neighbours = build_rows(variables + 1, cells)
        cdef int total = clause_count(self.long_clauses)
        matrices = []
        for matrix in range(3):
            for index in range(total):
                tick(poller, clause_size(self.long_clauses, index))
                for i in range(clause_size(self.long_clauses, index)):
                    lit = clause_begin(self.long_clauses, index)[i]
                    cells.push_back(cell(index, lit >> 1) if matrix == 2 else cell(lit >> matrix, index))
            matrices.append(build_rows((2 * variables + 2, variables + 1, total)[matrix], cells))
        self.clauses_of_literal, self.clauses_of_variable, self.variables_of_clause = matrices

        self.queue.resize(variables + 1)
        self.variables.assign(variables // 64 + 1, 0)
        self.found_variables = self.variables
        self.clauses.assign(total // 64 + 1, 0)
        self.found_clauses = self.shortened = self.clauses
        self.variable_words.resize(self.variables.size())
        self.clause_words.resize(self.clauses.size())
        for i in range(1, variables + 1):
            self.variable_words[i >> 6].bits |= bit(i)
            self.variable_words[i >> 6].index = i >> 6
        for i in range(total):
            self.clause_words[i >> 6].bits |= bit(i)
            self.clause_words[i >> 6].index = i >> 6
        self.stack.push_back(Component(0, self.variables.size(), 0, (total + 63) // 64, variables))

    cdef void load(self, Component component) noexcept nogil:
        """Spread a component over the dense sets, which are otherwise empty."""
        cdef int i
        for i in range(component.first_word, component.end_word):
            self.variables[self.variable_words[i].index] = self.variable_words[i].bits
        for i in range(component.first_clause_word, component.end_clause_word):
            self.clauses[self.clause_words[i].index] = self.clause_words[i].bits
            self.shortened[self.clause_words[i].index] = self.clause_words[i].shortened

    cdef void unload(self, Component component) noexcept nogil:
        cdef int i
        for i in range(component.first_word, component.end_word):
            self.variables[self.variable_words[i].index] = 0
        for i in range(component.first_clause_word, component.end_clause_word):
            self.clauses[self.clause_words[i].index] = 0

    cdef int split(self, int parent, const int* trail, int assigned) except -1 nogil:
        """Push the components that `parent` falls into once the literals in `trail` hold.

        Sets `implied` to those literals that are the parent's own: a learnt clause may imply others,
        and recording them here would break decomposability. `free` gets the unconstrained variables.
        """
        cdef Component whole = self.stack[parent]
        cdef const int* starts = self.clauses_of_literal.starts.data()
        cdef const Word* words = self.clauses_of_literal.words.data()
        cdef int i, j, lit, index, size, remaining = whole.size
        self.load(whole)
        self.implied.clear()
        self.free.clear()
        for i in range(assigned):
            lit = trail[i]
            if self.variables[lit >> 7] & bit(lit >> 1):
                self.variables[lit >> 7] ^= bit(lit >> 1)
                self.implied.push_back(lit)
                remaining -= 1
                for j in range(starts[lit], starts[lit + 1]):
                    self.clauses[words[j].index] &= ~words[j].bits
                for j in range(starts[lit ^ 1], starts[(lit ^ 1) + 1]):
                    self.shortened[words[j].index] |= words[j].bits
        for i in range(whole.first_word, whole.end_word):
            index = self.variable_words[i].index
            while self.variables[index]:
                size = self.explore(64 * index + lowest_bit(self.variables[index]), remaining)
                if size == 1:
                    self.free.push_back(self.queue[0])
                    self.found_variables[index] = 0
                    self.found_variable_words.clear()
                elif size == remaining:
                    self.push_rest(whole, size)
                else:
                    self.push_found(size)
                remaining -= size
        return 0

    cdef int explore(self, int seed, int remaining) except -1 nogil:
        """Move what `seed` reaches into the found sets, and count its variables.

        Stops as soon as all `remaining` variables are found, which on dense formulas is early.
        """
        cdef uint64_t* unvisited = self.variables.data()
        cdef uint64_t* clauses = self.clauses.data()
        cdef const int* neighbour_starts = self.neighbours.starts.data()
        cdef const Word* neighbours = self.neighbours.words.data()
        cdef const int* clause_starts = self.clauses_of_variable.starts.data()
        cdef const Word* clause_rows = self.clauses_of_variable.words.data()
        cdef const int* member_starts = self.variables_of_clause.starts.data()
        cdef const Word* members = self.variables_of_clause.words.data()
        cdef int head = 0, size = reach(self, 0, seed >> 6, bit(seed)), variable, i, j, clause, index
        cdef int64_t work = 0
        cdef uint64_t fresh, met
        while head < size < remaining:
            variable = self.queue[head]
            head += 1
            for i in range(neighbour_starts[variable], neighbour_starts[variable + 1]):
                fresh = neighbours[i].bits & unvisited[neighbours[i].index]
                if fresh:
                    size = reach(self, size, neighbours[i].index, fresh)
            for i in range(clause_starts[variable], clause_starts[variable + 1]):
                index = clause_rows[i].index
                met = clause_rows[i].bits & clauses[index]
                if not met:
                    continue
                clauses[index] ^= met
                if not self.found_clauses[index]:
                    self.found_clause_words.push_back(index)
                self.found_clauses[index] |= met
                while met:
                    clause = 64 * index + lowest_bit(met)
                    met &= met - 1
                    work += 1
                    for j in range(member_starts[clause], member_starts[clause + 1]):
                        fresh = members[j].bits & unvisited[members[j].index]
                        if fresh:
                            size = reach(self, size, members[j].index, fresh)
        tick(self.poller, 4 * size + work)
        return size

    cdef int push_rest(self, Component parent, int size) except -1 nogil:
        """Push the last component of a split, which owns every clause that is still unvisited."""
        cdef int i, index
        self.found_clause_words.clear()
        for i in range(parent.first_clause_word, parent.end_clause_word):
            index = self.clause_words[i].index
            self.found_clauses[index] |= self.clauses[index]
            self.clauses[index] = 0
            if self.found_clauses[index]:
                self.found_clause_words.push_back(index)
        return self.push_found(size)

    cdef int push_found(self, int size) except -1 nogil:
        cdef Component component = Component(self.variable_words.size(), 0, self.clause_words.size(), 0, size)
        cdef int index
        cdef uint64_t bits
        sort(self.found_variable_words.begin(), self.found_variable_words.end())
        for index in self.found_variable_words:
            self.variable_words.push_back(Word(self.found_variables[index], index))
            self.found_variables[index] = 0
        for index in self.found_clause_words:
            bits = self.found_clauses[index]
            self.clause_words.push_back(ClauseWord(bits, bits & self.shortened[index], index))
            self.found_clauses[index] = 0
        self.found_variable_words.clear()
        self.found_clause_words.clear()
        component.end_word, component.end_clause_word = self.variable_words.size(), self.clause_words.size()
        self.stack.push_back(component)
        return 0

    cdef int sole_clause(self, Component component) noexcept nogil:
        """The long clause that is the whole of a loaded component, or -1."""
        cdef int i, j, variable
        cdef uint64_t bits
        if component.end_clause_word - component.first_clause_word != 1:
            return -1
        cdef ClauseWord only = self.clause_words[component.first_clause_word]
        if count_bits(only.bits) != 1:
            return -1
        for i in range(component.first_word, component.end_word):
            bits = self.variable_words[i].bits
            while bits:
                variable = 64 * self.variable_words[i].index + lowest_bit(bits)
                bits &= bits - 1
                for j in range(self.neighbours.starts[variable], self.neighbours.starts[variable + 1]):
                    if self.neighbours.words[j].bits & self.variables[self.neighbours.words[j].index]:
                        return -1
        return 64 * only.index + lowest_bit(only.bits)

    cdef void pop_to(self, int count) noexcept nogil:
        if count < <int>self.stack.size():
            self.variable_words.erase(
                self.variable_words.begin() + self.stack[count].first_word, self.variable_words.end()
            )
            self.clause_words.erase(
                self.clause_words.begin() + self.stack[count].first_clause_word, self.clause_words.end()
            )
            self.stack.erase(self.stack.begin() + count, self.stack.end())


cdef inline int reach(Components self, int size, int index, uint64_t fresh) except -1 nogil:
    """Queue newly found variables; returns the queue's size."""
    self.variables[index] ^= fresh
    if not self.found_variables[index]:
        self.found_variable_words.push_back(index)
    self.found_variables[index] |= fresh
    while fresh:
        self.queue[size] = 64 * index + lowest_bit(fresh)
        size += 1
        fresh &= fresh - 1
    return size
