"""Variable elimination by resolution, where it keeps the count.

A hidden variable can always go. When only a count is wanted, so can a variable that its shown
neighbours define (Lagniez, Lonca and Marquis, 2016): each model of the rest extends in one way.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._heap cimport Heap
from kcomp.base._native cimport bit, count_bits, lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.simplify._database cimport Database
from kcomp.simplify._reduced cimport DEFINED, ELIMINATED, SHOWN, Reduced

cpdef enum:
    GENTLE = -1

cdef enum:
    LONGEST_RESOLVENT = 16  # with growth, longer ones soon fill the formula
    MOST_CLAUSES = 64  # these two are the bits of a mask
    MOST_NEIGHBOURS = 64
    DEFINITION_STEPS = 200  # a gate takes about two for each input


# A clause around the candidate, without it, as masks over the candidate's neighbours.
cdef struct Local:
    uint64_t positive
    uint64_t negative


def eliminate(Reduced formula, bint defined, int growth, int64_t effort):
    """Eliminate hidden variables, and with `defined` shown ones too, where that adds at most `growth` clauses.

    With the growth GENTLE, only where it cannot raise the treewidth. Returns how many went.
    """
    cdef Eliminator eliminator = Eliminator(formula, defined, growth)
    with nogil:
        eliminator.run(formula.poller.steps + effort)
    formula.clauses = eliminator.database.live()
    formula.implied = survivors(formula, formula.implied)
    return eliminator.eliminated


@cython.final
cdef class Eliminator:
    """`slot` is all -1 between candidates."""

    cdef Reduced formula
    cdef Poller poller
    cdef Database database
    cdef Clauses clauses
    cdef bint defined
    cdef int growth, eliminated
    cdef Heap queue  # fewest occurrences first
    cdef vector[int] neighbours, slot, lits
    cdef vector[Local] around, resolvents
    cdef uint64_t negated, gate  # over `around`: holds the candidate negated; is part of its definition
    cdef int steps_left

    def __init__(self, Reduced formula, bint defined, int growth):
        self.formula, self.poller, self.defined, self.growth = formula, formula.poller, defined, growth
        self.database = Database(formula.clauses, formula.variables, self.poller)
        self.clauses = self.database.clauses
        self.slot.assign(formula.variables + 1, -1)
        self.queue = Heap(formula.variables + 1)

    cdef int queue_touched(self) except -1 nogil:
        cdef int variable, most = SHOWN if self.defined else DEFINED
        for variable in self.database.touched:
            if self.formula.role[variable] <= most:
                self.queue.score[variable] = -self.database.uses[variable]
                self.queue.update(variable)
                self.queue.insert(variable)
        self.database.touched.clear()
        return 0

    cdef int run(self, int64_t stop) except -1 nogil:
        cdef int variable, other
        while self.poller.steps < stop:
            if self.growth != GENTLE:
                self.database.subsume_all(stop)
            self.queue_touched()
            if self.queue.items.empty():
                break
            variable = self.queue.pop()
            if not 0 < self.database.uses[variable] <= MOST_CLAUSES:
                continue
            if self.gather(variable) and self.may_go(variable) and self.resolve():
                self.replace(variable)
            for other in self.neighbours:
                self.slot[other] = -1
        return 0

    cdef int gather(self, int variable) except -1 nogil:
        """Fill `around` and `neighbours`; false if there are too many for the masks."""
        cdef int index, i, lit
        cdef Local local
        self.around.clear()
        self.neighbours.clear()
        self.negated = 0
        tick(self.poller, 16 * self.database.uses[variable])
        self.database.compact(variable)
        for index in self.database.occurrences[variable]:
            local = Local(0, 0)
            for i in range(clause_size(self.clauses, index)):
                lit = clause_begin(self.clauses, index)[i]
                if lit >> 1 == variable:
                    self.negated |= bit(self.around.size()) if lit & 1 else 0
                    continue
                if self.slot[lit >> 1] < 0:
                    if self.neighbours.size() == MOST_NEIGHBOURS:
                        return False
                    self.slot[lit >> 1] = self.neighbours.size()
                    self.neighbours.push_back(lit >> 1)
                if lit & 1:
                    local.negative |= bit(self.slot[lit >> 1])
                else:
                    local.positive |= bit(self.slot[lit >> 1])
            self.around.push_back(local)
        return True

    cdef bint may_go(self, int variable) noexcept nogil:
        """A variable is defined when no values of its neighbours leave it both ways open."""
        cdef uint64_t usable = 0, hidden = 0
        cdef size_t i
        if self.formula.role[variable] == SHOWN:
            for i in range(self.neighbours.size()):
                hidden |= bit(i) if self.formula.role[self.neighbours[i]] < SHOWN else 0
        for i in range(self.around.size()):
            usable |= 0 if (self.around[i].positive | self.around[i].negative) & hidden else bit(i)
        self.steps_left = DEFINITION_STEPS
        self.gate = self.refute(usable, 0, 0)
        if self.gate:
            return True
        self.gate = ~self.gate
        return self.formula.role[variable] != SHOWN

    cdef uint64_t refute(self, uint64_t usable, uint64_t true, uint64_t false) noexcept nogil:
        """DPLL, at most 64 deep. The clauses that refute the assignment, or 0 if none were found."""
        cdef uint64_t rest = usable, free, choice = 0, first, second
        cdef int i, shortest = 65
        self.steps_left -= 1
        while rest:
            i = lowest_bit(rest)
            rest &= rest - 1
            if self.around[i].positive & true or self.around[i].negative & false:
                usable ^= bit(i)
                continue
            free = (self.around[i].positive | self.around[i].negative) & ~(true | false)
            if free == 0:
                return bit(i)
            if count_bits(free) < shortest:
                shortest, choice = count_bits(free), free & -free
        if choice == 0 or self.steps_left < 0:
            return 0
        first = self.refute(usable, true | choice, false)
        second = self.refute(usable, true, false | choice) if first else 0
        return first | second if second else 0

    cdef int resolve(self) except -1 nogil:
        """Fill `resolvents`; false if there are too many.

        Two clauses outside the definition need not be resolved (Een and Biere, 2005).
        """
        cdef size_t i, j, most = self.around.size() + max(self.growth, 0)
        cdef Local both
        self.resolvents.clear()
        tick(self.poller, 16 * self.around.size() + self.around.size() * self.around.size())
        for i in range(self.around.size()):
            if self.negated & bit(i):
                continue
            for j in range(self.around.size()):
                if not self.negated & bit(j) or not self.gate & (bit(i) | bit(j)):
                    continue
                both.positive = self.around[i].positive | self.around[j].positive
                both.negative = self.around[i].negative | self.around[j].negative
                if not both.positive & both.negative:
                    add_unless_subsumed(self.resolvents, both)
            if self.resolvents.size() > 2 * most:
                return False
        if self.growth == GENTLE:
            return self.resolvents.size() <= (most if self.neighbours.size() <= 2 else 0)
        j = 0
        for i in range(self.resolvents.size()):
            both = self.resolvents[j] = self.resolvents[i]
            self.spell(both)
            if not self.database.is_subsumed(self.lits):
                j += 1
                if j > most or (self.lits.size() > LONGEST_RESOLVENT and j > self.around.size()):
                    return False
        self.resolvents.resize(j)
        return True

    cdef int spell(self, Local local) except -1 nogil:
        """Put a clause in `lits`."""
        cdef uint64_t rest = local.positive | local.negative
        self.lits.clear()
        while rest:
            self.lits.push_back(2 * self.neighbours[lowest_bit(rest)] + (local.negative & rest & -rest != 0))
            rest &= rest - 1
        sort(self.lits.begin(), self.lits.end())
        return 0

    cdef int replace(self, int variable) except -1 nogil:
        cdef Local local
        cdef int index
        for index in self.database.occurrences[variable]:
            self.database.remove(index)
        for local in self.resolvents:
            self.spell(local)
            self.database.add(self.lits.data(), self.lits.size())
        self.formula.image[variable] = ELIMINATED
        self.eliminated += 1
        return 0


cdef Clauses survivors(Reduced formula, Clauses clauses):
    """The clauses that mention no eliminated variable."""
    cdef Clauses result = Clauses()
    cdef int index, i
    for index in range(clause_count(clauses)):
        for i in range(clauses.starts[index], clauses.starts[index + 1]):
            if formula.image[clauses.lits[i] >> 1] == ELIMINATED:
                break
        else:
            result.add(clause_begin(clauses, index), clause_size(clauses, index))
    return result


cdef inline bint subsumes(Local a, Local b) noexcept nogil:
    return not (a.positive & ~b.positive or a.negative & ~b.negative)


cdef int add_unless_subsumed(vector[Local]& clauses, Local clause) except -1 nogil:
    cdef size_t i, kept = 0
    for i in range(clauses.size()):
        if subsumes(clauses[i], clause):
            return 0
    for i in range(clauses.size()):
        clauses[kept] = clauses[i]
        kept += not subsumes(clause, clauses[i])
    clauses.resize(kept)
    clauses.push_back(clause)
    return 0
