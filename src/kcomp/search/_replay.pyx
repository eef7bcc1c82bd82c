"""Finishing an interrupted search at once, for a bound on its result.

For the lower bound, a component that was not reached gets one model, and a branch that was not begun none.
For the upper, both get every assignment.
"""

from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport Span


def replay(Builder builder, list outline, bint upper):
    """Leave the builder as a finished search would; false if the bound is 0. The outline is `Exhaustive`'s."""
    cdef vector[uint32_t] below
    cdef bint holds = True, is_deepest = True
    for depth in range(len(outline) - 1, -1, -1):
        lit, first, current, is_last, model = outline[depth]
        builder.clear()
        if depth:
            builder.open()  # a decision always stands within a conjunction
        opened = []
        if first is not None:
            opened.append(conjoin(builder, lit ^ 1, [first], []))
        if current is None:
            if upper:
                opened.append(conjoin(builder, lit, [], [lit]))
        elif holds and (upper or model is not None):
            opened.append(conjoin(builder, lit, [current] if is_deepest else [current, below], [] if upper else model))
        if upper and not is_last:
            opened.append(conjoin(builder, lit ^ 1, [], [lit ^ 1]))
        holds, is_deepest = bool(opened), False
        if holds and depth:
            builder.close(opened[0], len(opened) == 2)
            below.assign(builder.result.words, builder.result.words + builder.result.size)
    return holds


cdef int conjoin(Builder builder, int lit, list values, vector[int] lits) except -1:
    """Open the branch for `lit`, and return that."""
    cdef vector[uint32_t] words
    cdef vector[int] free
    builder.open()
    builder.add_literals(lits, free)
    for words in values:
        builder.add_result(Span(words.data(), words.size()))
    return lit
