"""Split a hypergraph in two so that few nets are cut.

METIS cuts graphs, so it gets the star expansion, and Fiduccia and Mattheyses' moves (1982) then
improve the true cut. A METIS call cannot be interrupted, and costs more than it gives on a small
graph, so very large and very small hypergraphs start from a breadth-first half instead.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._heap cimport Heap
from kcomp.base._native cimport int_array, next_random
from kcomp.base._poll cimport Poller, tick

cdef enum:
    FEWEST_FOR_METIS = 48
    MOST_PINS_FOR_METIS = 300_000
    FRUITLESS_MOVES = 100
    MOST_PASSES = 8


@cython.final
cdef class Bisector:
    """Vertices 0 to `movable` - 1 are split. If anchored, two more stay on side 0 and side 1."""

    def __init__(self, int most_vertices, uint64_t seed, Poller poller):
        self.poller, self.random = poller, seed
        self.left_moves, self.right_moves = Heap(most_vertices + 2), Heap(most_vertices + 2)

    cdef int reset(self, int movable, bint anchored) except -1:
        self.movable, self.size = movable, movable + 2 * anchored
        self.nets.clear()
        self.nets.resize(self.size)
        self.pins.clear()
        return 0

    cdef int add_net(self, vector[int]& vertices) except -1:
        """Add a net over distinct vertices."""
        cdef int vertex
        tick(self.poller, 16 * vertices.size())
        if vertices.size() > 1:
            for vertex in vertices:
                self.nets[vertex].push_back(self.pins.size())
            self.pins.push_back(vertices)
        return 0

    cdef int bisect(self, double least_share) except -1:
        """Leave in `best` the best of several balances, each side holding `least_share` or more."""
        cdef double record = INFINITY, share, merit
        cdef size_t total = 0, net
        cdef int attempt, cut, right, vertex
        for net in range(self.pins.size()):
            total += self.pins[net].size()
        cdef bint metis = self.movable >= FEWEST_FOR_METIS and 0 < total <= MOST_PINS_FOR_METIS
        for attempt in range(1 if self.movable < 4 else 4 if metis else 2):
            share = 0.45 - (0.45 - least_share) * (attempt % 3) / 2
            if metis and attempt:
                self.ask_metis(share)
            else:
                self.grow()
            cut = self.refine(max(1, <int>(share * self.movable)))
            right = 0
            for vertex in range(self.movable):
                right += self.side[vertex]
            if 0 < right < self.movable:
                merit = (cut + 0.01) / sqrt(sqrt(<double>right * (self.movable - right)))
                if merit < record:
                    record, self.best = merit, self.side
                if cut == 0:
                    break
        return 0

    cdef int grow(self) except -1:
        """Put on side 0 the first half of a breadth-first search from a far vertex."""
        cdef vector[int] queue
        cdef vector[char] crossed
        cdef int start = next_random(&self.random) % self.movable, sweep, at, unseen, net, vertex
        for sweep in range(2):
            self.side.assign(self.size, 1)
            crossed.assign(self.pins.size(), False)
            queue.assign(1, start)
            self.side[start] = at = unseen = 0
            while <int>queue.size() < (self.movable // 2 if sweep else self.movable):
                if at == <int>queue.size():
                    if not sweep:
                        break
                    while not self.side[unseen]:
                        unseen += 1
                    self.side[unseen] = 0
                    queue.push_back(unseen)
                for net in self.nets[queue[at]]:
                    if not crossed[net]:
                        crossed[net] = True
                        tick(self.poller, 4 * self.pins[net].size())
                        for vertex in self.pins[net]:
                            if vertex < self.movable and self.side[vertex]:
                                self.side[vertex] = 0
                                queue.push_back(vertex)
                at += 1
            start = queue.back()
        for at in range(self.movable // 2, queue.size()):
            self.side[queue[at]] = 1
        return 0

    cdef int ask_metis(self, double share) except -1:
        import pymetis

        cdef vector[int] starts = vector[int](1, 0), adjacent
        cdef int vertex, net
        for vertex in range(self.size):
            for net in self.nets[vertex]:
                adjacent.push_back(self.size + net)
            starts.push_back(adjacent.size())
        for net in range(self.pins.size()):
            adjacent.insert(adjacent.end(), self.pins[net].begin(), self.pins[net].end())
            starts.push_back(adjacent.size())
        graph = pymetis.CSRAdjacency(
            list(int_array(starts.data(), starts.size())), list(int_array(adjacent.data(), adjacent.size()))
        )
        options = pymetis.Options(seed=next_random(&self.random) >> 34, ufactor=int(1000 * (1 - 2 * share)))
        weights = [1] * self.movable + [0] * (self.size - self.movable + self.pins.size())
        sides = pymetis.part_graph(2, graph, vweights=weights, recursive=True, options=options)[1]
        tick(self.poller, 64 * adjacent.size())
        cdef int flip = self.size > self.movable and sides[self.movable]
        for vertex in range(self.movable):
            self.side[vertex] = sides[vertex] ^ flip
        return 0

    cdef int refine(self, int least) except -1:
        """Improve `side` while keeping `least` vertices on each; returns the cut."""
        cdef int net, vertex, cut = 0
        for vertex in range(self.movable, self.size):
            self.side[vertex] = vertex - self.movable
        self.on_side.assign(2 * self.pins.size(), 0)
        for vertex in range(self.size):
            for net in self.nets[vertex]:
                self.on_side[2 * net + self.side[vertex]] += 1
        for _ in range(MOST_PASSES):
            if not self.improve(least):
                break
        for net in range(self.pins.size()):
            cut += self.on_side[2 * net] and self.on_side[2 * net + 1]
        return cut

    cdef int improve(self, int least) except -1:
        """Move each vertex at most once, best gain first, and keep the best prefix of the moves."""
        cdef vector[int] moved
        cdef int vertex, net, here, gain, total = 0, record = 0, right = 0
        cdef size_t kept = 0
        cdef Heap moves
        for vertex in range(self.movable):
            here, gain = self.side[vertex], 0
            right += here
            tick(self.poller, 16 + 2 * self.nets[vertex].size())
            for net in self.nets[vertex]:
                gain += (self.on_side[2 * net + here] == 1) - (self.on_side[2 * net + 1 - here] == 0)
            moves = self.right_moves if here else self.left_moves
            moves.score[vertex] = gain
            moves.insert(vertex)
        while moved.size() < kept + FRUITLESS_MOVES:
            moves = None
            if self.movable - right > least and not self.left_moves.items.empty():
                moves = self.left_moves
            if right > least and not self.right_moves.items.empty() and (
                moves is None
                or self.right_moves.score[self.right_moves.items[0]] > moves.score[moves.items[0]]
            ):
                moves = self.right_moves
            if moves is None:
                break
            vertex = moves.pop()
            total += <int>moves.score[vertex]
            right += 1 - 2 * self.side[vertex]
            self.move(vertex, True)
            moved.push_back(vertex)
            if total > record:
                record, kept = total, moved.size()
        self.left_moves.clear()
        self.right_moves.clear()
        while moved.size() > kept:
            self.move(moved.back(), False)
            moved.pop_back()
        return record

    cdef int move(self, int vertex, bint track) except -1:
        """Move a vertex across. With `track`, update the gains that this changes."""
        cdef int old = self.side[vertex], net, other, stay, join
        self.side[vertex] = 1 - old
        for net in self.nets[vertex]:
            assert self.on_side[2 * net + old] > 0, "`on_side` counts each net's pins"
            self.on_side[2 * net + old] -= 1
            stay, join = self.on_side[2 * net + old], self.on_side[2 * net + 1 - old]
            self.on_side[2 * net + 1 - old] += 1
            if track and (stay <= 1 or join <= 1):
                tick(self.poller, 8 * self.pins[net].size())
                for other in self.pins[net]:
                    if self.side[other] == old:
                        self.adjust(other, (join == 0) + (stay == 1))
                    else:
                        self.adjust(other, -(stay == 0) - (join == 1))
        return 0

    cdef void adjust(self, int vertex, int change) noexcept:
        cdef Heap moves = self.right_moves if self.side[vertex] else self.left_moves
        if change:
            moves.score[vertex] += change
            moves.update(vertex)
