"""Connected components of what is left of the formula, found 64 variables at a time.

Each adjacency list is a sparse bit set, so one AND with the unvisited set follows up to 64 edges.
A variable with no satisfied clause still has all its neighbours, and follows them without looking at
its clauses one by one. A component carries its own clauses, so backtracking has nothing to undo.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    MOST_REACH = 512  # words to merge for one row of `reach`
    MOST_REACH_WORDS = 48


cdef struct Walk:
    uint64_t* unvisited
    int* queue
    int size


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


cdef int merge_row(Rows rows, int row, int most, vector[uint64_t]& dense, vector[int]& used) except -1:
    """Add a row to a dense set unless it has over `most` words; returns its number of words."""
    cdef int i, size = rows.starts[row + 1] - rows.starts[row]
    for i in range(rows.starts[row], rows.starts[row] + (size if size <= most else 0)):
        if not dense[rows.words[i].index]:
            used.push_back(rows.words[i].index)
        dense[rows.words[i].index] |= rows.words[i].bits
    return size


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
        self.find_reach(variables)

        self.queue.resize(variables + 1)
        self.variables.assign(variables // 64 + 1, 0)
        self.found_variables = self.untaken = self.variables
        self.clauses.assign(total // 64 + 1, 0)
        self.found_clauses = self.shortened = self.unsatisfied = self.clauses
        self.variable_words.resize(self.variables.size())
        self.clause_words.resize(self.clauses.size())
        for i in range(1, variables + 1):
            self.variable_words[i >> 6].bits |= bit(i)
            self.variable_words[i >> 6].index = i >> 6
        for i in range(total):
            self.clause_words[i >> 6].bits |= bit(i)
            self.clause_words[i >> 6].index = i >> 6
        self.stack.push_back(Component(0, self.variables.size(), 0, (total + 63) // 64, variables))

    cdef int find_reach(self, int variables) except -1:
        """Fill `reach`. A variable with very many neighbours gets an empty row, to save memory."""
        cdef vector[uint64_t] dense = vector[uint64_t](variables // 64 + 1, 0)
        cdef vector[int] used
        cdef int variable, i, index, work
        cdef uint64_t bits
        self.reach = Rows()
        for variable in range(variables + 1):
            self.reach.starts.push_back(self.reach.words.size())
            work = merge_row(self.neighbours, variable, MOST_REACH, dense, used)
            for i in range(self.clauses_of_variable.starts[variable], self.clauses_of_variable.starts[variable + 1]):
                bits, index = self.clauses_of_variable.words[i].bits, self.clauses_of_variable.words[i].index
                while bits and work <= MOST_REACH:
                    work += merge_row(self.variables_of_clause, 64 * index + lowest_bit(bits), MOST_REACH, dense, used)
                    bits &= bits - 1
            tick(self.poller, 8 + min(work, MOST_REACH))
            for index in used:
                if work <= MOST_REACH and used.size() <= MOST_REACH_WORDS:
                    self.reach.words.push_back(Word(dense[index], index))
                dense[index] = 0
            used.clear()
        self.reach.starts.push_back(self.reach.words.size())
        return 0

    cdef void load(self, Component component) noexcept nogil:
        """Spread a component over the dense sets, which are otherwise empty."""
        cdef int i
        for i in range(component.first_word, component.end_word):
            assert not self.variables[self.variable_words[i].index], "one component is loaded at a time"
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
        for i in range(whole.first_clause_word, whole.end_clause_word):
            self.unsatisfied[self.clause_words[i].index] = self.clauses[self.clause_words[i].index]
        for i in range(whole.first_word, whole.end_word):
            self.untaken[self.variable_words[i].index] = self.variables[self.variable_words[i].index]
        for i in range(whole.first_word, whole.end_word):
            index = self.variable_words[i].index
            while self.variables[index]:
                size = self.explore(64 * index + lowest_bit(self.variables[index]), remaining)
                if size == 1:
                    self.free.push_back(self.queue[0])
                    self.untaken[index] ^= bit(self.queue[0])
                elif size == remaining:
                    self.push_rest(whole, size)
                else:
                    self.push_found(size)
                remaining -= size
        assert remaining == 0, "each variable is implied, free or in one component"
        for i in range(whole.first_clause_word, whole.end_clause_word):
            self.unsatisfied[self.clause_words[i].index] = self.clauses[self.clause_words[i].index] = 0
        return 0

    cdef int explore(self, int seed, int remaining) except -1 nogil:
        """Queue the variables that `seed` reaches, and count them.

        Stops as soon as all `remaining` variables are found, which on dense formulas is early.
        """
        cdef const int* starts = self.clauses_of_variable.starts.data()
        cdef const Word* rows = self.clauses_of_variable.words.data()
        cdef Walk walk = Walk(self.variables.data(), self.queue.data(), 0)
        cdef int head = 0, variable, i, index, work = 0
        cdef uint64_t met, satisfied
        self.variables[seed >> 6] ^= bit(seed)
        self.queue[0], walk.size = seed, 1
        while head < walk.size < remaining:
            variable = self.queue[head]
            head += 1
            satisfied = self.reach.starts[variable] == self.reach.starts[variable + 1]
            for i in range(starts[variable], starts[variable + 1]):
                satisfied |= rows[i].bits & ~self.unsatisfied[rows[i].index]
            if not satisfied:
                follow(&walk, self.reach, variable)
                continue
            follow(&walk, self.neighbours, variable)
            for i in range(starts[variable], starts[variable + 1]):
                index = rows[i].index
                met = rows[i].bits & self.clauses[index]
                self.clauses[index] ^= met
                while met:
                    follow(&walk, self.variables_of_clause, 64 * index + lowest_bit(met))
                    met &= met - 1
                    work += 2
        tick(self.poller, 4 * walk.size + work)
        return walk.size

    cdef int push_rest(self, Component parent, int size) except -1 nogil:
        """Push the last component of a split, which is all that the others have not taken."""
        cdef int i, index
        self.stack.push_back(Component(self.variable_words.size(), 0, self.clause_words.size(), 0, size))
        for i in range(parent.first_word, parent.end_word):
            index = self.variable_words[i].index
            if self.untaken[index]:
                self.variable_words.push_back(Word(self.untaken[index], index))
        for i in range(parent.first_clause_word, parent.end_clause_word):
            self.push_clauses(self.clause_words[i].index, self.unsatisfied[self.clause_words[i].index])
        return self.seal()

    cdef int push_found(self, int size) except -1 nogil:
        """Push the component whose variables are in the queue, and take it out of the dense sets."""
        cdef int at, variable, i, index
        cdef Word word
        self.stack.push_back(Component(self.variable_words.size(), 0, self.clause_words.size(), 0, size))
        for at in range(size):
            variable = self.queue[at]
            if not self.found_variables[variable >> 6]:
                self.found_variable_words.push_back(variable >> 6)
            self.found_variables[variable >> 6] |= bit(variable)
            for i in range(self.clauses_of_variable.starts[variable], self.clauses_of_variable.starts[variable + 1]):
                word = self.clauses_of_variable.words[i]
                word.bits &= self.unsatisfied[word.index]
                if word.bits and not self.found_clauses[word.index]:
                    self.found_clause_words.push_back(word.index)
                self.found_clauses[word.index] |= word.bits
        sort(self.found_variable_words.begin(), self.found_variable_words.end())
        for index in self.found_variable_words:
            self.variable_words.push_back(Word(self.found_variables[index], index))
            self.untaken[index] ^= self.found_variables[index]
            self.found_variables[index] = 0
        for index in self.found_clause_words:
            self.push_clauses(index, self.found_clauses[index])
            self.unsatisfied[index] ^= self.found_clauses[index]
            self.found_clauses[index] = 0
        self.found_variable_words.clear()
        self.found_clause_words.clear()
        return self.seal()

    cdef inline int push_clauses(self, int index, uint64_t bits) except -1 nogil:
        if bits:
            self.clause_words.push_back(ClauseWord(bits, bits & self.shortened[index], index))
        return 0

    cdef inline int seal(self) noexcept nogil:
        cdef Component* component = &self.stack.back()
        component.end_word, component.end_clause_word = self.variable_words.size(), self.clause_words.size()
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

    cdef int pack(self, int index, vector[uint64_t]& out) except -1:
        """A component as words that another stack for the same formula can `unpack`."""
        cdef Component component = self.stack[index]
        cdef int i
        words = [component.size, component.end_word - component.first_word]
        for i in range(component.first_word, component.end_word):
            words += self.variable_words[i].bits, self.variable_words[i].index
        for i in range(component.first_clause_word, component.end_clause_word):
            words += self.clause_words[i].bits, self.clause_words[i].shortened, self.clause_words[i].index
        (&out)[0] = words
        return 0

    cdef int unpack(self, vector[uint64_t]& words) except -1 nogil:
        cdef int i, middle = 2 + 2 * words[1]
        self.stack.push_back(Component(self.variable_words.size(), 0, self.clause_words.size(), 0, words[0]))
        for i in range(2, middle, 2):
            self.variable_words.push_back(Word(words[i], words[i + 1]))
        for i in range(middle, <int>words.size(), 3):
            self.clause_words.push_back(ClauseWord(words[i], words[i + 1], words[i + 2]))
        return self.seal()

    cdef void pop_to(self, int count) noexcept nogil:
        if count < <int>self.stack.size():
            self.variable_words.erase(
                self.variable_words.begin() + self.stack[count].first_word, self.variable_words.end()
            )
            self.clause_words.erase(
                self.clause_words.begin() + self.stack[count].first_clause_word, self.clause_words.end()
            )
            self.stack.erase(self.stack.begin() + count, self.stack.end())


cdef inline void follow(Walk* walk, Rows rows, int row) noexcept nogil:
    """Queue the unvisited variables of a row."""
    cdef const Word* word = rows.words.data() + rows.starts[row]
    cdef const Word* end = rows.words.data() + rows.starts[row + 1]
    cdef uint64_t fresh
    while word < end:
        fresh = word.bits & walk.unvisited[word.index]
        walk.unvisited[word.index] ^= fresh
        while fresh:
            walk.queue[walk.size] = 64 * word.index + lowest_bit(fresh)
            walk.size += 1
            fresh &= fresh - 1
        word += 1
