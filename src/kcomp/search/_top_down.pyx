"""CNF to OBDD by search along the order, with cutset caching (Huang and Darwiche, 2004).

What is left of the formula below a level depends only on which clauses that cross the level are
still unsatisfied. Every node made is in the result: there are no intermediate diagrams.
"""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.algorithm cimport binary_search
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport clause_begin, clause_count, clause_size
from kcomp.cnf._occurrences cimport Occurrences
from kcomp.search._cache cimport LEAST_CACHE_SHARE, Cache, Span
from kcomp.search._ordered cimport OrderedFormula
from kcomp.obdd._function cimport Function
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Table, make
from kcomp.sat._propagator cimport current_level
from kcomp.sat._solver cimport SATISFIABLE, Solver, model_literal

cdef enum:
    NODE_BYTES = 48  # with its buckets and its share of the operation cache


cdef struct Frame:
    int lit  # of the branch in progress
    bint in_second
    Edge first
    int solver_level


def build_top_down(OrderedFormula problem, Function like, size_t memory):
    """The problem's clauses as a function. Its variables follow the table's order, hidden ones last."""
    cdef TopDown search = TopDown(problem, like.table, memory)
    with like.table.lock:
        like.table.collect_if_due()
        return like.sibling(search.run())


@cython.final
cdef class TopDown:
    """A key is the next variable, then a bit for each open clause. Clauses that never overlap share bits."""

    cdef OrderedFormula problem
    cdef Table table
    cdef Solver solver
    cdef Cache cache
    cdef Occurrences occurrences
    cdef size_t memory, key_size
    cdef vector[int] slot
    cdef Buffer[uint32_t] keys  # one for each frame, and one for the branch at hand
    cdef vector[Frame] frames

    def __init__(self, OrderedFormula problem, Table table, size_t memory):
        self.problem, self.table, self.memory = problem, table, memory
        self.solver = Solver(problem.clauses, problem.variables, table.poller, problem.implied)
        self.solver.phase = problem.phase
        self.cache = Cache(table.poller)
        self.occurrences = Occurrences(problem.clauses, problem.variables)
        self.assign_slots()

    cdef int assign_slots(self) except -1:
        cdef vector[int] spare
        cdef int variable, i, clause, used = 0
        self.slot.resize(clause_count(self.problem.clauses))
        for variable in range(1, self.problem.variables + 1):
            for i in range(self.occurrences.starts[variable], self.occurrences.starts[variable + 1]):
                clause = self.occurrences.clauses[i]
                if self.end_of(clause, False) == variable:
                    if spare.empty():
                        spare.push_back(used)
                        used += 1
                    self.slot[clause] = spare.back()
                    spare.pop_back()
            for i in range(self.occurrences.starts[variable], self.occurrences.starts[variable + 1]):
                if self.end_of(self.occurrences.clauses[i], True) == variable:
                    spare.push_back(self.slot[self.occurrences.clauses[i]])
        self.key_size = 1 + (used + 31) // 32
        return 0

    cdef inline int end_of(self, int clause, bint last) noexcept nogil:
        return clause_begin(self.problem.clauses, clause)[last * (clause_size(self.problem.clauses, clause) - 1)] >> 1

    cdef Edge run(self) except 0xFFFFFFFF nogil:
        cdef uint32_t* key = self.keys.extend(self.key_size)
        cdef size_t i
        cdef Edge result = TRUE
        cdef bint settled = self.is_past_shown(1)
        cdef Frame* frame
        self.solver.start(-1)
        for i in range(self.key_size):
            key[i] = i == 0
        if not settled:
            self.push(1)
        while not self.frames.empty():
            frame = &self.frames.back()
            if not settled:
                settled = self.branch(frame.lit, &result)
                continue
            self.solver.state.backtrack(frame.solver_level)
            self.keys.truncate(self.frames.size() * self.key_size)
            if frame.in_second:
                result = self.close(frame[0], result)
                self.frames.pop_back()
            else:
                frame.lit, frame.in_second, frame.first, settled = frame.lit ^ 1, True, result, False
        return result

    cdef inline bint is_past_shown(self, int variable) noexcept nogil:
        return variable > self.problem.variables or not self.problem.shown[variable]

    cdef int push(self, int variable) except -1 nogil:
        self.frames.push_back(
            Frame(model_literal(self.solver, variable), False, FALSE, current_level(self.solver.state))
        )
        return 0

    cdef int branch(self, int lit, Edge* result) except -1 nogil:
        """True with the result below `lit` if it is at hand; otherwise push the next variable.

        The cache is asked before any propagation, which on a chain would cost its whole length.
        """
        cdef Span found
        result[0] = FALSE
        if self.solver.state.value[lit] < 0 or not self.advance_key(lit):
            return True
        if self.cache.find(self.last_key(), &found):
            result[0] = found.words[0]
            return True
        if self.solver.state.value[lit] == 0 and self.solver.assume(lit, -1) != SATISFIABLE:
            self.remember(FALSE)
            return True
        if self.is_past_shown((lit >> 1) + 1):
            result[0] = TRUE
            return True
        return self.push((lit >> 1) + 1)

    cdef int advance_key(self, int lit) except -1 nogil:
        """Push the key below `lit`; false if `lit` falsifies a clause.

        Only the literals on the path close a clause. One that is merely implied still gets its node.
        """
        cdef uint32_t* key = self.keys.extend(self.key_size)
        cdef int variable = lit >> 1, i, clause
        cdef uint32_t mask
        cdef uint32_t* word
        for i in range(self.key_size):
            key[i] = (key - self.key_size)[i]
        key[0] = variable + 1
        tick(self.table.poller, 16 + self.key_size)
        for i in range(self.occurrences.starts[variable], self.occurrences.starts[variable + 1]):
            clause = self.occurrences.clauses[i]
            word, mask = key + 1 + (self.slot[clause] >> 5), 1U << (self.slot[clause] & 31)
            if self.end_of(clause, False) == variable:
                word[0] |= mask
            if word[0] & mask:
                if binary_search(
                    clause_begin(self.problem.clauses, clause), clause_begin(self.problem.clauses, clause + 1), lit
                ):
                    word[0] ^= mask
                elif self.end_of(clause, True) == variable:
                    return False
        return True

    cdef Edge close(self, Frame frame, Edge second) except 0xFFFFFFFF nogil:
        cdef int variable = self.problem.source.original[self.problem.outer[frame.lit >> 1]]
        cdef Edge low = second if frame.lit & 1 else frame.first, high = frame.first if frame.lit & 1 else second
        cdef Edge result = make(self.table, variable, low, high)
        self.remember(result)
        return result

    cdef int remember(self, Edge result) except -1 nogil:
        cdef size_t taken = min(NODE_BYTES * self.table.size, self.memory - self.memory // LEAST_CACHE_SHARE)
        return self.cache.store(self.last_key(), Span(&result, 1), 0, self.memory - taken)

    cdef inline Span last_key(self) noexcept nogil:
        return Span(self.keys.data() + self.keys.size() - self.key_size, self.key_size)
