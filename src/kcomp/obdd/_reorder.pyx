"""Changing the variable order in place, by swapping adjacent levels (Rudell, 1993).

A node keeps its index and its function through a swap, so every edge held outside stays right.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.obdd._table cimport Edge, Node, Table, bucket, find_node, high_of, low_of

cdef double MOST_GROWTH = 1.2  # CUDD's: a variable that has made the table this much larger turns back
cdef int64_t EFFORT_PER_NODE = 4000  # for a sift while building: enough to move each node a few hundred levels


def sift(Table table, int64_t effort):
    """Move each variable, the busiest first, to the level where the table is smallest."""
    with table.lock:
        sift_all(table, table.poller.steps + effort)


def sift_if_due(Table table, bint interrupting=False):
    """For a table that reorders by itself, and operations that do not see to that."""
    if interrupting or has_grown(table):
        with table.lock:
            sift_if_grown(table, interrupting)


cdef int sift_if_grown(Table table, bint interrupting) except -1 nogil:
    """Sift each time the live nodes have doubled. Those of an operation that this is `interrupting` count as live."""
    cdef size_t held = table.size
    table.collect()
    if table.size > table.sift_at or interrupting:
        with gil:
            sift_all(table, table.poller.steps + EFFORT_PER_NODE * held)
        table.sift_at = max(table.sift_at + table.sift_at // 2 * interrupting, 2 * table.size)
    table.look_at = table.sift_at + table.size
    return 0


cdef int sift_all(Table table, int64_t stop) except -1:
    cdef Swapper swapper = Swapper(table)
    cdef int variable
    busy = [(-<int64_t>table.counts[variable], variable) for variable in table.variable_at]
    for count, variable in sorted(busy):
        if count == 0 or table.poller.steps > stop:
            break
        if table.one_thread:
            with nogil:
                swapper.sift(variable, stop)
        else:
            swapper.sift(variable, stop)
    return 0


def reorder(Table table, vector[int] order):
    """`order` lists every variable, top first."""
    cdef int place
    with table.lock:
        swapper = Swapper(table)
        for place in range(order.size()):
            if table.size == 0:
                table.variable_at[place], table.level_of[order[place]] = order[place], place
            else:
                (<Swapper>swapper).move(order[place], place)


cdef inline void add_count(Table table, int variable, int change) noexcept nogil:
    table.counts[variable] += change


@cython.final
cdef class Swapper:
    """Counts references for as long as it lives, so that `table.size` is exact after each swap."""

    cdef Table table
    cdef vector[uint32_t] references, moved

    def __init__(self, Table table):
        cdef vector[Edge] roots = table.pinned
        cdef uint32_t index
        cdef size_t variable
        self.table = table
        table.add_roots(roots)
        # Pinned for now: a function may be dropped while the collection checks the limits.
        table.pinned.swap(roots)
        try:
            table.collect()
        finally:
            table.pinned.swap(roots)
        self.references.assign(table.nodes.size(), 0)
        for index in roots:
            self.references[index >> 1] += 1
        for variable in range(1, table.buckets.size()):
            table.rehash(variable)
            for index in table.buckets[variable]:
                while index:
                    self.references[table.nodes[index].low >> 1] += 1
                    self.references[table.nodes[index].high >> 1] += 1
                    index = table.nodes[index].next

    cdef int sift(self, int variable, int64_t stop) except -1 nogil:
        cdef int best = self.table.level_of[variable], start = best, last = self.table.variable_at.size() - 1
        cdef int step = 1 if 2 * best > last else -1
        cdef size_t record = self.table.size
        for _ in range(2):
            self.move(variable, start)
            while 0 <= self.table.level_of[variable] + step <= last:
                if self.table.size > MOST_GROWTH * record + 2 or self.table.poller.steps > stop:
                    break
                self.move(variable, self.table.level_of[variable] + step)
                if self.table.size < record:
                    record, best = self.table.size, self.table.level_of[variable]
            step = -step
        return self.move(variable, best)

    cdef int move(self, int variable, int place) except -1 nogil:
        while self.table.level_of[variable] != place:
            self.swap(self.table.level_of[variable] - (self.table.level_of[variable] > place))
        return 0

    cdef int swap(self, int place) except -1 nogil:
        """Exchange a level with the one below. All memory is claimed first, so this cannot fail halfway."""
        cdef int x = self.table.variable_at[place], y = self.table.variable_at[place + 1]
        cdef size_t most = self.table.nodes.size() + 2 * self.table.counts[x]
        cdef uint32_t index
        cdef Node old
        cdef Edge low, high
        cdef uint32_t* head
        tick(self.table.poller, 16 + 8 * self.table.counts[x])
        self.table.nodes.extend(2 * self.table.counts[x])
        self.table.nodes.truncate(most - 2 * self.table.counts[x])
        if self.references.size() < most:
            self.references.resize(most)
        self.moved.reserve(self.table.counts[x])
        self.table.swaps = self.table.swaps + 1
        self.unlink_dependent(x, y)
        for index in self.moved:
            old = self.table.nodes[index]
            low = self.share(x, self.cofactor(old.low, y, False), self.cofactor(old.high, y, False))
            high = self.share(x, self.cofactor(old.low, y, True), self.cofactor(old.high, y, True))
            self.drop(old.low >> 1)
            self.drop(old.high >> 1)
            head = bucket(self.table, y, low, high)
            self.table.nodes[index] = Node(y, low, high, head[0])
            head[0] = index
            add_count(self.table, y, 1)
        self.table.variable_at[place], self.table.variable_at[place + 1] = y, x
        self.table.level_of[y], self.table.level_of[x] = place, place + 1
        self.fit_buckets(x)
        return self.fit_buckets(y)

    cdef inline int fit_buckets(self, int variable) except -1 nogil:
        cdef size_t count = self.table.counts[variable]
        return 0 if count <= self.table.buckets[variable].size() <= 4 * count + 4 else self.table.rehash(variable)

    cdef int unlink_dependent(self, int x, int y) except -1 nogil:
        """Move to `moved` the nodes of x that have a child of y."""
        cdef uint32_t* link
        cdef Node* node
        cdef size_t i
        self.moved.clear()
        for i in range(self.table.buckets[x].size() if self.table.counts[y] else 0):
            link = &self.table.buckets[x][i]
            while link[0]:
                node = &self.table.nodes[link[0]]
                if self.table.nodes[node.low >> 1].variable == y or self.table.nodes[node.high >> 1].variable == y:
                    self.moved.push_back(link[0])
                    link[0] = node.next
                else:
                    link = &node.next
        add_count(self.table, x, -<int>self.moved.size())
        return 0

    cdef inline Edge cofactor(self, Edge edge, int variable, bint value) noexcept nogil:
        if self.table.nodes[edge >> 1].variable != variable:
            return edge
        return high_of(self.table, edge) if value else low_of(self.table, edge)

    cdef Edge share(self, int variable, Edge low, Edge high) except 0xFFFFFFFF nogil:
        """The reduced node, with one more reference."""
        cdef Edge negate = high & 1
        if low == high:
            self.references[low >> 1] += 1
            return low
        low, high = low ^ negate, high ^ negate
        cdef uint32_t index = find_node(self.table, variable, low, high)
        if not index:
            index = self.table.insert(variable, low, high)
            self.references[low >> 1] += 1
            self.references[high >> 1] += 1
        self.references[index] += 1
        return 2 * index + negate

    cdef void drop(self, uint32_t index) noexcept nogil:
        """Only a node of the lower level can die, as the new nodes have taken up its children."""
        assert self.references[index] or not index, "every edge was counted"
        self.references[index] -= 1
        if self.references[index] or not index:
            return
        cdef Node* node = &self.table.nodes[index]
        cdef uint32_t* link = bucket(self.table, node.variable, node.low, node.high)
        while link[0] != index:
            link = &self.table.nodes[link[0]].next
        link[0] = node.next
        self.references[node.low >> 1] -= 1
        self.references[node.high >> 1] -= 1
        node.next, self.table.free = self.table.free, index
        add_count(self.table, node.variable, -1)
        self.table.size = self.table.size - 1
