"""Bryant's apply (1986) and its relatives, as one loop over an explicit stack.

An operation is a triple (f, g, h), which is also its key in the cache. For if-then-else h is an
edge; for and-exists it is the cube of variables with a flag; for AND and XOR it is a tag.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from kcomp.base._poll cimport tick
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Frame, Memo, Node, Table, high_of, level, make


# One empty type for each operation, so that the C++ compiler makes a loop for each.
cdef struct And:
    char unused

cdef struct Xor:
    char unused

cdef struct IfThenElse:
    char unused

cdef struct AndExists:
    char unused

ctypedef fused Operation:
    And
    Xor
    IfThenElse
    AndExists


cdef Edge conjoin(Table table, Edge f, Edge g) except 0xFFFFFFFF nogil:
    return run(<And*>NULL, table, f, g, AND_TAG, INT64_MAX, NULL)


cdef Edge choose(Table table, Edge f, Edge g, Edge h) except 0xFFFFFFFF nogil:
    """If f then g else h."""
    return run(<IfThenElse*>NULL, table, f, g, h, INT64_MAX, NULL)


cdef Edge advance(Table table, Edge f, Edge g, Edge h, int64_t until, size_t* depth) except 0xFFFFFFFF nogil:
    """Any operation, or OPEN once the steps pass `until`.

    `depth` starts as 0. Given again, it resumes the operation, if nothing else has used the table.
    """
    if h == AND_TAG or h == CUBE_FLAG:
        return run(<And*>NULL, table, f, g, AND_TAG, until, depth)
    if h == XOR_TAG:
        return run(<Xor*>NULL, table, f, g, h, until, depth)
    if h & CUBE_FLAG:
        return run(<AndExists*>NULL, table, f, g, h, until, depth)
    return run(<IfThenElse*>NULL, table, f, g, h, until, depth)


cdef inline Edge settle(Operation* operation, Table table, Frame* task) noexcept nogil:
    """The result if it is plain, or else OPEN with the task in the form that the cache knows."""
    cdef Edge f = task.f, g = task.g, h = task.h
    task.negate = False
    if Operation is IfThenElse:
        if f & 1:
            f, g, h = f ^ 1, h, g
        g = TRUE if g == f else FALSE if g == f ^ 1 else g
        h = FALSE if h == f else TRUE if h == f ^ 1 else h
        if f == TRUE or g == h:
            return g
        if g <= FALSE and h <= FALSE:
            return f ^ g
        task.negate = g & 1
        g, h = g ^ task.negate, h ^ task.negate
    elif Operation is Xor:
        task.negate = (f ^ g) & 1
        f, g = min(f, g) & ~1U, max(f, g) & ~1U
        if f == g:
            return FALSE ^ task.negate
        if f == TRUE:
            return g ^ 1 ^ task.negate
    else:
        f, g = min(f, g), max(f, g)
        if f == FALSE or f == g ^ 1:
            return FALSE
        if Operation is AndExists:
            h ^= CUBE_FLAG
            while level(table, h) < min(level(table, f), level(table, g)):
                h = high_of(table, h)
            h ^= CUBE_FLAG
        if (f == TRUE or f == g) and (Operation is And or h == CUBE_FLAG):
            return g
    task.f, task.g, task.h = f, g, h
    return OPEN


cdef inline Memo* memo_of(Table table, Frame* task) noexcept nogil:
    cdef uint64_t digest = ((<uint64_t>task.f << 32 | task.g) + task.h * 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL
    return &table.memos[(digest >> 32) & (table.memos.size() - 1)]


cdef inline void split(Table table, int variable, Edge* edge, Edge* low) noexcept nogil:
    """Replace `edge` by its high cofactor, and set `low` to the other."""
    cdef Node* node = &table.nodes[edge[0] >> 1]
    low[0] = edge[0]
    if node.variable == variable:
        low[0] = node.low ^ (edge[0] & 1)
        edge[0] = node.high ^ (edge[0] & 1)


cdef Edge run(
    Operation* operation, Table table, Edge f, Edge g, Edge h, int64_t until, size_t* paused
) except 0xFFFFFFFF nogil:
    """The stack has room for two runs, a frame a level each, as and-exists calls `conjoin`."""
    cdef size_t depth = table.variable_at.size() + 1
    if table.frames.size() < 2 * depth:
        table.frames.resize(2 * depth)
    cdef Frame* base = table.frames.data() + (depth if Operation is AndExists else 0)
    cdef Frame* task = base
    cdef Memo* memo
    cdef Edge result
    cdef int top
    cdef bint quantified = False
    if paused != NULL and paused[0]:
        task += paused[0]
        f, g, h, paused[0] = task.f, task.g, task.h, 0
    while True:
        task.f, task.g, task.h = f, g, h
        if table.poller.steps > until:
            paused[0] = task - base
            return OPEN
        result = settle(operation, table, task)
        if result == OPEN:
            f, g, h = task.f, task.g, task.h
            memo = memo_of(table, task)
            if memo.f == f and memo.g == g and memo.h == h:
                result = memo.result ^ task.negate
            else:
                tick(table.poller, 16)
                top = min(level(table, f), level(table, g))
                if Operation is IfThenElse:
                    top = min(top, level(table, h))
                task.variable, task.has_high, task.h_low = table.variable_at[top], False, h
                split(table, task.variable, &f, &task.f_low)
                split(table, task.variable, &g, &task.g_low)
                if Operation is IfThenElse:
                    split(table, task.variable, &h, &task.h_low)
                task += 1
                continue
        while True:
            if task == base:
                return result
            task -= 1
            if Operation is AndExists:
                quantified = table.nodes[(task.h ^ CUBE_FLAG) >> 1].variable == task.variable
            if task.has_high:
                if quantified:
                    result = conjoin(table, result ^ 1, task.high ^ 1) ^ 1
                else:
                    result = make(table, task.variable, result, task.high)
            elif not (quantified and result == TRUE):
                task.high, task.has_high = result, True
                f, g, h = task.f_low, task.g_low, task.h_low
                task += 1
                break
            memo_of(table, task)[0] = Memo(task.f, task.g, task.h, result)
            result ^= task.negate
