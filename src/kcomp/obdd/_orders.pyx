"""Linear orders of the variables that keep clauses short, and their widths."""

from libc.math cimport exp2, log2
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count, clause_size
from kcomp.cnf._occurrences cimport Occurrences
from kcomp.dtree._bisection cimport Bisector

cdef enum:
    FORCE_ROUNDS = 60


cdef vector[int] places(vector[int]& order, Clauses clauses) except *:
    """Each variable's place. `order` must hold every variable that occurs."""
    cdef vector[int] place = vector[int](clauses.largest + 1, 0)
    cdef size_t i
    for i in range(order.size()):
        if order[i] <= clauses.largest:
            place[order[i]] = i
    return place


def widths(Clauses clauses, vector[int] order):
    """Cutwidth, pathwidth, and log2 of the sum of 2^min(cutset, separator): a bound on an OBDD's size."""
    cdef vector[int] place = places(order, clauses), reach = vector[int](order.size(), 0)
    cdef vector[int] cut = vector[int](order.size() + 1, 0), separator = vector[int](order.size() + 1, 0)
    cdef int index, i, first, last, cutwidth = 0, pathwidth = 0, most = 0
    cdef double total = 0
    for index in range(clause_count(clauses)):
        first, last = order.size(), 0
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            first, last = min(first, place[clauses.lits[i] >> 1]), max(last, place[clauses.lits[i] >> 1])
        if first < last:
            cut[first] += 1
            cut[last] -= 1
            for i in range(clauses.starts[index], clauses.starts[index + 1]):
                reach[place[clauses.lits[i] >> 1]] = max(reach[place[clauses.lits[i] >> 1]], last)
    for i in range(order.size()):
        if reach[i] > i:
            separator[i] += 1
            separator[reach[i]] -= 1
        cut[i + 1] += cut[i]
        separator[i + 1] += separator[i]
        cutwidth, pathwidth = max(cutwidth, cut[i]), max(pathwidth, separator[i])
        most = max(most, min(cut[i], separator[i]))
    for i in range(order.size()):
        total += exp2(min(cut[i], separator[i]) - most)
    return cutwidth, pathwidth, most + log2(total) if total else 0.0


def force(Clauses clauses, vector[int] order):
    """Move each variable to the mean centre of its clauses, repeatedly (Aloul, Markov and Sakallah, 2003)."""
    cdef Poller poller = Poller("ordering variables")
    cdef vector[int] best = order, place, pulls
    cdef vector[pair[double, int]] wanted = vector[pair[double, int]](order.size())
    cdef int64_t span, record = -1
    cdef int index, i, at, first, last, stale = 0
    cdef double centre
    for _ in range(FORCE_ROUNDS):
        place, span = places(order, clauses), 0
        pulls.assign(order.size(), 0)
        for i in range(order.size()):
            wanted[i] = pair[double, int](0, order[i])
        for index in range(clause_count(clauses)):
            if clause_size(clauses, index) < 2:
                continue
            tick(poller, 8 * clause_size(clauses, index))
            centre, first, last = 0, order.size(), 0
            for i in range(clauses.starts[index], clauses.starts[index + 1]):
                at = place[clauses.lits[i] >> 1]
                centre, first, last = centre + at, min(first, at), max(last, at)
            span += last - first
            for i in range(clauses.starts[index], clauses.starts[index + 1]):
                wanted[place[clauses.lits[i] >> 1]].first += centre / clause_size(clauses, index)
                pulls[place[clauses.lits[i] >> 1]] += 1
        stale += 1
        if record < 0 or span < record:
            record, best, stale = span, order, 0
        if stale > 2:
            break
        for i in range(order.size()):
            wanted[i].first = wanted[i].first / pulls[i] if pulls[i] else i
        sort(wanted.begin(), wanted.end())
        for i in range(order.size()):
            order[i] = wanted[i].second
    return int_array(best.data(), best.size())


def min_cut(Clauses clauses, vector[int] order, uint64_t seed):
    """Recursive min-cut placement, as in MINCE (Aloul, Markov and Sakallah, 2004).

    A clause that reaches outside the range being split is tied to an anchor on that side, so that
    each half ends up next to what it talks to. `order` must hold only variables that occur.
    """
    cdef Poller poller = Poller("ordering variables")
    cdef Occurrences occurrences = Occurrences(clauses, clauses.largest)
    cdef Bisector bisector = Bisector(order.size(), seed, poller)
    cdef vector[int] part, touched
    cdef vector[vector[int]] pins = vector[vector[int]](clause_count(clauses))
    cdef vector[pair[int, int]] ranges = vector[pair[int, int]](1, pair[int, int](0, order.size()))
    cdef int begin, end, middle, at, i, index, side
    # Ranges go left to right, so a clause's pins to the left are those already placed for good.
    cdef vector[int] placed = vector[int](clause_count(clauses), 0), inside = placed
    while not ranges.empty():
        begin, end = ranges.back().first, ranges.back().second
        ranges.pop_back()
        touched.clear()
        for at in range(begin, end):
            for i in range(occurrences.starts[order[at]], occurrences.starts[order[at] + 1]):
                index = occurrences.clauses[i]
                if end - begin == 1:
                    placed[index] += 1
                    continue
                if pins[index].empty():
                    touched.push_back(index)
                if pins[index].empty() or pins[index].back() != at - begin:
                    pins[index].push_back(at - begin)
                inside[index] += 1
        if end - begin < 2:
            continue
        bisector.reset(end - begin, True)
        for index in touched:
            if placed[index]:
                pins[index].push_back(end - begin)
            if placed[index] + inside[index] < clause_size(clauses, index):
                pins[index].push_back(end - begin + 1)
            bisector.add_net(pins[index])
            pins[index].clear()
            inside[index] = 0
        bisector.bisect(0.3)
        part.assign(order.begin() + begin, order.begin() + end)
        at = begin
        for side in range(2):
            middle = at
            for i in range(end - begin):
                if bisector.best[i] == side:
                    order[at] = part[i]
                    at += 1
        ranges.push_back(pair[int, int](middle, end))
        ranges.push_back(pair[int, int](begin, middle))
    return int_array(order.data(), order.size())


def occurring(Clauses clauses):
    """The variables that occur, by number."""
    cdef vector[char] occurs = vector[char](clauses.largest + 1, False)
    cdef int lit, variable
    for lit in clauses.lits:
        occurs[lit >> 1] = True
    return [variable for variable in range(1, clauses.largest + 1) if occurs[variable]]
