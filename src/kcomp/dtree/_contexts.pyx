"""The context of each node of a dtree: the variables that its clauses share with the others."""

cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.dtree._tree cimport Layout, Tree


@cython.final
cdef class Contexts:
    """Each lists its variables from the lowest cutset up, so it begins with the cutset of the node's parent.

    This takes the width in time and memory for each node.
    """

    def __init__(self, Tree tree, Clauses clauses):
        cdef Poller poller = Poller("measuring a dtree")
        cdef Layout layout = Layout(tree.parents(), clauses)
        cdef vector[int] top = layout.top, order = layout.group_order(), cluster
        cdef int node, variable, i
        self.rank.resize(top.size())
        for i in range(<int>order.size()):
            self.rank[order[i]] = -i
        self.of_node.resize(tree.parent.size())
        for node in range(<int>tree.parent.size()):
            if node < tree.leaves:
                cluster.clear()
                for i in range(clauses.starts[node], clauses.starts[node + 1]):
                    insert(cluster, clauses.lits[i] >> 1, self.rank)
            else:
                cluster = self.of_node[tree.left[node]]
                for variable in self.of_node[tree.right[node]]:
                    insert(cluster, variable, self.rank)
            tick(poller, 16 + 8 * cluster.size())
            for variable in cluster:
                if top[variable] != node:
                    self.of_node[node].push_back(variable)

    def __getitem__(self, size_t node):
        return self.of_node.at(node)


cdef int insert(vector[int]& variables, int variable, vector[int]& rank) except -1:
    cdef size_t at = variables.size()
    while at and rank[variables[at - 1]] > rank[variable]:
        at -= 1
    if not at or variables[at - 1] != variable:
        variables.insert(variables.begin() + at, variable)
    return 0
