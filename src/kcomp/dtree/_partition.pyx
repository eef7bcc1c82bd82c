"""Dtrees by recursive bisection: clauses are vertices, and variables are nets."""

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.dtree._bisection cimport Bisector
from kcomp.dtree._tree cimport Tree


def tree_by_bisection(Clauses clauses, uint64_t seed, double least_share, Poller poller):
    """A variable that was cut higher up costs nothing to cut again, so it is left out below."""
    cdef int total = clause_count(clauses), variable, i, j
    cdef Tree tree = Tree(total)
    cdef Bisector bisector = Bisector(total, seed, poller)
    cdef vector[vector[int]] tasks, pins = vector[vector[int]](clauses.largest + 1)
    cdef vector[int] part = range(total), variables, finished
    cdef vector[char] was_cut = vector[char](clauses.largest + 1, False)
    if total:
        tasks.push_back(part)
    while not tasks.empty():
        part.swap(tasks.back())
        tasks.pop_back()
        if part.empty():  # both halves are finished
            i = finished.back()
            finished.pop_back()
            finished[finished.size() - 1] = tree.join(finished.back(), i)
            continue
        if part.size() == 1:
            finished.push_back(part[0])
            continue
        variables.clear()
        for i in range(part.size()):
            for j in range(clauses.starts[part[i]], clauses.starts[part[i] + 1]):
                variable = clauses.lits[j] >> 1
                if was_cut[variable]:
                    continue
                if pins[variable].empty():
                    variables.push_back(variable)
                if pins[variable].empty() or pins[variable].back() != i:
                    pins[variable].push_back(i)
        bisector.reset(part.size(), False)
        for variable in variables:
            bisector.add_net(pins[variable])
        bisector.bisect(least_share)
        for variable in variables:
            for i in pins[variable]:
                was_cut[variable] |= bisector.best[i] != bisector.best[pins[variable][0]]
            pins[variable].clear()
        j = tasks.size()
        tasks.resize(j + 3)
        for i in range(part.size()):
            tasks[j + 2 - bisector.best[i]].push_back(part[i])
    return tree
