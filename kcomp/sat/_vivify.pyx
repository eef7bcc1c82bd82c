"""Shorter and fewer clauses with the same models.

Each pass stops after `effort` steps, or sooner if it has long found nothing.
"""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.sat._propagator cimport GLUE, NO_REASON, Propagator, current_level
from kcomp.sat._reduced cimport Reduced
from kcomp.sat._solver cimport UNKNOWN, UNSATISFIABLE, Solver

cdef enum:
    PATIENCE = 20
    LONGEST = 64
    FRUITLESS_SHARE = 6


def strengthen(Reduced formula, Solver solver, int64_t effort):
    """Drop each literal that no model needs to satisfy its clause (Piette, Hamadi and Sais, 2008)."""
    cdef int64_t stop = formula.poller.steps + effort, bored = formula.poller.steps + effort // FRUITLESS_SHARE
    cdef Clauses clauses = formula.clauses, result = Clauses()
    cdef vector[int] lits
    cdef int index, size
    with nogil:
        for index in range(clause_count(clauses)):
            size = clause_size(clauses, index)
            lits.assign(clause_begin(clauses, index), clause_begin(clauses, index) + size)
            if 2 < size <= LONGEST and formula.poller.steps < min(stop, bored):
                shorten(solver, lits)
                if <int>lits.size() < size:
                    bored = formula.poller.steps + effort // FRUITLESS_SHARE
            result.add(lits.data(), lits.size())
    formula.clauses = result


cdef int shorten(Solver solver, vector[int]& lits) except -1 nogil:
    """The literals before `at` are needed, and stay false while each later one is tried."""
    cdef size_t at = 0, i
    cdef int level, answer
    while at < lits.size() and lits.size() > 2:
        level, answer = current_level(solver.state), UNKNOWN
        for i in range(at + 1, lits.size()):
            answer = falsify(solver, lits[i])
            if answer != 1:
                break
        else:
            answer = 1
        solver.state.backtrack(level)
        if answer == UNSATISFIABLE:
            lits.erase(lits.begin() + at)
            continue
        if at + 1 < lits.size():
            answer = falsify(solver, lits[at])
            if answer == UNSATISFIABLE:
                lits.resize(at + 1)
            if answer != 1:
                break
        at += 1
    solver.state.backtrack(0)
    return 0


cdef inline int falsify(Solver solver, int lit) except -1 nogil:
    if solver.state.value[lit]:
        return solver.state.value[lit] < 0
    return solver.assume(lit ^ 1, PATIENCE)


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
