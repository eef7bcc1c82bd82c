"""A formula under simplification, with what is needed to put its variables back."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp
from libcpp.algorithm cimport sort, unique
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array, mix
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.sat._propagator cimport GLUE, HEADER, SIZE
from kcomp.sat._solver cimport Solver

cdef enum:
    CARRIED_GLUE = 3  # learnt clauses above this slow the next solver more than they help it


@cython.final
cdef class Reduced:
    """The variables that occur, numbered from 1; `original` gives their numbers in the input.

    `image` maps a variable to its own positive literal, to an equivalent literal, to TRUE or
    FALSE, or to ELIMINATED. `implied` clauses follow from `clauses` and only help to propagate.
    `phase` is the last model found, so that no later solver starts from nothing.
    """

    def __init__(self, Clauses clauses, shown=None, weighted=()):
        self.poller = Poller("simplifying")
        self.poller.reserve(5 * <size_t>clauses.largest + 12 * clauses.lits.size())
        cdef vector[int] number = vector[int](clauses.largest + 1, 0)
        cdef Clauses renumbered = clauses.copy()
        cdef int variable, lit
        cdef size_t i
        for lit in clauses.lits:
            number[lit >> 1] = 1
        self.original.push_back(0)
        self.image.push_back(TRUE)
        for variable in range(1, clauses.largest + 1):
            if number[variable]:
                number[variable] = self.variables = self.original.size()
                self.original.push_back(variable)
                self.image.push_back(2 * self.variables)
        for i in range(clauses.lits.size()):
            renumbered.lits[i] = 2 * number[clauses.lits[i] >> 1] + (clauses.lits[i] & 1)
        self.role.assign(self.variables + 1, SHOWN if shown is None else HIDDEN)
        for variable in shown or ():
            if variable <= clauses.largest:
                self.role[number[variable]] = SHOWN
        for variable in weighted:
            if variable <= clauses.largest:
                self.role[number[variable]] = WEIGHTED
        for variable in range(1, self.variables + 1):
            if self.role[variable] != HIDDEN:
                self.given.push_back(variable)
        self.phase.assign(self.variables + 1, 1)
        self.clauses = self.rewritten(renumbered)
        self.implied = Clauses()

    def __reduce__(self):
        state = self.variables, self.original, self.given, self.phase, self.snapshot()
        return Reduced, (Clauses(),), state

    def __setstate__(self, state):
        self.variables, self.original, self.given, self.phase, snapshot = state
        self.roll_back(snapshot)

    def in_input_terms(self, signs, int total):
        """A model of the input from a sign for each variable here; the unused ones are false."""
        cdef int v, lit
        model = [-v for v in range(1, total + 1)]
        for v in range(1, self.variables + 1):
            lit = self.resolve(2 * v)
            if lit == TRUE or (lit > FALSE and signs[lit >> 1] == lit & 1):
                model[self.original[v] - 1] *= -1
        return model

    def prefer(self, vector[int] model):
        """Let solvers start from this model of the input."""
        cdef int v
        for v in range(1, self.variables + 1):
            self.phase[v] = model.at(self.original[v] - 1) < 0

    cpdef Solver solver(self):
        cdef Solver solver = Solver(self.clauses, self.variables, self.poller, self.implied)
        solver.phase = self.phase
        return solver

    def adopt(self, vector[int] order, vector[int] depth):
        """An order and depths over the input's variables, for those that stand for them here."""
        cdef vector[int] number = vector[int](max(<int>depth.size(), self.original.back() + 1), 0), own_order
        cdef vector[int] own_depth = vector[int](self.variables + 1, depth.size())
        cdef int variable, own
        for variable in range(1, self.variables + 1):
            number[self.original[variable]] = variable
        for variable in order:
            own = self.resolve(2 * number.at(variable)) >> 1
            own_order.push_back(own)
            own_depth[own] = min(own_depth[own], depth[variable])
        return int_array(own_order.data(), own_order.size()), int_array(own_depth.data(), own_depth.size())

    def fixed(self):
        """The shown literals that hold in every model, in the input's numbers."""
        cdef int v
        return [
            self.original[v] if self.resolve(2 * v) == TRUE else -self.original[v]
            for v in range(1, self.variables + 1)
            if self.role[v] >= SHOWN and self.resolve(2 * v) <= FALSE
        ]

    def restored(self):
        """The clauses in the input's numbers."""
        cdef Clauses result = self.clauses.copy()
        cdef size_t i
        result.largest = self.original.back()
        for i in range(result.lits.size()):
            result.lits[i] = 2 * self.original[result.lits[i] >> 1] + (result.lits[i] & 1)
        return result

    def snapshot(self):
        return self.clauses, self.implied.copy(), int_array(self.image.data(), self.image.size()), self.role

    def roll_back(self, snapshot):
        self.clauses, self.implied, self.image, self.role = snapshot

    def copy(self):
        twin = Reduced(Clauses())
        twin.__setstate__(self.__reduce__()[2])
        return twin

    def hidden(self):
        """The variables that a search may not decide."""
        cdef int v
        return [v for v in range(1, self.variables + 1) if self.role[v] == HIDDEN]

    def shown(self):
        """The shown variables that occur in the clauses."""
        cdef int lit
        return sorted({lit >> 1 for lit in self.clauses.lits if self.role[lit >> 1] >= SHOWN})

    def originals(self):
        """By variable, its number in the input."""
        return self.original

    def hide_defined(self):
        """For whoever quantifies defined variables away, rather than deciding them."""
        cdef int v
        for v in range(1, self.variables + 1):
            if self.role[v] == DEFINED:
                self.role[v] = HIDDEN

    @property
    def hidden_count(self):
        return self._occurring()[HIDDEN]

    @property
    def shown_count(self):
        return self._occurring()[SHOWN] + self._occurring()[WEIGHTED]

    @property
    def occurring_count(self):
        return sum(self._occurring())

    def _occurring(self):
        """How many variables of each role occur in the clauses."""
        cdef vector[char] occurs = vector[char](self.variables + 1, False)
        cdef int[4] totals = [0, 0, 0, 0]
        cdef int lit
        for lit in self.clauses.lits:
            totals[self.role[lit >> 1]] += not occurs[lit >> 1]
            occurs[lit >> 1] = True
        return totals

    def determined(self):
        """How many fewer variables a search counts over than the input shows. Defined ones can make it negative."""
        cdef int v, total = self.given.size()
        for v in range(1, self.variables + 1):
            total -= self.role[v] != HIDDEN and self.image[v] == 2 * v
        return total

    def dropped(self):
        """The shown variables that a count has left out as functions of the rest, in the input's numbers."""
        cdef int v, kept
        found = []
        for v in self.given:
            kept = self.resolve(2 * v) >> 1
            if self.role[v] < SHOWN or (kept and (self.role[kept] < SHOWN or self.image[kept] == ELIMINATED)):
                found.append(self.original[v])
        return found

    def merged(self):
        """For each shown variable that another stands for, that one's literal, all in the input's numbers."""
        cdef int v, lit
        found = {}
        for v in self.given:
            lit = self.resolve(2 * v)
            if lit >> 1 != v and self.role[v] >= SHOWN and lit > FALSE and self.role[lit >> 1] >= SHOWN:
                if self.image[lit >> 1] != ELIMINATED:
                    found[self.original[v]] = self.original[lit >> 1] * (-1 if lit & 1 else 1)
        return found

    cdef int resolve(self, int lit) noexcept nogil:
        """The literal or constant that stands for `lit`, shortening the chain on the way."""
        cdef int next
        while self.image[lit >> 1] >= 0 and self.image[lit >> 1] >> 1 != lit >> 1:
            next = self.image[lit >> 1]
            if self.image[next >> 1] >= 0:
                self.image[lit >> 1] = self.image[next >> 1] ^ (next & 1)
            lit = self.image[lit >> 1] ^ (lit & 1)
        return lit

    cdef bint merge(self, int a, int b) noexcept nogil:
        """Record that two literals are equivalent; false if that was known.

        A constant stands for the pair if there is one, and otherwise a shown variable. Opposite literals
        are left apart: the formula then has no model, which a solver will show.
        """
        a, b = self.resolve(a), self.resolve(b)
        if a >> 1 == b >> 1:
            return False
        if b <= FALSE or (a > FALSE and self.role[b >> 1] > self.role[a >> 1]):
            a, b = b, a
        self.image[b >> 1] = a ^ (b & 1)
        return True

    def propagate(self):
        """Apply the unit clauses, and nothing else; false if they clash."""
        cdef Solver solver = self.solver()
        if solver.refuted or not solver.state.propagate():
            return False
        self.absorb(solver)
        return True

    def add(self, Clauses consequences, bint implied):
        """Take in clauses that follow. If `implied`, they only help to propagate."""
        cdef Clauses both = (self.implied if implied else self.clauses).copy()
        cdef int index
        for index in range(clause_count(consequences)):
            both.add(clause_begin(consequences, index), clause_size(consequences, index))
        if implied:
            self.implied = self.rewritten(both)
        else:
            self.clauses = self.rewritten(both)

    def absorb(self, Solver solver):
        """Take over a solver's fixed literals, model and best learnt clauses, and apply all merges."""
        cdef size_t i
        cdef int clause = solver.learner.boundary
        cdef int* header
        for i in range(solver.state.assigned):
            self.merge(TRUE, solver.state.trail[i])
        while clause < <int>solver.state.arena.size():
            header = &solver.state.arena[clause]
            if header[GLUE] <= CARRIED_GLUE:
                self.implied.add(header + HEADER, header[SIZE])
            clause += HEADER + header[SIZE]
        self.phase = solver.model
        self.clauses = self.rewritten(self.clauses)
        self.implied = self.rewritten(self.implied)

    cdef Clauses rewritten(self, Clauses clauses):
        """The clauses under `image`, each sorted, without repeats, tautologies or duplicates."""
        cdef Clauses result = Clauses()
        cdef vector[int] lits, table
        cdef size_t slots = 4
        cdef int index, i
        while slots < 2 * <size_t>clause_count(clauses):
            slots *= 2
        table.assign(slots, -1)
        with nogil:
            for index in range(clause_count(clauses)):
                tick(self.poller, 16 + clause_size(clauses, index))
                lits.clear()
                for i in range(clauses.starts[index], clauses.starts[index + 1]):
                    lits.push_back(self.resolve(clauses.lits[i]))
                if normalise(lits):
                    add_once(result, table, lits)
        return result


cdef bint normalise(vector[int]& lits) noexcept nogil:
    """Sort a clause and drop repeats and FALSE; false if it is always true."""
    cdef size_t i
    sort(lits.begin(), lits.end())
    lits.erase(unique(lits.begin(), lits.end()), lits.end())
    if not lits.empty() and lits[0] == FALSE:
        lits.erase(lits.begin())
    for i in range(lits.size()):
        if lits[i] == TRUE or (i and lits[i] == lits[i - 1] ^ 1):
            return False
    return True


cdef int add_once(Clauses clauses, vector[int]& table, vector[int]& lits) except -1 nogil:
    cdef uint64_t slot = 0
    cdef int lit, size = lits.size()
    for lit in lits:
        slot = mix(slot, lit)
    while True:
        slot &= table.size() - 1
        if table[slot] < 0:
            table[slot] = clause_count(clauses)
            return clauses.add(lits.data(), size)
        if clause_size(clauses, table[slot]) == size and (
            size == 0 or memcmp(clause_begin(clauses, table[slot]), lits.data(), size * sizeof(int)) == 0
        ):
            return 0
        slot += 1
