"""One level of a TDD, and the passes that make a diagram canonical."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from kcomp.base._interner cimport Interner
from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller, tick


@cython.final
cdef class Level:
    """A partial table from a node of each child level to one of `width` nodes here. No two pairs have the same sides.

    At a leaf, the left side is 0 for the variable being true and 1 for false, and the right side is 0.
    In a canonical diagram the pairs are sorted, and the nodes are numbered as they first appear.
    """

    def __init__(self, pairs=()):
        cdef int left, right, node
        for left, right, node in pairs:
            self.pairs.push_back(Pair(left, right, node))
            self.width = max(self.width, node + 1)

    def __len__(self):
        return self.pairs.size()

    def __iter__(self):
        return iter([(self.pairs[i].left, self.pairs[i].right, self.pairs[i].node) for i in range(self.pairs.size())])

    def __reduce__(self):
        return Level, (), self.packed()

    def __setstate__(self, bytes packed):
        if len(packed) % sizeof(Pair):
            raise ValueError("a level is cut short")
        cdef size_t i
        self.pairs.append(<const Pair*><const char*>packed, len(packed) // sizeof(Pair))
        for i in range(self.pairs.size()):
            if not 0 <= self.pairs[i].node < <int64_t>self.pairs.size():
                raise ValueError("a level has more nodes than pairs")
            self.width = max(self.width, self.pairs[i].node + 1)

    def packed(self):
        """Three 32-bit integers for each pair."""
        return (<const char*>self.pairs.data())[:self.pairs.size() * sizeof(Pair)] if self.pairs.size() else b""

    def is_in_order(self, int left_width, int right_width):
        """Whether the pairs are sorted, distinct, and within these children, and the nodes come in turn."""
        cdef int64_t last = -1, place
        cdef int nodes = 0
        cdef size_t i
        cdef Pair pair
        for i in range(self.pairs.size()):
            pair = self.pairs[i]
            place = <int64_t>pair.left * right_width + pair.right
            if not (0 <= pair.left < left_width and 0 <= pair.right < right_width):
                return False
            if place <= last or pair.node > nodes:
                return False
            last, nodes = place, max(nodes, pair.node + 1)
        return nodes > 0

    def __eq__(self, Level other):
        cdef size_t size = self.pairs.size() * sizeof(Pair)
        return len(self) == len(other) and not (size and memcmp(self.pairs.data(), other.pairs.data(), size))


@cython.final
cdef class Numbering:
    """For each node of a level, one of `count` new numbers, or -1 if it is dropped."""

    def __init__(self, vector[int] new=()):
        cdef int number
        self.new = new
        for number in new:
            self.count = max(self.count, number + 1)


cdef int sort_by_side(Level level, bint by_right, int width, vector[size_t]& starts, Poller poller) except -1:
    """A stable counting sort. `starts` gets the place of each of the `width` nodes on that side, and the end."""
    cdef Buffer[Pair] ordered
    cdef Pair* pairs = level.pairs.data()
    cdef size_t i
    cdef int side
    poller.reserve(sizeof(Pair) * level.pairs.size() + 8 * <size_t>width)
    starts.assign(width + 2, 0)
    ordered.extend(level.pairs.size())
    with nogil:
        for i in range(level.pairs.size()):
            starts[2 + (pairs[i].right if by_right else pairs[i].left)] += 1
        for side in range(width):
            starts[side + 2] += starts[side + 1]
        for i in range(level.pairs.size()):
            tick(poller, 2)
            side = 1 + (pairs[i].right if by_right else pairs[i].left)
            ordered[starts[side]] = pairs[i]
            starts[side] += 1
    starts.pop_back()
    level.pairs.swap(ordered)
    return 0


def with_nodes(Level level, Numbering nodes, Poller poller):
    """A copy whose nodes are renumbered, merged or dropped."""
    cdef Level result = Level()
    cdef Pair pair
    cdef size_t i
    result.width = nodes.count
    with nogil:
        for i in range(level.pairs.size()):
            tick(poller, 1)
            pair = level.pairs[i]
            pair.node = nodes.new[pair.node]
            if pair.node >= 0:
                result.pairs.push_back(pair)
    return result


def merge_twins(Level level, int left_width, int right_width, Poller poller):
    """Merge, in place, the children that stand beside the same siblings in the same nodes. Gives both numberings."""
    cdef vector[size_t] starts
    sort_by_side(level, True, right_width, starts, poller)
    left = merge_side(level, False, left_width, poller)
    return left, merge_side(level, True, right_width, poller)


cdef Numbering merge_side(Level level, bint on_right, int width, Poller poller):
    """The pairs must be sorted by the other side, so that twins have equal rows."""
    cdef Numbering numbering = Numbering()
    cdef Interner rows = Interner(poller)
    cdef vector[size_t] starts
    cdef vector[uint64_t] row
    cdef size_t i, kept = 0
    cdef int child, number
    cdef Pair pair
    sort_by_side(level, on_right, width, starts, poller)
    with nogil:
        for child in range(width):
            row.clear()
            for i in range(starts[child], starts[child + 1]):
                pair = level.pairs[i]
                row.push_back(<uint64_t>(pair.left if on_right else pair.right) << 32 | pair.node)
            number = -1 if row.empty() else rows.number(row.data(), row.size())
            numbering.new.push_back(number)
            if number == numbering.count:
                numbering.count += 1
                for i in range(starts[child], starts[child + 1]):
                    pair = level.pairs[i]
                    if on_right:
                        level.pairs[kept] = Pair(pair.left, number, pair.node)
                    else:
                        level.pairs[kept] = Pair(number, pair.right, pair.node)
                    kept += 1
    level.pairs.truncate(kept)
    level.pairs.shrink_to_fit()
    return numbering


def in_order(Level level, Numbering left, Numbering right, Poller poller):
    """Follow the children's numberings, sort the pairs, and number the nodes as they appear, all in place.

    Gives that numbering. It drops the nodes that have no pair left.
    """
    cdef Numbering numbering = Numbering()
    cdef vector[size_t] starts
    cdef size_t i, kept = 0
    cdef Pair pair
    tick(poller, 4 * level.pairs.size())
    for i in range(level.pairs.size()):
        pair = level.pairs[i]
        level.pairs[kept] = pair = Pair(left.new[pair.left], right.new[pair.right], pair.node)
        kept += pair.left >= 0 and pair.right >= 0
    level.pairs.truncate(kept)
    sort_by_side(level, True, right.count, starts, poller)
    sort_by_side(level, False, left.count, starts, poller)
    numbering.new.assign(level.width, -1)
    for i in range(kept):
        if numbering.new[level.pairs[i].node] < 0:
            numbering.new[level.pairs[i].node] = numbering.count
            numbering.count += 1
        level.pairs[i].node = numbering.new[level.pairs[i].node]
    level.width = numbering.count
    return numbering
