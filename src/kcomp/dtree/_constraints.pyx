"""Clauses grouped into the constraints that they encode, such as gates and choices of one value."""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport binary_search, sort, unique
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    SMALL = 5  # variables: all clauses within such a scope are one constraint
    EFFORT_PER_LITERAL = 200


def constraint_scopes(Clauses clauses, Poller poller):
    """The variables of each constraint, as a clause of positive literals. Clauses must be sorted.

    However a vtree cuts a constraint, little more than one bit needs to cross. Its clauses would count many times that.
    """
    cdef Exclusions exclusions = Exclusions(clauses, poller)
    cdef Clauses scopes = Clauses()
    cdef vector[pair[int, int]] longest_first
    cdef vector[vector[int]] holders = vector[vector[int]](clauses.largest + 1)  # the small scopes of each variable
    cdef vector[int] scope
    cdef int index, variable
    cdef size_t place, i
    for index in range(clause_count(clauses)):
        if clause_size(clauses, index) > 1:
            longest_first.push_back(pair[int, int](-clause_size(clauses, index), index))
    sort(longest_first.begin(), longest_first.end())
    for place in range(longest_first.size()):
        index = longest_first[place].second
        scope.assign(clause_begin(clauses, index), clause_begin(clauses, index) + clause_size(clauses, index))
        tick(poller, 16 + scope.size())
        if scope.size() > 2:
            exclusions.absorb(scope)
        elif exclusions.is_absorbed(scope[0], scope[1]):
            continue
        if first_holder(scope, scopes, holders, poller) >= 0:
            continue
        if scope.size() == 2:
            exclusions.grow_clique(scope)
        for i in range(scope.size()):
            scope[i] &= ~1
        sort(scope.begin(), scope.end())
        scope.erase(unique(scope.begin(), scope.end()), scope.end())
        if scope.size() <= SMALL:
            for variable in scope:
                holders[variable >> 1].push_back(clause_count(scopes))
        scopes.add(scope.data(), scope.size())
    return scopes


def homes_of(Clauses clauses, Clauses scopes):
    """For each clause, a scope that has all its variables; -1 for a unit clause."""
    cdef vector[vector[int]] holders = vector[vector[int]](clauses.largest + 1)
    cdef vector[int] homes, clause
    cdef int index, at
    cdef Poller poller = Poller("building a vtree")
    for index in range(clause_count(scopes)):
        for at in range(scopes.starts[index], scopes.starts[index + 1]):
            holders[scopes.lits[at] >> 1].push_back(index)
    for index in range(clause_count(clauses)):
        clause.assign(clause_begin(clauses, index), clause_begin(clauses, index + 1))
        homes.push_back(first_holder(clause, scopes, holders, poller) if clause.size() > 1 else -1)
    return homes


cdef int first_holder(vector[int]& clause, Clauses scopes, vector[vector[int]]& holders, Poller poller) except -2:
    cdef int rarest = clause[0] >> 1, lit, index
    for lit in clause:
        if holders[lit >> 1].size() < holders[rarest].size():
            rarest = lit >> 1
    tick(poller, 4 * holders[rarest].size())
    for index in holders[rarest]:
        for lit in clause:
            if not binary_search(clause_begin(scopes, index), clause_begin(scopes, index + 1), lit & ~1):
                break
        else:
            return index
    return -1


cdef class Exclusions:
    """The binary clauses, as a graph on their literals."""

    cdef vector[vector[int]] partners  # sorted, and doubled: the lowest bit says that a constraint has the clause
    cdef vector[int] met
    cdef Poller poller
    cdef int64_t stop

    def __init__(self, Clauses clauses, Poller poller):
        cdef int index, lit
        cdef int* lits
        self.poller, self.stop = poller, poller.steps + EFFORT_PER_LITERAL * clauses.lits.size()
        self.partners.resize(2 * clauses.largest + 2)
        self.met.assign(2 * clauses.largest + 2, False)
        for index in range(clause_count(clauses)):
            if clause_size(clauses, index) == 2:
                lits = clause_begin(clauses, index)
                for lit in range(2):
                    self.partners[lits[lit]].push_back(2 * lits[1 - lit])
        for lit in range(self.partners.size()):
            sort(self.partners[lit].begin(), self.partners[lit].end())

    cdef bint is_absorbed(self, int a, int b) noexcept:
        return binary_search(self.partners[a].begin(), self.partners[a].end(), 2 * b + 1)

    cdef int absorb(self, vector[int]& clause) except -1:
        """Take the binary clauses among its negated literals, if they make it an AND gate or a choice of one."""
        cdef int lit, partner, degree, most = 0, size = clause.size()
        cdef int64_t total = 0
        cdef vector[int] negated
        if self.poller.steps > self.stop:
            return 0
        for lit in clause:
            negated.push_back(lit ^ 1)
            self.met[lit ^ 1] = True
        for lit in negated:
            degree = 0
            tick(self.poller, self.partners[lit].size())
            for partner in self.partners[lit]:
                degree += self.met[partner >> 1]
            most, total = max(most, degree), total + degree
        for lit in negated:
            self.met[lit] = False
        if most == size - 1 and (total == 2 * most or total == <int64_t>size * most):
            self.mark(negated)
        return 0

    cdef int grow_clique(self, vector[int]& clique) except -1:
        """Extend a binary clause greedily to literals of which at most one is false, and take their clauses."""
        cdef int partner, member
        for partner in self.partners[clique[0]]:
            if self.poller.steps > self.stop:
                break
            for member in clique:
                tick(self.poller, 4)
                if not binary_search(self.partners[member].begin(), self.partners[member].end(), partner & ~1):
                    break
            else:
                clique.push_back(partner >> 1)
        return self.mark(clique) if clique.size() > 2 else 0

    cdef int mark(self, vector[int]& lits) except -1:
        cdef int lit
        cdef size_t i
        for lit in lits:
            self.met[lit] = True
        for lit in lits:
            for i in range(self.partners[lit].size()):
                self.partners[lit][i] |= self.met[self.partners[lit][i] >> 1]
        for lit in lits:
            self.met[lit] = False
        return 0


def incidence_edges(Clauses scopes):
    """The incidence graph, as a binary clause for each edge. Constraints are numbered after the variables."""
    cdef Clauses edges = Clauses()
    cdef int index, at
    cdef int[2] edge
    for index in range(clause_count(scopes)):
        if clause_size(scopes, index) == 2:
            edges.add(clause_begin(scopes, index), 2)
            continue
        for at in range(scopes.starts[index], scopes.starts[index + 1]):
            edge[0], edge[1] = scopes.lits[at], 2 * (scopes.largest + 1 + index)
            edges.add(edge, 2)
    return edges
