"""Blocked clauses: all their resolvents on some hidden literal are tautologies.

Where such a clause is false, flipping that literal mends it and breaks no other. So it can go, and the
function of the shown and defined variables stays.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.simplify._database cimport Database
from kcomp.simplify._reduced cimport HIDDEN, Reduced

cdef enum:
    MOST_USES = 200  # a variable costs the square of its clauses


def drop_blocked(Reduced formula, int64_t effort):
    """Returns how many went."""
    cdef Database database = Database(formula.clauses, formula.variables, formula.poller)
    cdef vector[char] waiting = vector[char](formula.variables + 1, False)
    cdef vector[char] marked = vector[char](2 * formula.variables + 2, False)
    cdef vector[int] queue
    cdef int64_t stop = formula.poller.steps + effort
    cdef int variable, index, dropped = 0
    with nogil:
        while formula.poller.steps < stop:
            for variable in database.touched:
                if formula.role[variable] == HIDDEN and not waiting[variable]:
                    waiting[variable] = True
                    queue.push_back(variable)
            database.touched.clear()
            if queue.empty():
                break
            variable = queue.back()
            queue.pop_back()
            waiting[variable] = False
            if database.uses[variable] <= MOST_USES:
                database.compact(variable)
                for index in database.occurrences[variable]:
                    if is_blocked(database, index, variable, marked):
                        database.remove(index)
                        dropped += 1
    if dropped:
        formula.clauses, formula.implied = database.live(), Clauses()
    return dropped


cdef int is_blocked(Database database, int index, int variable, vector[char]& marked) except -1 nogil:
    """A resolvent is a tautology if its other parent clashes with this clause in two variables."""
    cdef int i, other, clashes = 0, pivot = 0
    cdef bint blocked = True, is_partner
    for i in range(database.clauses.starts[index], database.clauses.starts[index + 1]):
        marked[database.clauses.lits[i] ^ 1] = True
        if database.clauses.lits[i] >> 1 == variable:
            pivot = database.clauses.lits[i] ^ 1
    for other in database.occurrences[variable]:
        if blocked and not database.deleted[other]:
            clashes, is_partner = 0, False
            for i in range(database.clauses.starts[other], database.clauses.starts[other + 1]):
                clashes += marked[database.clauses.lits[i]]
                is_partner |= database.clauses.lits[i] == pivot
            blocked = clashes > 1 or not is_partner
    for i in range(database.clauses.starts[index], database.clauses.starts[index + 1]):
        marked[database.clauses.lits[i] ^ 1] = False
    tick(database.poller, 8 + 2 * database.uses[variable])
    return blocked
