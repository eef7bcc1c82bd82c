"""The shape of a dtree, and where each variable falls in it."""

cimport cython
from libc.math cimport exp2, log2
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from kcomp.base._native cimport find_root, int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.cnf._occurrences cimport Occurrences


@cython.final
cdef class Tree:
    """Node i < `leaves` is clause i. Inner nodes follow their children, and the root is last."""

    def __init__(self, int leaves):
        self.leaves = leaves
        self.left.assign(leaves, -1)
        self.right.assign(leaves, -1)
        self.parent.assign(leaves, -1)
        self.heights.assign(leaves, 0)

    def __len__(self):
        return self.parent.size()

    def __reduce__(self):
        return Tree, (self.leaves,), [self.children(node) for node in range(self.leaves, len(self))]

    def __setstate__(self, joins):
        for a, b in joins:
            self.join(a, b)

    @property
    def height(self):
        return self.heights.back() if self.leaves else 0

    def children(self, size_t node):
        return () if self.left.at(node) < 0 else (self.left[node], self.right[node])

    def parents(self):
        return int_array(self.parent.data(), self.parent.size())

    cpdef int join(self, int a, int b) except -1:
        """Make the parent of two roots."""
        cdef int node = self.parent.size()
        assert a != b and self.parent[a] < 0 and self.parent[b] < 0, "only roots are joined"
        self.parent[a] = self.parent[b] = node
        self.left.push_back(a)
        self.right.push_back(b)
        self.parent.push_back(-1)
        self.heights.push_back(1 + max(self.heights[a], self.heights[b]))
        return node

    cdef int join_all(self, vector[int]& roots) except -1:
        """Join one or more roots, the lowest two first, which gives the least height."""
        cdef priority_queue[pair[int, int]] lowest
        cdef int node
        for node in roots:
            lowest.push(pair[int, int](-self.heights[node], -node))
        while True:
            node = -lowest.top().second
            lowest.pop()
            if lowest.empty():
                return node
            node = self.join(node, -lowest.top().second)
            lowest.pop()
            lowest.push(pair[int, int](-self.heights[node], -node))


def tree_from_order(Clauses clauses, vector[int] order):
    """For each variable in turn, join the trees that mention it (Darwiche and Hopkins, 2001)."""
    cdef Poller poller = Poller("building a dtree")
    cdef int total = clause_count(clauses), variable, i, root, node
    poller.reserve(48 * <size_t>total + 4 * clauses.lits.size())
    cdef Tree tree = Tree(total)
    cdef Occurrences occurrences = Occurrences(clauses, clauses.largest)
    cdef vector[int] above = vector[int](2 * total), met = vector[int](2 * total, 0), roots
    for i in range(2 * total):
        above[i] = i
    for variable in order:
        if not 0 < variable <= clauses.largest:
            continue
        roots.clear()
        for i in range(occurrences.starts[variable], occurrences.starts[variable + 1]):
            root = find_root(above.data(), occurrences.clauses[i])
            if met[root] != variable:
                met[root] = variable
                roots.push_back(root)
        tick(poller, 8 + 32 * roots.size())
        if roots.size() > 1:
            node = tree.join_all(roots)
            for root in roots:
                above[root] = node
    roots.clear()
    for node in range(tree.parent.size()):
        if tree.parent[node] < 0:
            roots.push_back(node)
    if total:
        tree.join_all(roots)
    return tree


@cython.final
cdef class Layout:
    """Cutsets and cluster sizes in any rooted tree whose first nodes are the clauses.

    A variable's cutset is at the lowest common ancestor of its clauses, and its clusters lie on the
    paths between them. Counting where those paths start and merge takes near-linear time, whereas
    listing the clusters would cost the width at every node.
    """

    def __init__(self, vector[int] parent, Clauses clauses):
        cdef Poller poller = Poller("measuring a dtree")
        cdef int size = parent.size(), node, variable, i, merged
        poller.reserve(32 * <size_t>size + 8 * <size_t>clauses.largest)
        cdef vector[int] first_child = vector[int](size, -1), sibling = vector[int](size, -1)
        cdef vector[int] finished = vector[int](size), latest = vector[int](clauses.largest + 1, -1)
        cdef int root = -1
        for node in range(size - 1, -1, -1):
            finished[node] = node
            if parent[node] < 0:
                root = node
            else:
                sibling[node], first_child[parent[node]] = first_child[parent[node]], node
        self.top.assign(clauses.largest + 1, -1)
        self.cutset_size.assign(size, 0)
        self.cluster_size.assign(size, 0)
        # Tarjan's offline ancestors: a finished node's root in `finished` is still on the path.
        node = root
        while node >= 0:
            tick(poller, 16)
            self.preorder.push_back(node)
            if node < clause_count(clauses):
                for i in range(clauses.starts[node], clauses.starts[node + 1]):
                    variable = clauses.lits[i] >> 1
                    self.cluster_size[node] += 1
                    if latest[variable] < 0:
                        self.top[variable] = node
                    else:
                        self.cluster_size[find_root(finished.data(), latest[variable])] -= 1
                        self.top[variable] = find_root(finished.data(), self.top[variable])
                    latest[variable] = node
            if first_child[node] >= 0:
                node = first_child[node]
                continue
            while node >= 0:
                finished[node] = node if parent[node] < 0 else parent[node]
                if sibling[node] >= 0:
                    node = sibling[node]
                    break
                node = parent[node]
        for node in self.top:
            if node >= 0:
                self.cutset_size[node] += 1
        for i in range(size - 1, 0, -1):
            node = self.preorder[i]
            merged = self.cluster_size[node] - self.cutset_size[node]
            self.cluster_size[parent[node]] += merged

    def tops(self):
        return int_array(self.top.data(), self.top.size())

    def largest(self):
        """The sizes of the largest cluster, cutset and context."""
        cdef int cluster = 0, cutset = 0, context = 0
        cdef size_t node
        for node in range(self.cluster_size.size()):
            cluster = max(cluster, self.cluster_size[node])
            cutset = max(cutset, self.cutset_size[node])
            context = max(context, self.cluster_size[node] - self.cutset_size[node])
        return cluster, cutset, context

    def log_cost(self):
        """log2 of the sum of 2^|cluster| over nodes that decide something: a bound on the search."""
        cdef int most = self.largest()[0]
        cdef double total = 0
        cdef size_t node
        for node in range(self.cluster_size.size()):
            if self.cutset_size[node]:
                total += exp2(self.cluster_size[node] - most)
        return most + log2(total) if total else 0.0

    def group_order(self):
        """The variables that occur, cutset by cutset in preorder."""
        cdef vector[int] slot = vector[int](self.cutset_size.size()), order
        cdef int node, variable, total = 0
        for node in self.preorder:
            slot[node] = total
            total += self.cutset_size[node]
        order.resize(total)
        for variable in range(self.top.size()):
            if self.top[variable] >= 0:
                order[slot[self.top[variable]]] = variable
                slot[self.top[variable]] += 1
        return int_array(order.data(), total)
