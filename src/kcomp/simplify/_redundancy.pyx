"""Clauses that the others imply."""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.sat._propagator cimport GLUE, NO_REASON, Propagator
from kcomp.simplify._reduced cimport Reduced

cdef enum:
    FRUITLESS_SHARE = 6  # the pass ends once a sixth of its effort has found nothing


def drop_redundant(Reduced formula, int64_t effort):
    """Move to `implied` each clause that propagation derives from the others, subsumed ones included.

    Such a clause adds nothing but edges to the graph. No learnt clause may take part, as it could
    itself rest on the clause under test.
    """
    cdef int64_t stop = formula.poller.steps + effort, bored = formula.poller.steps + effort // FRUITLESS_SHARE
    cdef Clauses clauses = formula.clauses, result = Clauses(), implied = formula.implied
    cdef Propagator state = Propagator(formula.variables, formula.poller)
    cdef vector[int] offsets
    cdef int index, size
    cdef int* lits
    with nogil:
        for index in range(clause_count(clauses)):
            size = clause_size(clauses, index)
            offsets.push_back(state.attach(clause_begin(clauses, index), size, 0) if size > 1 else NO_REASON)
        for index in range(clause_count(clauses)):
            lits, size = clause_begin(clauses, index), clause_size(clauses, index)
            if size > 1 and formula.poller.steps < min(stop, bored) and follows(state, lits, size, offsets[index]):
                bored = formula.poller.steps + effort // FRUITLESS_SHARE
                implied.add(lits, size)
            else:
                result.add(lits, size)
    formula.clauses = result


cdef int follows(Propagator state, int* lits, int size, int offset) except -1 nogil:
    """Whether the other clauses give this one. If so, it stays out of `state`."""
    cdef int i
    cdef bint derived = False
    state.ignored = offset
    if size == 2:
        tick(state.poller, (state.binaries[lits[0]].size() + state.binaries[lits[1]].size()) // 4)
        remove(state.binaries[lits[0]], lits[1])
        remove(state.binaries[lits[1]], lits[0])
    for i in range(size):
        if state.value[lits[i]] == 0:
            state.decide(lits[i] ^ 1)
            derived = not state.propagate()
        else:
            derived = state.value[lits[i]] > 0
        if derived:
            break
    state.backtrack(0)
    if derived and size > 2:
        state.arena[offset + GLUE] = -1
    elif not derived and size == 2:
        state.attach(lits, 2, 0)
    return derived


cdef inline void remove(vector[int]& items, int item) noexcept nogil:
    items[find(items.begin(), items.end(), item) - items.begin()] = items.back()
    items.pop_back()
