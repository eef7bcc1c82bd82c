"""Conflict analysis, variable activity and the deletion of learnt clauses."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from kcomp.base._heap cimport Heap
from kcomp.base._poll cimport tick
from kcomp.sat._propagator cimport GLUE, HEADER, NO_REASON, SIZE, USED, Propagator, current_level

cdef enum:
    DEEPEST = 200  # of the reasons that minimising follows
    FIRST_REDUCTION = 1000  # conflicts; each later interval is longer by the step
    REDUCTION_STEP = 100
    GOOD_GLUE = 6  # such a clause counts as used for two reductions
    KEPT_GLUE = 2  # such clauses are few, and the most useful

cdef enum:
    UNSEEN = 0
    FOLLOWS = 1  # in the clause, or implied by it
    NEEDED = 2  # minimising has shown that it is not implied

cdef double DECAY = 0.95  # MiniSat's


@cython.final
cdef class Learner:
    """`seen` is all UNSEEN between conflicts. Every learnt clause follows from the formula alone."""

    def __init__(self, Propagator state):
        self.state = state
        self.order = Heap(state.variables + 1)
        self.bump = 1
        self.boundary = state.arena.size()
        self.next_reduction = FIRST_REDUCTION
        self.seen.assign(state.variables + 1, UNSEEN)
        self.level_visit.assign(state.variables + 2, 0)
        self.level_stamp.assign(state.variables + 2, 0)

    cdef int analyse(self) except -1 nogil:
        """Resolve the conflict back to its first unique implication point.

        Leaves the result in `clause`: first the literal to assert, then one from `jump_level`.
        """
        cdef int reason = self.state.conflict, unresolved = 0, lit = 0, i
        cdef size_t at = self.state.assigned
        cdef int* header
        self.conflicts += 1
        self.clause.assign(1, 0)
        if reason < 0:
            unresolved += self.meet(self.state.conflict_literal)
        while True:
            if reason < 0:
                unresolved += self.meet(-reason)
            elif reason != NO_REASON:
                header = &self.state.arena[reason]
                if header[GLUE] > KEPT_GLUE:
                    self.reward(header)
                for i in range(header[SIZE]):
                    unresolved += self.meet(header[HEADER + i])
            while True:
                at -= 1
                lit = self.state.trail[at]
                if self.seen[lit >> 1]:
                    break
            unresolved -= 1
            if unresolved == 0:
                break
            reason = self.state.reason[lit >> 1]
        self.clause[0] = lit ^ 1
        self.minimise()
        self.measure()
        tick(self.state.poller, 8 * self.marked.size())
        for i in self.marked:
            self.seen[i] = UNSEEN
        self.marked.clear()
        self.bump /= DECAY
        if self.bump > 1e100:
            for i in range(self.state.variables + 1):
                self.order.score[i] = self.order.score[i] * 1e-100
            self.bump *= 1e-100
        return 0

    cdef void reward(self, int* header) noexcept nogil:
        """A learnt clause has taken part in a conflict. Its glue may have fallen since it was learnt."""
        cdef int glue = 0, i, level
        self.visits += 1
        for i in range(header[SIZE]):
            level = self.state.level[header[HEADER + i] >> 1]
            glue += level > 0 and self.level_visit[level] != self.visits
            self.level_visit[level] = self.visits
        header[GLUE] = min(header[GLUE], max(glue, KEPT_GLUE + 1))
        header[USED] = 1 + (header[GLUE] <= GOOD_GLUE)

    cdef int meet(self, int lit) except -1 nogil:
        """Take in a literal of a resolved clause; true if it is new and from the current level."""
        cdef int variable = lit >> 1
        if self.seen[variable] or self.state.level[variable] == 0:
            return False
        assert self.state.value[lit] < 0, "every literal of a resolvent is false"
        self.seen[variable] = FOLLOWS
        self.marked.push_back(variable)
        self.order.score[variable] = self.order.score[variable] + self.bump
        if self.order.position[variable] >= 0:
            self.order.sift_up(self.order.position[variable])
        if self.state.level[variable] == current_level(self.state):
            return True
        self.clause.push_back(lit)
        self.level_stamp[self.state.level[variable]] = self.conflicts
        return False

    cdef int minimise(self) except -1 nogil:
        """Drop the literals that the others imply (Sorensson and Biere, 2009)."""
        cdef size_t i, kept = 1
        for i in range(1, self.clause.size()):
            if not self.is_redundant(self.clause[i] >> 1, 0):
                self.clause[kept] = self.clause[i]
                kept += 1
        self.clause.resize(kept)
        return 0

    cdef int is_redundant(self, int variable, int depth) except -1 nogil:
        """Whether the clause implies all the other literals of this variable's reason. Both answers are remembered."""
        cdef int reason = self.state.reason[variable], binary = -reason, other, i
        if reason == NO_REASON or depth == DEEPEST:
            return False
        cdef const int* lits = &binary if reason < 0 else &self.state.arena[reason + HEADER]
        cdef int size = 1 if reason < 0 else self.state.arena[reason + SIZE]
        for i in range(size):
            other = lits[i] >> 1
            if other == variable or self.seen[other] == FOLLOWS or self.state.level[other] == 0:
                continue
            if self.seen[other] == NEEDED or self.level_stamp[self.state.level[other]] != self.conflicts:
                return False
            self.marked.push_back(other)
            if not self.is_redundant(other, depth + 1):
                self.seen[other] = NEEDED
                return False
            self.seen[other] = FOLLOWS
        return True

    cdef void measure(self) noexcept nogil:
        """Set `jump_level`, and `glue`: the number of levels in the clause (Audemard and Simon, 2009)."""
        cdef size_t i
        cdef int level
        self.jump_level, self.glue = 0, 1
        for i in range(1, self.clause.size()):
            level = self.state.level[self.clause[i] >> 1]
            self.glue += self.level_stamp[level] == self.conflicts
            self.level_stamp[level] = 0
            if level > self.jump_level:
                self.jump_level = level
                self.clause[1], self.clause[i] = self.clause[i], self.clause[1]

    cdef int find_decisions(self) except -1 nogil:
        """Replace `clause`, all of whose literals are false, by the negated decisions that make them so."""
        cdef size_t at = 0
        cdef int variable, reason, lit, i
        for lit in self.clause:
            self.mark(lit >> 1)
        self.clause.clear()
        while at < self.marked.size():
            variable, at = self.marked[at], at + 1
            reason = self.state.reason[variable]
            if reason < 0:
                self.mark(-reason >> 1)
            elif reason != NO_REASON:
                for i in range(self.state.arena[reason + SIZE]):
                    self.mark(self.state.arena[reason + HEADER + i] >> 1)
            else:  # a decision, or a learnt unit
                lit = self.state.trail[self.state.level_starts[self.state.level[variable] - 1]]
                if lit >> 1 == variable:
                    self.clause.push_back(lit ^ 1)
        for variable in self.marked:
            self.seen[variable] = UNSEEN
        self.marked.clear()
        return tick(self.state.poller, 8 * at)

    cdef inline int mark(self, int variable) except -1 nogil:
        if not self.seen[variable] and self.state.level[variable]:
            self.seen[variable] = FOLLOWS
            self.marked.push_back(variable)
        return 0

    cdef int reduce(self) except -1 nogil:
        """Delete half of the learnt clauses: those not used lately first, then by high glue."""
        cdef vector[pair[int64_t, int]] ranked
        cdef int clause = self.boundary
        cdef int* header
        cdef int64_t merit
        cdef size_t i
        while clause < <int>self.state.arena.size():
            header = &self.state.arena[clause]
            if header[GLUE] > KEPT_GLUE and not (
                is_reason(self.state, header[HEADER], clause)
                or is_reason(self.state, header[HEADER + 1], clause)
            ):
                merit = (<int64_t>(header[USED] > 0) << 56) - (<int64_t>header[GLUE] << 28) - header[SIZE]
                ranked.push_back(pair[int64_t, int](merit, clause))
            header[USED] -= header[USED] > 0
            clause += HEADER + header[SIZE]
        sort(ranked.begin(), ranked.end())
        for i in range(ranked.size() // 2):
            self.state.arena[ranked[i].second + GLUE] = -1
        self.state.collect(self.boundary)
        self.reductions += 1
        self.next_reduction = self.conflicts + FIRST_REDUCTION + REDUCTION_STEP * self.reductions
        return 0


cdef inline bint is_reason(Propagator state, int lit, int clause) noexcept nogil:
    return state.value[lit] > 0 and state.reason[lit >> 1] == clause
