"""What the assignments to a subtree's variables leave for the rest of the formula."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset
from libcpp.algorithm cimport lower_bound, sort, unique
from libcpp.vector cimport vector

from kcomp.base._interner cimport Interner
from kcomp.base._packing cimport packed, unpack_into, viewed
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count, clause_size
from kcomp.tdd._level cimport Level, Pair


@cython.final
cdef class Frontier:
    """The `count` states of a subtree. Assignments in one state leave the same function of the other variables.

    Variables are numbered along the vtree, and clauses are sorted, so the subtree has those from `first` to `last`,
    and cuts a slice out of each `crossing` clause. A state is two rows of bits:

    - Its residue is what must hold outside. There is a bit for each literal of a `boundary` variable, and one
      for each distinct longer rest of a clause.
    - Its witness is one of its assignments, as a bit for each distinct slice that this falsifies.

    For each bit, an example is the place in `crossing` of a clause that has it.
    """

    @property
    def bytes(self):
        return 8 * self.states.size()

    def saved(self):
        layout = packed(self.crossing), packed(self.boundary), packed(self.inner_example), packed(self.outer_example)
        return self.first, self.last, self.residue_words, self.witness_words, self.count, layout, viewed(self.states)

    def resume(self, state):
        self.first, self.last, self.residue_words, self.witness_words, self.count, layout, states = state
        unpack_into(self.crossing, layout[0])
        unpack_into(self.boundary, layout[1])
        unpack_into(self.inner_example, layout[2])
        unpack_into(self.outer_example, layout[3])
        unpack_into(self.states, states)

    cdef int lay_out(self, Clauses clauses, Poller poller) except -1:
        """Give the crossing clauses their bits."""
        cdef Interner slices = Interner(poller), rests = Interner(poller)
        cdef vector[uint64_t] inside, outside
        cdef Crossing* own
        cdef size_t place
        cdef int at
        for place in range(self.crossing.size()):
            own = &self.crossing[place]
            inside.clear()
            outside.clear()
            for at in range(clauses.starts[own.clause], clauses.starts[own.clause + 1]):
                if own.begin <= at < own.end:
                    inside.push_back(clauses.lits[at])
                else:
                    outside.push_back(clauses.lits[at])
                    self.boundary.push_back(clauses.lits[at] >> 1)
            own.inner = slices.number(inside.data(), inside.size())
            if own.inner == <int>self.inner_example.size():
                self.inner_example.push_back(place)
            own.outer = -<int>outside[0] if outside.size() == 1 else rests.number(outside.data(), outside.size())
            if own.outer == <int>self.outer_example.size():
                self.outer_example.push_back(place)
        tick(poller, 8 * self.boundary.size())
        sort(self.boundary.begin(), self.boundary.end())
        self.boundary.erase(unique(self.boundary.begin(), self.boundary.end()), self.boundary.end())
        for place in range(self.crossing.size()):
            own = &self.crossing[place]
            own.outer = self.literal_bit(-own.outer) if own.outer < 0 else own.outer + 2 * self.boundary.size()
        self.residue_words = (2 * self.boundary.size() + rests.count + 63) // 64
        self.witness_words = (slices.count + 63) // 64
        return 0

    cdef int literal_bit(self, int lit) noexcept nogil:
        """Or -1 if its variable is not on the boundary."""
        cdef size_t place = lower_bound(self.boundary.begin(), self.boundary.end(), lit >> 1) - self.boundary.begin()
        return 2 * place + (lit & 1) if place < self.boundary.size() and self.boundary[place] == lit >> 1 else -1


@cython.final
cdef class Leaves:
    """For sorted clauses without repeats or tautologies."""

    cdef Clauses clauses
    cdef vector[vector[Crossing]] occurrences

    def __init__(self, Clauses clauses, int variables):
        cdef int index, at
        self.clauses = clauses
        self.occurrences.resize(variables + 1)
        for index in range(clause_count(clauses)):
            for at in range(clauses.starts[index], clauses.starts[index + 1]):
                self.occurrences[clauses.lits[at] >> 1].push_back(Crossing(index, at, at + 1, 0, 0))

    def leaf(self, int variable, Poller poller):
        """Its frontier and its level: a state for each value that no unit clause forbids."""
        cdef Frontier frontier = Frontier()
        cdef Level level = Level()
        cdef Crossing own
        cdef int sign, forbidden = 0
        for own in self.occurrences[variable]:
            if clause_size(self.clauses, own.clause) > 1:
                frontier.crossing.push_back(own)
            else:
                forbidden |= 2 >> (self.clauses.lits[own.begin] & 1)
        frontier.first = frontier.last = variable
        frontier.lay_out(self.clauses, poller)
        cdef size_t size = frontier.residue_words + frontier.witness_words
        for sign in range(2):
            if not forbidden >> sign & 1:
                if size:
                    memset(frontier.states.extend(size), 0, 8 * size)
                for own in frontier.crossing:
                    if self.clauses.lits[own.begin] & 1 != sign:
                        put(residue_of(frontier, frontier.count), own.outer)
                        put(witness_of(frontier, frontier.count), own.inner)
                level.pairs.push_back(Pair(sign, 0, frontier.count))
                level.width = frontier.count = frontier.count + 1
        return frontier, level
