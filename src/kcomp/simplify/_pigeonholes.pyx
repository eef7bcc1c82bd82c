"""What follows where there are just as many holes as pigeons (Hall, 1935). Resolution needs exponential time for it.

A pigeon is a long clause, and a hole a set of literals that rule each other out. If k pigeons share no literal and
lie within k holes, each pigeon has exactly one true literal, and so has each hole. Sudokus are often written without
these clauses.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.algorithm cimport binary_search, sort
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    FEWEST_HOLES = 4  # conflicts soon teach a smaller case
    MOST_HOLES = 48


def pigeonhole_consequences(Clauses clauses, Poller poller, int64_t effort):
    """New clauses that follow from these, in which no literal is repeated."""
    cdef int index, candidates = 0
    for index in range(clause_count(clauses)):
        candidates += may_begin(clauses, index)
    if candidates < 2:
        return Clauses()
    cdef Pigeons pigeons = Pigeons(clauses, poller)
    with nogil:
        pigeons.run(poller.steps + effort)
    return pigeons.found


cdef inline bint may_begin(Clauses clauses, int index) noexcept nogil:
    return FEWEST_HOLES <= clause_size(clauses, index) <= MOST_HOLES


@cython.final
cdef class Pigeons:
    """A hole is named by its first literal. A group's literals and holes are marked with its first pigeon."""

    cdef Clauses clauses, found
    cdef Poller poller
    cdef vector[vector[int]] excluded, pigeons_with, members  # by literal
    cdef vector[int] hole, literal_mark, hole_mark, group, holes, lits
    cdef vector[char] is_open  # by clause: a pigeon that is in no tight group yet

    def __init__(self, Clauses clauses, Poller poller):
        cdef size_t size = 2 * clauses.largest + 2
        self.clauses, self.found, self.poller = clauses, Clauses(), poller
        poller.reserve(84 * size)
        self.excluded.resize(size)
        self.pigeons_with.resize(size)
        self.members.resize(size)
        self.hole.assign(size, 0)
        self.literal_mark.assign(size, -1)
        self.hole_mark.assign(size, -1)
        self.is_open.assign(clause_count(clauses), False)

    cdef int run(self, int64_t stop) except -1 nogil:
        cdef int index, lit
        self.index_clauses()
        for lit in range(<int>self.hole.size()):
            if not self.hole[lit] and not self.pigeons_with[lit].empty():
                self.dig_hole(lit, stop)
        for index in range(clause_count(self.clauses)):
            if self.is_open[index] and may_begin(self.clauses, index) and self.poller.steps < stop and self.grow(index):
                self.conclude(index)
        return 0

    cdef int index_clauses(self) except -1 nogil:
        """A clause is no pigeon if two of its literals exclude each other: then it is a choice already."""
        cdef int index, size, i
        cdef int* lits
        for index in range(clause_count(self.clauses)):
            if clause_size(self.clauses, index) == 2:
                lits = clause_begin(self.clauses, index)
                self.excluded[lits[0] ^ 1].push_back(lits[1] ^ 1)
                self.excluded[lits[1] ^ 1].push_back(lits[0] ^ 1)
        for i in range(<int>self.excluded.size()):
            tick(self.poller, 1 + 4 * self.excluded[i].size())
            sort(self.excluded[i].begin(), self.excluded[i].end())
        for index in range(clause_count(self.clauses)):
            lits, size = clause_begin(self.clauses, index), clause_size(self.clauses, index)
            if 2 < size <= MOST_HOLES and not self.excludes(lits[0], lits[1]):
                self.is_open[index] = True
                for i in range(size):
                    self.pigeons_with[lits[i]].push_back(index)
        return 0

    cdef inline bint excludes(self, int a, int b) noexcept nogil:
        return binary_search(self.excluded[a].begin(), self.excluded[a].end(), b)

    cdef int dig_hole(self, int first, int64_t stop) except -1 nogil:
        """A greedy clique among the literals that have no hole yet."""
        cdef int lit, member
        self.hole[first] = first
        self.members[first].push_back(first)
        for lit in self.excluded[first]:
            if self.hole[lit] or self.pigeons_with[lit].empty() or self.poller.steps > stop:
                continue
            tick(self.poller, 4 * self.members[first].size())
            for member in self.members[first]:
                if not self.excludes(lit, member):
                    break
            else:
                self.hole[lit] = first
                self.members[first].push_back(lit)
        return 0

    cdef int grow(self, int first) except -1 nogil:
        """Add the pigeon that needs the fewest new holes, until there are as many of both; false if that fails."""
        cdef int pigeon = first, at, lit
        self.group.clear()
        self.holes.clear()
        while pigeon >= 0 and self.holes.size() <= MOST_HOLES:
            self.group.push_back(pigeon)
            for at in range(self.clauses.starts[pigeon], self.clauses.starts[pigeon + 1]):
                lit = self.clauses.lits[at]
                self.literal_mark[lit] = first
                if self.hole_mark[self.hole[lit]] != first:
                    self.hole_mark[self.hole[lit]] = first
                    self.holes.push_back(self.hole[lit])
            if self.group.size() == self.holes.size():
                return self.holes.size() >= FEWEST_HOLES
            pigeon = self.best_neighbour(first)
        return False

    cdef int best_neighbour(self, int mark) except -2 nogil:
        """Or -1. Most of its literals must be in the group's holes."""
        cdef int best = -1, fewest = MOST_HOLES, hole, lit, pigeon, at, new
        for hole in self.holes:
            for lit in self.members[hole]:
                for pigeon in self.pigeons_with[lit]:
                    tick(self.poller, 1 + clause_size(self.clauses, pigeon))
                    new = 0
                    for at in range(self.clauses.starts[pigeon], self.clauses.starts[pigeon + 1]):
                        new += self.hole_mark[self.hole[self.clauses.lits[at]]] != mark
                        new += MOST_HOLES * (self.literal_mark[self.clauses.lits[at]] == mark)
                    if not new:
                        return pigeon
                    if new < fewest and 2 * new <= clause_size(self.clauses, pigeon):
                        best, fewest = pigeon, new
        return best

    cdef int conclude(self, int mark) except -1 nogil:
        cdef int pigeon, hole, lit, i, j
        cdef int* own
        cdef int[2] pair
        for pigeon in self.group:
            own = clause_begin(self.clauses, pigeon)
            for i in range(clause_size(self.clauses, pigeon) if self.is_open[pigeon] else 0):
                tick(self.poller, 8 * i)
                for j in range(i):
                    if not self.excludes(own[i], own[j]):
                        pair[0], pair[1] = own[j] ^ 1, own[i] ^ 1
                        self.found.add(pair, 2)
            self.is_open[pigeon] = False
        for hole in self.holes:
            self.lits.clear()
            for lit in self.members[hole]:
                if self.literal_mark[lit] == mark:
                    self.lits.push_back(lit)
            self.found.add(self.lits.data(), self.lits.size())
        return 0
