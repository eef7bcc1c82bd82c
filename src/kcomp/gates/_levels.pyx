"""An OBDD as the levels of a TDD whose vtree is a line, with the top of the order deepest."""

from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.obdd._plain cimport Decision, PlainDiagram
from kcomp.tdd._level cimport Level, Pair


def levels_along(PlainDiagram diagram not None, vector[int] kept, Poller poller not None):
    """A level for each of the `kept` levels but the first, and the truth value of each node of the last.

    Each variable stands for two nodes on the right: 0 if it is true, and 1 if not. There must be a variable.
    """
    cdef int root = diagram.roots[0], left, right, child
    cdef vector[int] states = [branch(diagram, root, kept[0], 0), branch(diagram, root, kept[0], 1)], following
    cdef vector[int] place = vector[int](diagram.nodes.size(), -1)
    cdef Level level
    cdef size_t i
    levels = []
    for i in range(1, kept.size()):
        level = Level()
        tick(poller, 8 * states.size())
        for left in range(<int>states.size()):
            for right in range(2):
                child = branch(diagram, states[left], kept[i], right)
                if place[child] < 0:
                    place[child] = following.size()
                    following.push_back(child)
                level.pairs.push_back(Pair(left, right, place[child]))
        for child in following:
            place[child] = -1
        level.width = following.size()
        levels.append(level)
        states.swap(following)
        following.clear()
    return levels, [child == 1 for child in states]


cdef inline int branch(PlainDiagram diagram, int node, int level, bint is_false) noexcept:
    cdef Decision decision = diagram.nodes[node]
    if decision.level != level:
        return node
    return decision.low if is_false else decision.high
