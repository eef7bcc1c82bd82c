"""What a formula and a path of decisions imply: by unit propagation where that is enough, or else by the oracle.

The propagation is this folder's own, so that a fault in the compiler's cannot vouch for itself.
"""

cimport cython
from libcpp.algorithm cimport sort, unique
from libcpp.vector cimport vector

from kcomp.base._native cimport from_dimacs, to_dimacs
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size

cdef enum:
    LONGEST_LEMMA = 10  # a longer one rarely applies again


@cython.final
cdef class Prover:
    """Every literal of `trail` follows from the formula and the decisions, which have a model together."""

    def __init__(self, Clauses formula, int variables, oracle, Poller poller):
        cdef int index
        cdef vector[int] lits
        poller.reserve(64 * <size_t>variables + 12 * formula.lits.size())
        self.poller, self.oracle, self.clauses = poller, oracle, Clauses()
        self.watches.resize(2 * variables + 2)
        self.value.assign(2 * variables + 2, 0)
        self.place.assign(variables + 1, 0)
        for index in range(clause_count(formula)):
            lits.assign(clause_begin(formula, index), clause_begin(formula, index) + clause_size(formula, index))
            tick(poller, 16 + lits.size())
            sort(lits.begin(), lits.end())
            lits.erase(unique(lits.begin(), lits.end()), lits.end())
            if lits.size() > 1:
                self.watch(lits)
            elif not self.value[lits.at(0)]:
                self.assign(lits[0])
        self.propagate()

    cdef int watch(self, vector[int]& lits) except -1 nogil:
        self.watches[lits[0]].push_back(Watch(lits[1], clause_count(self.clauses)))
        self.watches[lits[1]].push_back(Watch(lits[0], clause_count(self.clauses)))
        return self.clauses.add(lits.data(), lits.size())

    cdef inline int assign(self, int lit) except -1 nogil:
        self.value[lit], self.value[lit ^ 1], self.place[lit >> 1] = 1, -1, self.trail.size()
        self.trail.push_back(lit)
        return 0

    cdef int propagate(self) except -1 nogil:
        """False on a conflict."""
        while self.head < self.trail.size():
            self.head += 1
            if not self.visit(self.trail[self.head - 1] ^ 1):
                return False
        return True

    cdef int visit(self, int falsified) except -1 nogil:
        cdef vector[Watch]* watches = &self.watches[falsified]
        cdef size_t at = 0
        cdef int* lits
        cdef int i, other, size
        tick(self.poller, 4 + 2 * watches.size())
        while at < watches.size():
            at += 1
            if self.value[watches[0][at - 1].blocker] > 0:
                continue
            lits = clause_begin(self.clauses, watches[0][at - 1].clause)
            size = clause_size(self.clauses, watches[0][at - 1].clause)
            other = watches[0][at - 1].blocker = lits[0] ^ lits[1] ^ falsified
            if self.value[other] > 0:
                continue
            for i in range(2, size):
                if self.value[lits[i]] >= 0:
                    lits[0], lits[1], lits[i] = other, lits[i], falsified
                    at -= 1
                    self.watches[lits[1]].push_back(watches[0][at])
                    watches[0][at] = watches.back()
                    watches.pop_back()
                    break
            else:
                if self.value[other] < 0:
                    return False
                self.assign(other)
        return True

    cdef void shorten(self, size_t size) noexcept nogil:
        while self.trail.size() > size:
            self.value[self.trail.back()] = self.value[self.trail.back() ^ 1] = 0
            self.trail.pop_back()
        while not self.given.empty() and not self.value[self.given.back()]:
            self.given.pop_back()
        self.head = size

    cdef int decide(self, int lit) except -1 nogil:
        self.levels.push_back(self.trail.size())
        return 0 if self.value[lit] > 0 else self.suppose(lit)

    cdef int suppose(self, int lit) except -1 nogil:
        assert not self.value[lit], "the circuit entails the formula, so each of its paths has a model"
        self.assign(lit)
        if self.levels.empty():
            with gil:
                self.oracle.add([to_dimacs(lit)])
        else:
            self.given.push_back(lit)
        return self.propagate()

    cdef void undo(self) noexcept nogil:
        """Take back the last decision."""
        self.shorten(self.levels.back())
        self.levels.pop_back()

    cdef int establish(self, int lit) except -1 nogil:
        """Whether the literal follows. If so, it goes on the trail."""
        if self.value[lit] > 0:
            return True
        if not self.implies(&lit, 1):
            return False
        self.suppose(lit)
        return True

    cdef int implies(self, const int* lits, size_t size) except -1 nogil:
        """Whether the clause follows. If not, the oracle holds a model of the path that falsifies it."""
        cdef size_t i, start = self.trail.size()
        cdef bint holds = False
        for i in range(size):
            holds = holds or self.value[lits[i]] > 0
            if not holds and not self.value[lits[i]]:
                self.assign(lits[i] ^ 1)
        holds = holds or not self.propagate()
        self.shorten(start)
        return holds or self.ask(lits, size)

    cdef int ask(self, const int* lits, size_t size) except -1 with gil:
        assumptions = [to_dimacs(lit) for lit in self.given]
        assumptions += [-to_dimacs(lits[i]) for i in range(size) if not self.value[lits[i]]]
        if self.oracle.solve(assumptions):
            return False
        lemma = [-literal for literal in set(self.oracle.core())]
        if 0 < len(lemma) <= LONGEST_LEMMA:
            self.oracle.add(lemma)
        if 1 < len(lemma) <= LONGEST_LEMMA:
            # The watches go to the literals that are the last to be false.
            codes = [from_dimacs(literal) for literal in lemma]
            ranked = sorted([(self.value[lit] == 0, self.place[lit >> 1], lit) for lit in codes], reverse=True)
            self.scratch = [entry[2] for entry in ranked]
            self.watch(self.scratch)
        return True
