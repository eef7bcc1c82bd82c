"""From the log encoding of a finite-domain problem to its direct encoding, in which far more propagates.

Variables that occur in just the same clauses are the bits of one value. Each clause then forbids one combination of
values, so a variable for each value can replace the bits, and the models correspond one to one (Walsh, 2000).
"""

from libc.stdint cimport uint64_t
from libcpp.map cimport map
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.simplify._reduced cimport DEFINED, ELIMINATED, SHOWN, Reduced

cdef enum:
    MOST_BITS = 6  # the values of a domain are a word


cdef struct Domain:
    int bits
    uint64_t values  # the codes that no clause of these bits alone forbids
    int first  # the new variable of its lowest value


def spell_out_domains(Reduced formula, int most_values):
    """False, with no change, if the formula is no such encoding.

    The values are defined variables and the bits are gone, so the result suits only a count without weights.
    """
    cdef vector[Domain] domains
    cdef vector[int] domain_of = vector[int](formula.variables + 1, -1), place = domain_of
    if not find_domains(formula, domains, domain_of, place):
        return False
    cdef vector[vector[int]] nogoods = forbid_values(formula.clauses, domains, domain_of, place)
    cdef int variable, last = formula.variables
    cdef size_t at
    for at in range(domains.size()):
        domains[at].first, last = last + 1, last + count_bits(domains[at].values)
    if last - formula.variables > most_values:
        return False
    formula.clauses, formula.implied = direct_encoding(domains, nogoods), Clauses()
    for variable in range(1, formula.variables + 1):
        if domain_of[variable] >= 0:
            formula.image[variable] = ELIMINATED
    while formula.variables < last:
        formula.variables += 1
        formula.original.push_back(formula.original.back() + 1)
        formula.image.push_back(2 * formula.variables)
        formula.role.push_back(DEFINED)
        formula.phase.push_back(1)
    return True


cdef bint find_domains(Reduced formula, vector[Domain]& domains, vector[int]& domain_of, vector[int]& place) except -1:
    """Unit clauses part no bits. Every variable must be a plain one, in a domain of two bits or more."""
    cdef Clauses clauses = formula.clauses
    cdef vector[vector[int]] occurrences = vector[vector[int]](formula.variables + 1)
    cdef map[vector[int], int] known
    cdef int index, at, variable
    tick(formula.poller, 4 * clauses.lits.size())
    for index in range(clause_count(clauses)):
        for at in range(clauses.starts[index], clauses.starts[index + 1]):
            domain_of[clauses.lits[at] >> 1] = 0
            if clause_size(clauses, index) > 1:
                occurrences[clauses.lits[at] >> 1].push_back(index)
        if not clause_size(clauses, index):
            return False
    for variable in range(1, formula.variables + 1):
        if domain_of[variable] < 0:
            continue
        if not known.count(occurrences[variable]):
            known[occurrences[variable]] = domains.size()
            domains.push_back(Domain(0, 0, 0))
        index = domain_of[variable] = known[occurrences[variable]]
        place[variable], domains[index].bits = domains[index].bits, domains[index].bits + 1
        if formula.role[variable] != SHOWN or domains[index].bits > MOST_BITS:
            return False
    for index in range(<int>domains.size()):
        if domains[index].bits < 2:
            return False
        domains[index].values = ~(<uint64_t>0) >> 64 - bit(domains[index].bits)
    return not domains.empty()


cdef vector[vector[int]] forbid_values(
    Clauses clauses, vector[Domain]& domains, vector[int]& domain_of, vector[int]& place
) except *:
    """Apply the clauses within one domain. Each other clause becomes a list of 64 * domain + code."""
    cdef vector[vector[int]] nogoods
    cdef vector[int] code = vector[int](domains.size(), 0), nogood
    cdef int index, i, value
    cdef const int* lits
    for index in range(clause_count(clauses)):
        lits = clause_begin(clauses, index)
        if clause_size(clauses, index) == 1:
            for value in range(64):
                if value >> place[lits[0] >> 1] & 1 == lits[0] & 1:
                    domains[domain_of[lits[0] >> 1]].values &= ~bit(value)
            continue
        nogood.clear()
        for i in range(clause_size(clauses, index)):
            code[domain_of[lits[i] >> 1]] |= (lits[i] & 1) << place[lits[i] >> 1]
        for i in range(clause_size(clauses, index)):
            if not place[lits[i] >> 1]:
                nogood.push_back(64 * domain_of[lits[i] >> 1] + code[domain_of[lits[i] >> 1]])
                code[domain_of[lits[i] >> 1]] = 0
        if nogood.size() == 1:
            domains[nogood[0] >> 6].values &= ~bit(nogood[0])
        else:
            nogoods.push_back(nogood)
    return nogoods


cdef Clauses direct_encoding(vector[Domain]& domains, vector[vector[int]]& nogoods):
    cdef Clauses result = Clauses()
    cdef Domain domain
    cdef vector[int] lits, nogood
    cdef int value, other
    cdef int[2] pair
    for domain in domains:
        lits.clear()
        for value in range(domain.first, domain.first + count_bits(domain.values)):
            lits.push_back(2 * value)
            for other in range(domain.first, value):
                pair[0], pair[1] = 2 * other + 1, 2 * value + 1
                result.add(pair, 2)
        result.add(lits.data(), lits.size())
    for nogood in nogoods:
        lits.clear()
        for value in nogood:
            domain = domains[value >> 6]
            if domain.values & bit(value):
                lits.push_back(2 * (domain.first + count_bits(domain.values & bit(value) - 1)) + 1)
        if lits.size() == nogood.size():
            result.add(lits.data(), lits.size())
    return result
