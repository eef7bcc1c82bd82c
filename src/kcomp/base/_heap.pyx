"""A priority queue over small integers whose scores change in place."""

cimport cython


@cython.final
cdef class Heap:
    """Pops the item with the highest `score`. Call `update` after changing a score."""

    def __init__(self, int size):
        self.score.assign(size, 0)
        self.position.assign(size, -1)

    cdef int insert(self, int item) except -1 nogil:
        if self.position[item] < 0:
            self.items.push_back(item)
            self.sift_up(self.items.size() - 1)
        return 0

    cdef void update(self, int item) noexcept nogil:
        if self.position[item] >= 0:
            self.sift_up(self.position[item])
            self.sift_down(self.position[item])

    cdef int pop(self) noexcept nogil:
        cdef int best = self.items[0]
        assert self.position[best] == 0, "`position` is the inverse of `items`"
        self.items[0] = self.items.back()
        self.items.pop_back()
        self.position[best] = -1
        if not self.items.empty():
            self.sift_down(0)
        return best

    cdef void clear(self) noexcept nogil:
        cdef int item
        for item in self.items:
            self.position[item] = -1
        self.items.clear()

    cdef void sift_up(self, int at) noexcept nogil:
        cdef int item = self.items[at]
        while at and self.score[self.items[(at - 1) >> 1]] < self.score[item]:
            self.items[at] = self.items[(at - 1) >> 1]
            self.position[self.items[at]] = at
            at = (at - 1) >> 1
        self.items[at] = item
        self.position[item] = at

    cdef void sift_down(self, int at) noexcept nogil:
        cdef int item = self.items[at], size = self.items.size(), child = 2 * at + 1
        while child < size:
            if child + 1 < size and self.score[self.items[child + 1]] > self.score[self.items[child]]:
                child += 1
            if self.score[self.items[child]] <= self.score[item]:
                break
            self.items[at] = self.items[child]
            self.position[self.items[at]] = at
            at, child = child, 2 * child + 1
        self.items[at] = item
        self.position[item] = at
