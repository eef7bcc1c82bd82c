"""Changing the variable order in place, by swapping adjacent levels (Rudell, 1993).

A node keeps its index and its function through a swap, so every edge held outside stays right.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.obdd._table cimport Edge, Node, Table, bucket, find_node, high_of, low_of

cdef double MOST_GROWTH = 1.2  # CUDD's: a variable that has made the table this much larger turns back


def sift(Table table, int64_t effort):
    """Move each variable, the busiest first, to the level where the table is smallest."""
    cdef int64_t stop = table.poller.steps + effort
    cdef int variable
    with table.lock:
        swapper = Swapper(table)
        busy = [(-<int64_t>table.counts[variable], variable) for variable in table.variable_at]
        for count, variable in sorted(busy):
            if count == 0 or table.poller.steps > stop:
                break
            (<Swapper>swapper).sift(variable, stop)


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


@cython.final
cdef class Swapper:
    """Counts references for as long as it lives, so that `table.size` is exact after each swap."""

    cdef Table table
    cdef vector[uint32_t] references, moved

    def __init__(self, Table table):
        cdef vector[Edge] roots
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

    cdef int sift(self, int variable, int64_t stop) except -1:
        cdef Table table = self.table
        cdef int best = table.level_of[variable], start = best, last = table.variable_at.size() - 1
        cdef int step = 1 if 2 * best > last else -1
        cdef size_t record = table.size
        for _ in range(2):
            self.move(variable, start)
            while 0 <= table.level_of[variable] + step <= last and table.size <= MOST_GROWTH * record + 2:
                if table.poller.steps > stop:
                    break
                self.move(variable, table.level_of[variable] + step)
                if table.size < record:
                    record, best = table.size, table.level_of[variable]
            step = -step
        return self.move(variable, best)

    cdef int move(self, int variable, int place) except -1:
        while self.table.level_of[variable] != place:
            self.swap(self.table.level_of[variable] - (self.table.level_of[variable] > place))
        return 0

    cdef int swap(self, int place) except -1:
        """Exchange a level with the one below. All memory is claimed first, so this cannot fail halfway."""
        cdef Table table = self.table
        cdef int x = table.variable_at[place], y = table.variable_at[place + 1]
        cdef size_t most = table.nodes.size() + 2 * table.counts[x]
        cdef uint32_t index
        cdef Node old
        cdef Edge low, high
        cdef uint32_t* head
        tick(table.poller, 16 + 8 * table.counts[x])
        table.nodes.extend(2 * table.counts[x])
        table.nodes.truncate(most - 2 * table.counts[x])
        if self.references.size() < most:
            self.references.resize(most)
        self.moved.reserve(table.counts[x])
        table.swaps += 1
        self.unlink_dependent(x, y)
        for index in self.moved:
            old = table.nodes[index]
            low = self.share(x, self.cofactor(old.low, y, False), self.cofactor(old.high, y, False))
            high = self.share(x, self.cofactor(old.low, y, True), self.cofactor(old.high, y, True))
            self.drop(old.low >> 1)
            self.drop(old.high >> 1)
            head = bucket(table, y, low, high)
            table.nodes[index] = Node(y, low, high, head[0])
            head[0] = index
            table.counts[y] += 1
        table.variable_at[place], table.variable_at[place + 1] = y, x
        table.level_of[y], table.level_of[x] = place, place + 1
        for x in (x, y):
            if not table.counts[x] <= table.buckets[x].size() <= 4 * table.counts[x] + 4:
                table.rehash(x)
        return 0

    cdef int unlink_dependent(self, int x, int y) except -1:
        """Move to `moved` the nodes of x that have a child of y."""
        cdef Table table = self.table
        cdef uint32_t* link
        cdef Node* node
        cdef size_t i
        self.moved.clear()
        for i in range(table.buckets[x].size() if table.counts[y] else 0):
            link = &table.buckets[x][i]
            while link[0]:
                node = &table.nodes[link[0]]
                if table.nodes[node.low >> 1].variable == y or table.nodes[node.high >> 1].variable == y:
                    self.moved.push_back(link[0])
                    link[0] = node.next
                else:
                    link = &node.next
        table.counts[x] -= self.moved.size()
        return 0

    cdef inline Edge cofactor(self, Edge edge, int variable, bint value) noexcept:
        if self.table.nodes[edge >> 1].variable != variable:
            return edge
        return high_of(self.table, edge) if value else low_of(self.table, edge)

    cdef Edge share(self, int variable, Edge low, Edge high) except 0xFFFFFFFF:
        """The reduced node, with one more reference."""
        cdef Table table = self.table
        cdef Edge negate = high & 1
        if low == high:
            self.references[low >> 1] += 1
            return low
        low, high = low ^ negate, high ^ negate
        cdef uint32_t index = find_node(table, variable, low, high)
        if not index:
            index = table.insert(variable, low, high)
            self.references[low >> 1] += 1
            self.references[high >> 1] += 1
        self.references[index] += 1
        return 2 * index + negate

    cdef void drop(self, uint32_t index) noexcept:
        """Only a node of the lower level can die, as the new nodes have taken up its children."""
        cdef Table table = self.table
        assert self.references[index] or not index, "every edge was counted"
        self.references[index] -= 1
        if self.references[index] or not index:
            return
        cdef Node* node = &table.nodes[index]
        cdef uint32_t* link = bucket(table, node.variable, node.low, node.high)
        while link[0] != index:
            link = &table.nodes[link[0]].next
        link[0] = node.next
        self.references[node.low >> 1] -= 1
        self.references[node.high >> 1] -= 1
        node.next, table.free = table.free, index
        table.counts[node.variable] -= 1
        table.size -= 1
