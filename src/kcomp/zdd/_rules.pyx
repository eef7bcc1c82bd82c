"""The operations on families (Minato, 1993), as rules that one loop runs on an explicit stack.

A rule splits its two arguments at their top element, into F0 and G0 without it and F1 and G1 with it. Each step then
puts the result of an operation into a register, and the last step's is the rule's own. Nodes live in an OBDD
table, which also gives the cache and the collector.
"""

cimport cython
from libc.stdint cimport uint64_t

from kcomp.base._poll cimport tick
from kcomp.obdd._apply cimport conjoin
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Memo, Table, find_node, high_of, level, low_of, make

cdef enum:  # registers
    F, G, F0, F1, G0, G1, A, B, C, D, E, H, RESULT

cdef enum:  # steps that call no rule
    NODE = FUNCTION + 1  # of the top element, from its low and high
    POSITIVE, NEGATIVE  # the same, of a literal of the functions' top variable
    UNOPPOSED  # the sets of the first that lack the top element's negation
    AND, OR, AND_NOT, BRANCH  # on functions. BRANCH is the first, or the top element's literal and the second
    SMALLER  # WITHIN, with room for one element less
    LONGEST_RULE = 16
    MOST_MEMOS = 1 << 24

cdef extern from *:
    const Edge OPEN "0xFFFFFFFEu"


cdef struct Step:
    int target
    int operation
    int first
    int second


cdef Step[FUNCTION + 1][LONGEST_RULE] RULES


cdef define(int operation, steps):
    for place, (target, own, first, second) in enumerate(steps):
        RULES[operation][<int>place] = Step(target, own, first, second)


for operation in (UNION, INTERSECTION, DIFFERENCE):
    define(operation, [(A, operation, F0, G0), (B, operation, F1, G1), (RESULT, NODE, A, B)])
for operation in (WITH, WITHOUT):
    define(operation, [(A, operation, F0, G), (B, operation, F1, G), (RESULT, NODE, A, B)])
define(PRODUCT, [
    (A, UNION, G0, G1), (A, PRODUCT, F1, A), (B, PRODUCT, F0, G1), (B, UNION, A, B),
    (A, PRODUCT, F0, G0), (RESULT, NODE, A, B),
])
define(UNSUBSUMED, [(A, UNSUBSUMED, F0, G0), (B, UNSUBSUMED, F1, G1), (B, UNSUBSUMED, B, G0), (RESULT, NODE, A, B)])
define(MINIMAL, [(A, MINIMAL, F0, G), (B, MINIMAL, F1, G), (B, UNSUBSUMED, B, A), (RESULT, NODE, A, B)])
define(MERGE, [(A, MERGE, F0, G0), (B, MERGE, F1, G1), (B, UNSUBSUMED, B, A), (RESULT, NODE, A, B)])
# Chatalic and Simon, 2000
define(DISTRIBUTE, [
    (A, DISTRIBUTE, F0, G0), (B, UNOPPOSED, G0, G0), (B, MERGE, B, G1), (B, DISTRIBUTE, F1, B),
    (C, UNOPPOSED, F0, F0), (C, DISTRIBUTE, C, G1), (B, MERGE, B, C), (B, UNSUBSUMED, B, A), (RESULT, NODE, A, B),
])
define(WITHIN, [
    (A, WITHIN, F0, G0), (B, MERGE, G0, G1), (B, SMALLER, F1, B), (C, SMALLER, F0, G1), (B, MERGE, B, C),
    (B, UNSUBSUMED, B, A), (RESULT, NODE, A, B),
])
define(UP_TO, [(A, UP_TO, F0, G0), (B, UP_TO, F1, G1), (RESULT, NODE, A, B)])
# Rauzy, 1993
for operation, pruning in ((LEAST_MODELS, UNSUBSUMED), (MONOTONE_MODELS, DIFFERENCE)):
    define(operation, [(A, operation, F0, G0), (B, operation, F1, G1), (B, pruning, B, A), (RESULT, POSITIVE, A, B)])
# Coudert and Madre, 1992
define(PRIMES, [
    (A, AND, F0, F1), (A, PRIMES, A, G), (B, PRIMES, F0, G), (B, DIFFERENCE, B, A),
    (C, PRIMES, F1, G), (C, DIFFERENCE, C, A), (B, NEGATIVE, A, B), (RESULT, POSITIVE, B, C),
])
# Minato, 1992
define(COVER, [
    (A, AND_NOT, F0, G1), (A, COVER, A, G0), (B, AND_NOT, F1, G0), (B, COVER, B, G1),
    (D, FUNCTION, A, H), (D, AND_NOT, F0, D), (E, FUNCTION, B, H), (E, AND_NOT, F1, E),
    (D, OR, D, E), (E, AND, G0, G1), (C, COVER, D, E), (A, NEGATIVE, C, A), (RESULT, POSITIVE, A, B),
])
define(FUNCTION, [(A, FUNCTION, F0, G), (B, FUNCTION, F1, G), (RESULT, BRANCH, A, B)])


@cython.final
cdef class Machine:
    """`functions` is the table of the OBDDs that a rule reads, whose order is this one's. H is always a terminal."""

    def __cinit__(self):
        self.table = Table()

    cdef Edge run(self, int operation, Edge f, Edge g) except 0xFFFFFFFF nogil:
        cdef Call* call
        cdef Step step
        cdef Edge first, second
        self.misses = 0
        self.calls.resize(1)  # a caller for the first rule
        self.begin(operation, f, g, RESULT)
        while self.calls.size() > 1:
            call = &self.calls.back()
            if call.step and RULES[call.operation & ROOM - 1][call.step - 1].target == RESULT:
                f, g = call.registers[F], call.registers[G]
                memo_of(self.table, call.operation, f, g)[0] = Memo(f, g, call.operation, call.registers[RESULT])
                (call - 1).registers[call.target] = call.registers[RESULT]
                self.calls.pop_back()
                continue
            step = RULES[call.operation & ROOM - 1][call.step]
            call.step += 1
            first, second = call.registers[step.first], call.registers[step.second]
            if step.operation == WITHIN or step.operation == SMALLER:
                self.begin(call.operation - ROOM * (step.operation == SMALLER), first, second, step.target)
            elif step.operation < NODE:
                self.begin(step.operation, first, second, step.target)
            else:
                call.registers[step.target] = self.at_once(call, step.operation, first, second)
        return self.calls[0].registers[RESULT]

    cdef int begin(self, int operation, Edge f, Edge g, int target) except -1 nogil:
        """Fill the caller's register if the result is plain or cached, and else push a call."""
        cdef Call call
        cdef Memo* memo
        if operation >= ROOM and (f == UNIT or g == UNIT):
            operation, f, g = UP_TO, max(f, g), operation // ROOM
        cdef bint on_functions = LEAST_MODELS <= operation <= COVER, is_bounded = UP_TO <= operation <= MONOTONE_MODELS
        if g < f and operation in (UNION, INTERSECTION, PRODUCT, MERGE, DISTRIBUTE):
            f, g = g, f
        cdef Edge result = plain_result(self.table, operation, f, g)
        if result == OPEN:
            memo = memo_of(self.table, operation, f, g)
            if memo.f == f and memo.g == g and memo.h == <Edge>operation:
                result = memo.result
        if result != OPEN:
            self.calls.back().registers[target] = result
            return 0
        tick(self.table.poller, 24)
        self.misses += 1
        # Some rules make few nodes from many calls, so the number of nodes alone must not size the cache.
        if self.misses > 2 * <int64_t>self.table.memos.size() and self.table.memos.size() < <size_t>MOST_MEMOS:
            self.table.grow_memos()
        call.operation, call.step, call.target = operation, 0, target
        call.registers[F], call.registers[G], call.registers[H] = f, UNIT if is_bounded else g, EMPTY
        if on_functions:
            split(self.functions, &call, False)
        else:
            split(self.table, &call, True)
        if is_bounded:
            call.registers[G], call.registers[G0], call.registers[G1] = g, g, g - (g != ANY_SIZE)
        self.calls.push_back(call)
        return 0

    cdef Edge at_once(self, Call* call, int operation, Edge f, Edge g) except 0xFFFFFFFF nogil:
        cdef int element = call.element
        cdef Edge literal
        if operation == NODE:
            return self.node(element, f, g)
        if operation == POSITIVE or operation == NEGATIVE:
            return self.node(2 * element - (operation == POSITIVE), f, g)
        if operation == UNOPPOSED:
            return low_of(self.table, f) if element & 1 and self.table.nodes[f >> 1].variable == element + 1 else f
        if operation == AND or operation == AND_NOT:
            return conjoin(self.functions, f, g ^ (operation == AND_NOT))
        if operation == BRANCH:
            literal = make(self.functions, (element + 1) >> 1, FALSE, TRUE) ^ (element & 1 == 0)
            g = conjoin(self.functions, literal, g)
        return conjoin(self.functions, f ^ 1, g ^ 1) ^ 1

    cdef Edge node(self, int element, Edge low, Edge high) except 0xFFFFFFFF nogil:
        assert self.table.level_of[element] < min(level(self.table, low), level(self.table, high)), "it is ordered"
        if high == EMPTY:
            return low
        cdef Edge index = find_node(self.table, element, low, high)
        if not index:
            index = self.table.insert(element, low, high)
            if self.table.counts[element] > self.table.buckets[element].size():
                self.table.rehash(element)
            if self.table.size > self.table.memos.size():
                self.table.grow_memos()
        return 2 * index


cdef inline Edge plain_result(Table table, int operation, Edge f, Edge g) noexcept nogil:
    """Or else OPEN. Where the arguments commute, f is the lesser, so UNIT comes before EMPTY."""
    if operation == UNION or operation == MERGE:
        if f == g or g == EMPTY or (operation == MERGE and f == UNIT):
            return f
        return g if f == EMPTY else OPEN
    if operation == INTERSECTION:
        return EMPTY if f == EMPTY or g == EMPTY else f if f == g else OPEN
    if operation == DIFFERENCE or operation == UNSUBSUMED:
        if f == EMPTY or f == g or (operation == UNSUBSUMED and g == UNIT):
            return EMPTY
        return f if g == EMPTY else OPEN
    if operation & ROOM - 1 == WITHIN:
        return EMPTY if f == EMPTY or g == EMPTY or operation == WITHIN else OPEN
    if operation == PRODUCT or operation == DISTRIBUTE:
        if f == EMPTY or g == EMPTY:
            return EMPTY
        return g if f == UNIT or (f == g and operation == DISTRIBUTE) else OPEN
    if operation == WITH or operation == WITHOUT:
        if level(table, f) > level(table, g):
            return EMPTY if operation == WITH else f
        if level(table, f) == level(table, g):
            return high_of(table, f) if operation == WITH else low_of(table, f)
        return OPEN
    if UP_TO <= operation <= MONOTONE_MODELS and g == 0:
        return EMPTY
    if operation == COVER:
        return EMPTY if f == FALSE else UNIT if g == TRUE else OPEN
    return f if f <= EMPTY else OPEN  # true is UNIT, and false is EMPTY


cdef inline void split(Table table, Call* call, bint suppressed) noexcept nogil:
    """A family that skips the top element has no set with it, and a function that skips it is the same both ways."""
    cdef Edge* registers = call.registers
    cdef Edge edge
    cdef int side
    call.element = table.variable_at[min(level(table, registers[F]), level(table, registers[G]))]
    for side in range(2):
        edge = registers[F + side]
        if table.nodes[edge >> 1].variable == call.element:
            registers[F0 + 2 * side], registers[F1 + 2 * side] = low_of(table, edge), high_of(table, edge)
        else:
            registers[F0 + 2 * side], registers[F1 + 2 * side] = edge, EMPTY if suppressed else edge


cdef inline Memo* memo_of(Table table, int operation, Edge f, Edge g) noexcept nogil:
    cdef uint64_t digest = ((<uint64_t>f << 32 | g) + operation * 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL
    return &table.memos[(digest >> 32) & (table.memos.size() - 1)]
