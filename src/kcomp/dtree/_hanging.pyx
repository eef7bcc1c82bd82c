"""From a dtree to a vtree: each variable hangs at one of the dtree's nodes."""

from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.cnf._clauses cimport Clauses
from kcomp.dtree._tree cimport Layout, Tree


cpdef enum:
    FIRST = 0  # at its first clause, where the larger subtree comes first
    DEEPEST = 1  # at its deepest clause
    CUTSET = 2  # above all its clauses


def hang_variables(Tree tree, Clauses clauses, int variables, int where):
    """The vtree in postfix, over the variables that occur up to `variables`."""
    cdef int size = tree.parent.size(), node, at, variable, heavy, light
    cdef vector[int] weight = vector[int](size, 1), depth = vector[int](size, 0), home = vector[int](variables + 1, -1)
    cdef vector[int] postorder, stack, steps
    cdef vector[vector[int]] hanging = vector[vector[int]](size)
    cdef vector[char] has_leaves = vector[char](size, False)
    for node in range(tree.leaves, size):
        weight[node] = weight[tree.left[node]] + weight[tree.right[node]]
    stack.assign(size > 0, size - 1)
    while not stack.empty():
        node = stack.back()
        stack.pop_back()
        postorder.push_back(node)
        if node >= tree.leaves:
            heavy, light = tree.left[node], tree.right[node]
            if weight[heavy] < weight[light] or (weight[heavy] == weight[light] and heavy < light):
                heavy, light = light, heavy
            stack.push_back(heavy)
            stack.push_back(light)
            depth[tree.left[node]] = depth[tree.right[node]] = depth[node] + 1
    reverse(postorder.begin(), postorder.end())
    if where == CUTSET:
        home = (<Layout>Layout(tree.parents(), clauses)).top
        home.resize(variables + 1, -1)
    for node in postorder:
        if node >= tree.leaves or where == CUTSET:
            continue
        for at in range(clauses.starts[node], clauses.starts[node + 1]):
            variable = clauses.lits[at] >> 1
            if variable > variables:
                continue
            if home[variable] < 0 or (where == DEEPEST and depth[node] > depth[home[variable]]):
                home[variable] = node
    for variable in range(1, variables + 1):
        if home[variable] >= 0:
            hanging[home[variable]].push_back(variable)
    for node in postorder:
        if node >= tree.leaves:
            has_leaves[node] = has_leaves[tree.left[node]] or has_leaves[tree.right[node]]
            if has_leaves[tree.left[node]] and has_leaves[tree.right[node]]:
                steps.push_back(0)
        for variable in hanging[node]:
            steps.push_back(variable)
            if has_leaves[node]:
                steps.push_back(0)
            has_leaves[node] = True
    return int_array(steps.data(), steps.size())
