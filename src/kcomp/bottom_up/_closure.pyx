"""Unit propagation from 256 residues at once, a bit for each."""

cimport cython

from kcomp.base._column cimport Column, no_rows
from kcomp.base._poll cimport Poller, tick
from kcomp.bottom_up._frontier cimport Crossing, Frontier
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    UNTOUCHED = 0
    TOUCHED = 1
    QUEUED = 2
    LONGEST_IMPLIED = 4  # a longer clause seldom propagates, and here every visit reads it


@cython.final
cdef class Closure:
    """`implied` clauses follow from the formula. The subtree's own variables, `first` to `last`, are never assigned.

    By literal: the rows in which it `holds`, the literals that it `implies`, and the longer clauses that it `weakens`.
    """

    def __init__(self, Clauses clauses, Clauses implied, int variables, Poller poller):
        cdef int index, at
        cdef int* lits
        self.clauses, self.poller = clauses.copy(), poller
        for index in range(clause_count(implied)):
            if clause_size(implied, index) <= LONGEST_IMPLIED:
                self.clauses.add(clause_begin(implied, index), clause_size(implied, index))
        poller.reserve(200 * <size_t>variables)
        self.holds.assign(2 * variables + 2, no_rows())
        self.waiting.assign(2 * variables + 2, UNTOUCHED)
        self.implies.resize(2 * variables + 2)
        self.weakens.resize(2 * variables + 2)
        for index in range(clause_count(self.clauses)):
            lits = clause_begin(self.clauses, index)
            for at in range(clause_size(self.clauses, index)):
                if clause_size(self.clauses, index) == 2:
                    self.implies[lits[at] ^ 1].push_back(lits[1 - at])
                else:
                    self.weakens[lits[at] ^ 1].push_back(index)

    cdef int close(self, Frontier frontier, Column* residue, Column alive) except -1 nogil:
        """Add the literals that each residue implies, and drop the rests that those satisfy.

        Afterwards `self.alive` has the rows of `alive` that met no conflict.
        """
        cdef int literals = 2 * frontier.boundary.size(), index, lit, at, other
        cdef Column* rests = residue + literals
        cdef size_t head = 0, rest
        cdef Crossing own
        self.alive, self.first, self.last = alive, frontier.first, frontier.last
        for index in range(literals):
            self.imply(2 * frontier.boundary[index >> 1] + (index & 1), residue[index])
        while head < self.queue.size():
            while head < self.queue.size():
                lit, head = self.queue[head], head + 1
                self.waiting[lit] = TOUCHED
                tick(self.poller, 2 + self.implies[lit].size())
                for other in self.implies[lit]:
                    self.imply(other, self.holds[lit])
                for index in self.weakens[lit]:
                    self.visit(index, 0, 0, self.holds[lit])
            for rest in range(frontier.outer_example.size()):
                own = frontier.crossing[frontier.outer_example[rest]]
                self.visit(own.clause, own.begin, own.end, rests[rest])
        for rest in range(frontier.outer_example.size()):
            own = frontier.crossing[frontier.outer_example[rest]]
            for at in range(self.clauses.starts[own.clause], self.clauses.starts[own.clause + 1]):
                rests[rest] = rests[rest] & ~self.holds[self.clauses.lits[at]]
        for index in range(literals):
            residue[index] = self.holds[2 * frontier.boundary[index >> 1] + (index & 1)]
        for lit in self.touched:
            self.holds[lit], self.waiting[lit] = no_rows(), UNTOUCHED
        self.touched.clear()
        self.queue.clear()
        return 0

    cdef inline int imply(self, int lit, Column rows) except -1 nogil:
        rows = rows & self.alive & ~self.holds[lit]
        if rows.any() and not self.first <= lit >> 1 <= self.last:
            self.alive = self.alive & ~(rows & self.holds[lit ^ 1])
            self.holds[lit] = self.holds[lit] | rows
            if self.waiting[lit] == UNTOUCHED:
                self.touched.push_back(lit)
            if self.waiting[lit] != QUEUED:
                self.waiting[lit] = QUEUED
                self.queue.push_back(lit)
        return 0

    cdef inline int visit(self, int clause, int skip_begin, int skip_end, Column rows) except -1 nogil:
        """Propagate a clause, less the literals to skip, in these rows."""
        cdef const int* lits = self.clauses.lits.data()
        cdef Column none_left = rows & self.alive, one_left = no_rows(), is_false
        cdef int at, begin = self.clauses.starts[clause], end = self.clauses.starts[clause + 1]
        tick(self.poller, 4)
        for at in range(begin, end):
            if not skip_begin <= at < skip_end:
                is_false = self.holds[lits[at] ^ 1]
                one_left = (one_left & is_false) | (none_left & ~(is_false | self.holds[lits[at]]))
                none_left = none_left & is_false
                if at > begin + 1 and not (none_left | one_left).any():
                    return 0
        self.alive = self.alive & ~none_left
        if one_left.any():
            for at in range(begin, end):
                if not skip_begin <= at < skip_end:
                    self.imply(lits[at], one_left & ~self.holds[lits[at] ^ 1])
        return 0
