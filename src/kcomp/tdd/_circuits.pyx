"""Between a TDD's levels and a circuit."""

from libc.stdint cimport uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._interner cimport Interner
from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport LITERAL, OR, Nodes, child_count, first_child, node_count
from kcomp.queries._store cimport Store
from kcomp.tdd._level cimport Level, Pair

cdef enum:
    ALWAYS = -1  # the item of a node that is true


def gates_of(Level level, const int[:] left, const int[:] right, Store store):
    """The store's node for each of a level's, given those of its children. No two are alike, so none is looked up."""
    cdef vector[size_t] starts = vector[size_t](level.width + 2, 0)
    cdef vector[int] terms = vector[int](level.pairs.size()), gates = vector[int](level.width)
    cdef size_t i
    cdef int node
    store.forget(False)
    with nogil:
        for i in range(level.pairs.size()):
            starts[level.pairs[i].node + 2] += 1
        for node in range(level.width):
            starts[node + 2] += starts[node + 1]
        for i in range(level.pairs.size()):
            node = level.pairs[i].node + 1
            terms[starts[node]] = store.both(left[level.pairs[i].left], right[level.pairs[i].right])
            starts[node] += 1
        for node in range(level.width):
            gates[node] = store.disjoin(0, terms.data() + starts[node], starts[node + 1] - starts[node])
    return int_array(gates.data(), gates.size())


cdef class Strata:
    """Finds a TDD's levels in a circuit, which proves it deterministic.

    A literal and an AND of two items are atoms, and an OR gathers items of one level. A longer AND is a chain.
    If every item is either gathered by one OR or else a child of ANDs, the latter exclude each other, level by level.
    """

    cdef Poller poller
    cdef Interner levels, atoms  # by their two sides; a leaf's are its variable and nothing
    cdef vector[int] level_of, owner, item_of_atom, parent_level
    cdef vector[char] used
    cdef int root

    def __init__(self):
        self.poller = Poller("checking the circuit")
        self.levels, self.atoms = Interner(self.poller, 1), Interner(self.poller, 1)

    def read(self, Nodes nodes):
        """False if the circuit is not made of levels."""
        cdef vector[int] item = vector[int](node_count(nodes))
        cdef vector[uint64_t] parts
        cdef int node, i, own
        cdef size_t at
        for node in range(node_count(nodes)):
            parts.clear()
            tick(self.poller, 4 + 2 * child_count(nodes, node))
            for i in range(child_count(nodes, node)):
                own = item[first_child(nodes, node)[i]]
                if own != ALWAYS:
                    parts.push_back(<uint64_t>self.level_of[own] << 32 | own)
                elif nodes.kind[node] == OR and child_count(nodes, node) > 1:
                    return False
            if nodes.kind[node] == LITERAL:
                own = self.atom(ALWAYS, nodes.label[node], ALWAYS, nodes.label[node] >> 1)
            elif nodes.kind[node] == OR and child_count(nodes, node) != 1:
                own = self.gather(parts)
            else:
                sort(parts.begin(), parts.end())
                own = ALWAYS
                for at in range(parts.size()):
                    own = self.conjoin(own, <uint32_t>parts[at]) if at else <int>parts[0]
                    if own < ALWAYS:
                        break
            if own < ALWAYS:
                return False
            item[node] = own
        self.root = item.back()
        if self.root == ALWAYS:
            return True
        return self.owner[self.root] == self.root and self.parent_level[self.level_of[self.root]] < 0

    cdef int new_item(self, int level) except -1:
        self.level_of.push_back(level)
        self.owner.push_back(self.owner.size())
        self.used.push_back(False)
        return self.owner.size() - 1

    cdef int atom(self, int left, int right, int left_level, int right_level) except -1:
        cdef uint64_t key = <uint64_t><uint32_t>left << 32 | right
        cdef size_t number = self.atoms.number(&key, 1)
        if number == self.item_of_atom.size():
            key = <uint64_t><uint32_t>left_level << 32 | right_level
            self.item_of_atom.push_back(self.new_item(self.levels.number(&key, 1)))
            self.parent_level.resize(self.levels.count, -1)
        return self.item_of_atom[number]

    cdef int conjoin(self, int left, int right) except -3:
        """-2 if either is gathered, or a level would have two parents."""
        cdef int both = self.atom(left, right, self.level_of[left], self.level_of[right]), side, own
        for side in range(2):
            own = right if side else left
            if self.owner[own] != own or self.parent_level[self.level_of[own]] not in (-1, self.level_of[both]):
                return -2
            self.used[own], self.parent_level[self.level_of[own]] = True, self.level_of[both]
        return both if self.level_of[left] != self.level_of[right] else -2

    cdef int gather(self, vector[uint64_t]& parts) except -3:
        """-2 unless the items are of one level, and nothing else has them."""
        if parts.empty():
            return -2
        cdef int either = self.new_item(parts[0] >> 32)
        cdef uint64_t part
        for part in parts:
            if part >> 32 != parts[0] >> 32 or self.used[<uint32_t>part] or self.owner[<uint32_t>part] != <int>part:
                return -2
            self.owner[<uint32_t>part] = either
        return either

    def tables(self):
        """After `read`: the vtree in postfix, and its levels, which need not be sorted or canonical."""
        cdef list levels = [Level() for _ in range(self.levels.count)], steps = [], ordered = []
        cdef vector[int] number = vector[int](self.owner.size(), -1)
        cdef int item, left, right
        cdef size_t atom
        cdef Level level
        if self.root == ALWAYS:
            return steps, ordered
        for item in range(self.owner.size() - 1, -1, -1):
            if self.owner[item] != item:
                number[item] = number[self.owner[item]]
            elif self.used[item] or item == self.root:
                level = levels[self.level_of[item]]
                number[item], level.width = level.width, level.width + 1
        for atom in range(self.item_of_atom.size()):
            item, left, right = self.item_of_atom[atom], self.atoms.words[atom] >> 32, <uint32_t>self.atoms.words[atom]
            if number[item] >= 0:
                level = levels[self.level_of[item]]
                if left == ALWAYS:
                    level.pairs.push_back(Pair(right & 1, 0, number[item]))
                else:
                    level.pairs.push_back(Pair(number[left], number[right], number[item]))
        pending = [self.level_of[self.root]]
        while pending:
            item = pending.pop()
            left, right = self.levels.words[item] >> 32, <uint32_t>self.levels.words[item]
            steps.append(right if left == ALWAYS else 0)
            ordered.append(levels[item])
            pending += () if left == ALWAYS else (left, right)
        return steps[::-1], ordered[::-1]


def has_undecided_or(Nodes nodes, int least_children=2):
    """Whether an OR with this many children or more names no variable."""
    cdef int node
    for node in range(node_count(nodes)):
        if nodes.kind[node] == OR and child_count(nodes, node) >= least_children:
            if not nodes.label[node] or child_count(nodes, node) > 2:
                return True
    return False


def clear_decisions(Nodes nodes):
    cdef int node
    for node in range(node_count(nodes)):
        if nodes.kind[node] == OR:
            nodes.label[node] = 0
