"""Estimating a cut's states from a sample of models, which sees what the graph cannot: variables that move together."""

cimport cython
from libc.math cimport log2
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport lower_bound

from kcomp.base._column cimport ROWS, Column, no_rows, transpose
from kcomp.base._native cimport bit, lowest_bit, next_random
from kcomp.base._packing cimport packed, unpack_into
from kcomp.base._poll cimport tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.sat._solver cimport SATISFIABLE, Solver

cdef enum:
    SLOTS = 1 << 13
    CONFLICT_LIMIT = 1000


@cython.final
cdef class Samples:
    """`solver` has a model of the clauses, and `homes` gives each clause its place in `scopes`."""

    def __init__(self, Clauses clauses, Clauses scopes, vector[int] homes, Solver solver, uint64_t seed):
        cdef int index, at, place
        cdef int* scope
        cdef Member member
        self.solver, self.poller, self.scopes, self.random = solver, solver.state.poller, scopes, seed
        self.false_in.resize(2 * scopes.largest + 2)
        self.members.resize(clause_count(scopes))
        self.slots.assign(SLOTS, -1)
        for _ in range(self.false_in.size()):
            self.tokens.push_back(next_random(&self.random))
        self.order = clauses.variables()
        for index in range(clause_count(clauses)):
            if homes[index] >= 0 and clause_size(scopes, homes[index]) <= MOST_IN_MASK:
                member, scope = Member(0, 0), clause_begin(scopes, homes[index])
                for at in range(clauses.starts[index], clauses.starts[index + 1]):
                    place = lower_bound(scope, scope + clause_size(scopes, homes[index]), clauses.lits[at] & ~1) - scope
                    member.variables |= bit(place)
                    member.negated |= bit(place) * (clauses.lits[at] & 1)
                self.members[homes[index]].push_back(member)

    def draw(self, int wanted, int64_t effort):
        """Draw models for about `effort` steps; true once there are `wanted`, which is a power of two from 256."""
        cdef int64_t stop = self.poller.steps + effort
        self.make_room(wanted)
        with nogil:
            while self.count < wanted and self.poller.steps < stop:
                self.draw_one()
        if self.count == wanted:
            self.blocks = wanted // ROWS
        return self.count == wanted

    def saved(self):
        return self.count, self.blocks, self.random, [packed(self.false_in[lit]) for lit in range(self.false_in.size())]

    def resume(self, state):
        """From another's for the same clauses."""
        cdef size_t lit
        self.count, self.blocks, self.random, columns = state
        for lit in range(self.false_in.size()):
            unpack_into(self.false_in[lit], columns[lit])

    def take(self, models, vector[int] originals):
        """In place of drawing: as many models as would be `wanted`, over all of the input's variables."""
        cdef vector[int] model
        cdef int variable
        self.make_room(self.count + len(models))
        for model in models:
            tick(self.poller, 20 * model.size())
            for variable in self.order:
                self.note(variable, model.at(originals[variable] - 1) < 0)
            self.count += 1
        self.blocks = self.count // ROWS

    cdef int make_room(self, int wanted) except -1:
        cdef size_t lit
        self.poller.reserve(self.false_in.size() * (wanted - self.count) // 8)
        for lit in range(self.false_in.size()):
            self.false_in[lit].resize(wanted // ROWS, no_rows())
        return 0

    cdef inline void note(self, int variable, bint is_false) noexcept nogil:
        self.false_in[2 * variable + 1 - is_false][self.count // ROWS].put(self.count % ROWS)

    cdef int draw_one(self) except -1 nogil:
        """Random decisions in a random order. They favour rare values, as a count of states does."""
        cdef size_t i, j
        cdef int variable
        for i in range(self.order.size()):
            j = i + next_random(&self.random) % (self.order.size() - i)
            self.order[i], self.order[j] = self.order[j], self.order[i]
            self.solver.phase[self.order[i]] = next_random(&self.random) & 1
        tick(self.poller, 8 * self.order.size())
        if self.solver.solve_in_order(self.order, CONFLICT_LIMIT) != SATISFIABLE:
            return 0
        for variable in self.order:
            self.note(variable, self.solver.model[variable])
        self.count += 1
        return 0

    cdef int add_cut(self, int scope, uint64_t inside) except -1 nogil:
        """Note in which samples the rest of each of a constraint's clauses must hold."""
        cdef const int* lits = clause_begin(self.scopes, scope)
        cdef Member member
        cdef Column falsified
        cdef Column* rest
        cdef Column* columns[MOST_IN_MASK]
        cdef uint64_t mask, token
        cdef int block, place, slot, size, blocks = self.blocks
        for member in self.members[scope]:
            if not (member.variables & inside and member.variables & ~inside):
                continue
            tick(self.poller, 6 + 2 * blocks)
            mask, token, size = member.variables, 0, 0
            while mask:
                place, mask = lowest_bit(mask), mask & (mask - 1)
                if inside >> place & 1:
                    columns[size] = self.false_in[lits[place] + (member.negated >> place & 1)].data()
                    size += 1
                else:
                    token += self.tokens[lits[place] + (member.negated >> place & 1)]
            slot = token & (SLOTS - 1)
            if self.slots[slot] < 0 or self.rest_tokens[self.slots[slot]] != token:
                self.slots[slot] = self.rest_tokens.size()
                self.rest_tokens.push_back(token)
                self.rests.resize(self.rests.size() + blocks, no_rows())
            rest = self.rests.data() + self.slots[slot] * <size_t>blocks
            for block in range(blocks):
                falsified = columns[0][block]
                for place in range(1, size):
                    falsified = falsified & columns[place][block]
                rest[block] = rest[block] | falsified
        return 0

    cdef double take_bits(self) except -1 nogil:
        """The logarithm of the states, for the constraints that were added. A sample's rests are hashed to 32 bits."""
        cdef Column* source = self.rests.data()
        cdef Column* target
        cdef int block, i
        cdef uint64_t token
        self.signatures.assign(32 * self.blocks, no_rows())
        tick(self.poller, self.blocks * (500 + 3 * self.rest_tokens.size()))
        for token in self.rest_tokens:
            self.slots[token & (SLOTS - 1)] = -1
            for i in range(4):
                target = self.signatures.data() + 8 * i + (token >> (61 - 3 * i) & 7)
                for block in range(self.blocks):
                    target[32 * block] = target[32 * block] ^ source[block]
            source += self.blocks
        self.rests.clear()
        self.rest_tokens.clear()
        for block in range(self.blocks):
            transpose(self.signatures.data() + 32 * block, 32)
        return log2(self.distinct())

    cdef double distinct(self) noexcept nogil:
        """Those seen, and Chao's estimate (1984) of the unseen, from how many were seen once and twice."""
        cdef int once = 0, twice = 0, total = 0, before, half
        cdef uint32_t signature, slot, mask = 8 * ROWS * self.blocks - 1
        cdef size_t i
        self.times.assign(mask + 1, 0)
        self.seen.resize(mask + 1)
        cdef unsigned char* times = self.times.data()
        cdef uint32_t* seen = self.seen.data()
        cdef Column* signatures = self.signatures.data()
        for i in range(self.signatures.size()):
            for half in range(8):
                signature = signatures[i].word(half >> 1) >> 32 * (half & 1)
                slot = (signature * 0x9E3779B97F4A7C15ULL) >> 40 & mask
                while (times[slot] != 0) & (seen[slot] != signature):
                    slot = (slot + 1) & mask
                before = times[slot]
                seen[slot], times[slot] = signature, before + (before < 3)
                total += before == 0
                once += (before == 0) - (before == 1)
                twice += (before == 1) - (before == 2)
        self.unseen = once / <double>(ROWS * self.blocks)
        return total + once * (once - 1.0) / (2 * twice + 2)
