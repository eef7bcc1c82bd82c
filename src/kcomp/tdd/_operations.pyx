"""One level of a conjunction, a negation, or a diagram with variables forgotten. Pairs must be sorted by left side.

Each operation takes what it made of the two children, and gives the new level with what its parent needs.
"""

from libc.stdint cimport uint32_t, uint64_t
from libcpp.algorithm cimport sort, unique
from libcpp.vector cimport vector

from kcomp.base._interner cimport Interner, row_of, size_of
from kcomp.base._poll cimport Poller, tick
from kcomp.tdd._level cimport Level, Pair


def rows_of(rows, Poller poller):
    """What stands below a leaf: rows of a few numbers."""
    cdef Interner interner = Interner(poller)
    cdef vector[uint64_t] row
    for row in rows:
        interner.number(row.data(), row.size())
    return interner


cdef vector[size_t] row_starts(Level level, Interner left) except *:
    """Where each left node's pairs start. It covers all that `left` mentions."""
    cdef vector[size_t] starts
    cdef size_t i, width = 0
    for i in range(left.words.size()):
        width = max(width, <size_t>left.words[i] + 1)
    for i in range(level.pairs.size()):
        assert <int>starts.size() <= level.pairs[i].left + 1, "pairs are sorted"
        starts.resize(level.pairs[i].left + 1, i)
    starts.resize(max(starts.size(), width) + 1, level.pairs.size())
    return starts


cdef int right_width(Level level) noexcept:
    cdef int width = 0
    cdef size_t i
    for i in range(level.pairs.size()):
        width = max(width, level.pairs[i].right + 1)
    return width


def product(Level first, Level second, Interner left, Interner right, Poller poller):
    """A node of the conjunction is a row of two: a node of each diagram. Only those with a model are made."""
    cdef Level level = Level()
    cdef Interner nodes = Interner(poller, 2)
    cdef vector[size_t] first_starts = row_starts(first, left), second_starts = row_starts(second, left)
    cdef vector[vector[int]] partners = vector[vector[int]](right_width(first))  # the right products with this first
    cdef vector[int] second_node = vector[int](right_width(second), -1)  # in the current row, by right side
    cdef uint64_t[2] both
    cdef uint64_t* row
    cdef int ours, theirs
    cdef size_t i
    with nogil:
        for theirs in range(right.count):
            row = row_of(right, theirs)
            if row[0] < partners.size() and row[1] < second_node.size():
                partners[row[0]].push_back(theirs)
        for ours in range(left.count):
            row = row_of(left, ours)
            tick(poller, 4 + 2 * (second_starts[row[1] + 1] - second_starts[row[1]]))
            for i in range(second_starts[row[1]], second_starts[row[1] + 1]):
                second_node[second.pairs[i].right] = second.pairs[i].node
            for i in range(first_starts[row[0]], first_starts[row[0] + 1]):
                tick(poller, 1 + partners[first.pairs[i].right].size())
                for theirs in partners[first.pairs[i].right]:
                    if second_node[row_of(right, theirs)[1]] >= 0:
                        both[0], both[1] = first.pairs[i].node, second_node[row_of(right, theirs)[1]]
                        level.pairs.push_back(Pair(ours, theirs, nodes.number(both, 2)))
            for i in range(second_starts[row[1]], second_starts[row[1] + 1]):
                second_node[second.pairs[i].right] = -1
    level.width = nodes.count
    return level, nodes


def completed(Level level, int left_width, int right_width, Poller poller):
    """With one more node for all the pairs that are missing, if there are any."""
    cdef Level whole = Level()
    cdef size_t at = 0
    cdef int left, right
    poller.reserve(sizeof(Pair) * <size_t>left_width * right_width)
    with nogil:
        for left in range(left_width):
            tick(poller, right_width)
            for right in range(right_width):
                if at < level.pairs.size() and level.pairs[at].left == left and level.pairs[at].right == right:
                    whole.pairs.push_back(level.pairs[at])
                    at += 1
                else:
                    whole.pairs.push_back(Pair(left, right, level.width))
    assert at == level.pairs.size(), "pairs are sorted"
    whole.width = level.width + (whole.pairs.size() > at)
    return whole


def subsets(Level level, Interner left, Interner right, Poller poller):
    """A new node is the set of old ones that an assignment can reach, as when an automaton is made deterministic."""
    cdef Level result = Level()
    cdef Interner nodes = Interner(poller)
    cdef vector[size_t] starts = row_starts(level, left)
    cdef vector[vector[int]] holders = vector[vector[int]](right_width(level))  # the right sets with this member
    cdef vector[uint64_t] links
    cdef vector[vector[uint64_t]] by_set = vector[vector[uint64_t]](right.count)
    cdef vector[int] met
    cdef uint64_t link
    cdef int ours, theirs
    cdef size_t i, member
    with nogil:
        for theirs in range(right.count):
            for member in range(size_of(right, theirs)):
                if row_of(right, theirs)[member] < holders.size():
                    holders[row_of(right, theirs)[member]].push_back(theirs)
        for ours in range(left.count):
            links.clear()
            for member in range(size_of(left, ours)):
                for i in range(starts[row_of(left, ours)[member]], starts[row_of(left, ours)[member] + 1]):
                    links.push_back(<uint64_t>level.pairs[i].node << 32 | level.pairs[i].right)
            tick(poller, 4 + 8 * links.size())
            sort(links.begin(), links.end())
            links.erase(unique(links.begin(), links.end()), links.end())
            for link in links:
                tick(poller, holders[<uint32_t>link].size())
                for theirs in holders[<uint32_t>link]:
                    if by_set[theirs].empty():
                        met.push_back(theirs)
                    if by_set[theirs].empty() or by_set[theirs].back() != link >> 32:
                        by_set[theirs].push_back(link >> 32)
            for theirs in met:
                result.pairs.push_back(Pair(ours, theirs, nodes.number(by_set[theirs].data(), by_set[theirs].size())))
                by_set[theirs].clear()
            met.clear()
    result.width = nodes.count
    return result, nodes
