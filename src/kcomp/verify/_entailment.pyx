"""Whether a decomposable circuit entails every clause, 256 clauses to a pass.

A node entails a clause if it is one of its literals, an AND with a child that does, or an OR whose
children all do.
"""

from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport bit
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, child_count, node_count

cdef enum:
    WORDS = 4


cdef struct Mask:
    uint64_t words[WORDS]


def first_falsified(Nodes nodes, Clauses clauses):
    """The number of a clause that some model falsifies, or None."""
    cdef Poller poller = Poller("verifying")
    poller.reserve(sizeof(Mask) * node_count(nodes))
    cdef vector[Mask] of_node = vector[Mask](node_count(nodes))
    cdef vector[Mask] of_literal = vector[Mask](2 * max(nodes.largest, clauses.largest) + 2)
    cdef int first = 0, last, index, i, lit, failed = -1
    cdef Mask tautologies, nothing = of_node[0]
    with nogil:
        while first < clause_count(clauses) and failed < 0:
            last, tautologies = min(first + 64 * WORDS, clause_count(clauses)), nothing
            for index in range(last - first):
                for i in range(clauses.starts[first + index], clauses.starts[first + index + 1]):
                    lit = clauses.lits[i]
                    of_literal[lit].words[index >> 6] |= bit(index)
                    tautologies.words[index >> 6] |= of_literal[lit ^ 1].words[index >> 6] & bit(index)
            sweep(nodes, of_literal.data(), of_node.data(), poller)
            for index in range(last - first - 1, -1, -1):
                if not (of_node.back().words[index >> 6] | tautologies.words[index >> 6]) & bit(index):
                    failed = first + index
            for i in range(clauses.starts[first], clauses.starts[last]):
                of_literal[clauses.lits[i]] = nothing
            first = last
    return failed if failed >= 0 else None


cdef int sweep(Nodes nodes, const Mask* of_literal, Mask* of_node, Poller poller) except -1 nogil:
    cdef int node, word
    cdef uint32_t i
    cdef uint64_t flip
    cdef Mask mask
    for node in range(node_count(nodes)):
        if nodes.kind[node] == LITERAL:
            of_node[node] = of_literal[nodes.label[node]]
            continue
        tick(poller, 1 + child_count(nodes, node))
        flip = 0 if nodes.kind[node] == AND else ~(<uint64_t>0)
        for word in range(WORDS):
            mask.words[word] = 0
        for i in range(nodes.start[node], nodes.start[node + 1]):
            for word in range(WORDS):
                mask.words[word] |= of_node[nodes.children[i]].words[word] ^ flip
        for word in range(WORDS):
            of_node[node].words[word] = mask.words[word] ^ flip
    return 0
