"""Running a program: filling each table from its children's, in floating point or modulo an odd number."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, bit, from_dimacs
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._numbers cimport Wide, Wides
from kcomp.tables._program cimport Operation, TableProgram, Slot, cost_of


cdef extern from * nogil:
    ctypedef unsigned long long Double "unsigned __int128"


cpdef enum:
    MODULUS_BITS = 61
    PRODUCTS_PER_STEP = 6  # modular ones
    ROUNDING_COST = 3  # modular products that take as long as one in floating point

cdef enum:
    UNREDUCED = 1 << (64 - MODULUS_BITS)  # products whose sum is below the modulus times 2^64
    BLOCK_BITS = 8  # a table is filled a block of entries at a time
    BLOCK = 1 << BLOCK_BITS


# A residue x is held as x * 2^64, so that a product needs no division (Montgomery, 1985).
cdef struct Modulus:
    uint64_t value
    uint64_t inverse  # modulo 2^64

ctypedef fused Entry:
    uint64_t
    Wide


@cython.final
cdef class Filler:
    """One thread's arena, and its way through one program at a time."""

    cdef TableProgram program
    cdef Poller poller
    cdef Buffer[uint64_t] arena
    cdef Modulus modulus  # 0 for floating point
    cdef vector[uint64_t] residues  # the weights, by literal; those of variable 0 are 1
    cdef vector[Wide] wides
    cdef size_t operation, block  # the next to do
    cdef size_t[BLOCK] left_offsets, right_offsets  # for each entry of a block

    def __init__(self, Poller poller):
        self.poller = poller

    def begin(self, TableProgram program, weights, modulus):
        """Weights are 0 or more, and with a modulus integers. An unlisted literal weighs 1."""
        cdef size_t words = program.entries * (1 if modulus else sizeof(Wide) // sizeof(uint64_t))
        cdef Wide one
        cdef Wides given
        if words > self.arena.size():
            self.poller.reserve(sizeof(uint64_t) * (words - self.arena.size()))
            self.arena.extend(words - self.arena.size())
        self.program, self.operation, self.block = program, 0, 0
        literals = [literal for literal in weights if abs(literal) <= program.variables]
        if modulus:
            self.modulus = Modulus(modulus, pow(modulus, -1, <object>1 << 64))
            self.residues.assign(2 * program.variables + 2, (<object>1 << 64) % modulus)
            for literal in literals:
                self.residues[from_dimacs(literal)] = (weights[literal] << 64) % modulus
        else:
            self.modulus, given = Modulus(0, 0), Wides(program.variables, weights)
            one.set(1, 0)
            self.wides.assign(2 * program.variables + 2, one)
            for literal in literals:
                self.wides[from_dimacs(literal)] = given.weights[from_dimacs(literal)]

    def run(self, int64_t steps):
        """Go on for about this many steps; true once the last table, which has one entry, is filled."""
        cdef int64_t stop = self.poller.steps + steps, cost = 1 if self.modulus.value else ROUNDING_COST
        cdef const Operation* own
        cdef size_t blocks
        with nogil:
            while self.operation < self.program.operations.size() and self.poller.steps < stop:
                own = &self.program.operations[self.operation]
                blocks = bit(max(own.bits - BLOCK_BITS, 0))
                if not self.block and own.first == own.end:
                    find_offsets(self.left_offsets, own, own.left_mask)
                    find_offsets(self.right_offsets, own, own.right_mask)
                if self.modulus.value:
                    fill(self, own, self.arena.data(), self.residues.data())
                else:
                    fill(self, own, <Wide*>self.arena.data(), self.wides.data())
                self.block = (self.block + 1) & (blocks - 1)
                self.operation += not self.block
                tick(self.poller, 1 + <int64_t>(cost * cost_of(own) / (blocks * PRODUCTS_PER_STEP)))
        return self.operation == self.program.operations.size()

    def residue(self):
        return reduced(self.arena[0], self.modulus)

    def rounded(self):
        cdef Wides reader = Wides(0, {})
        reader.values.assign(1, (<Wide*>self.arena.data())[0])
        return reader[0]


cdef void find_offsets(size_t* offsets, const Operation* own, uint64_t mask) noexcept nogil:
    cdef size_t stride = bit(own.summed), i
    cdef int place
    offsets[0] = 0
    for place in range(min(own.bits, BLOCK_BITS)):
        for i in range(bit(place)):
            offsets[bit(place) + i] = offsets[i] + stride * (mask >> place & 1)
        stride <<= mask >> place & 1


cdef inline size_t extracted(uint64_t index, uint64_t mask) noexcept nogil:
    """The bits of the index that are under the mask, pushed together."""
    cdef size_t result = 0, place = 0
    while mask:
        result |= <size_t>(index & mask & -mask != 0) << place
        mask, place = mask & (mask - 1), place + 1
    return result


cdef void fill(Filler state, const Operation* own, Entry* arena, const Entry* weights) noexcept nogil:
    if own.first != own.end:
        fill_leaf(state, own, arena + own.at, weights)
        return
    cdef size_t start = state.block << BLOCK_BITS, size = bit(min(own.bits, BLOCK_BITS)), terms = bit(own.summed), i
    cdef const Entry* left = arena + own.left_at + (extracted(start, own.left_mask) << own.summed)
    cdef const Entry* right = arena + own.right_at + (extracted(start, own.right_mask) << own.summed)
    cdef Entry* out = arena + own.at + start
    cdef Modulus modulus = state.modulus
    # The commonest lengths are constants, so that the C++ compiler leaves no loop in them.
    if terms == 1:
        for i in range(size):
            out[i] = dot(left + state.left_offsets[i], right + state.right_offsets[i], 1, modulus)
    elif terms == 2:
        for i in range(size):
            out[i] = dot(left + state.left_offsets[i], right + state.right_offsets[i], 2, modulus)
    elif terms == 4:
        for i in range(size):
            out[i] = dot(left + state.left_offsets[i], right + state.right_offsets[i], 4, modulus)
    else:
        for i in range(size):
            out[i] = dot(left + state.left_offsets[i], right + state.right_offsets[i], terms, modulus)


cdef void fill_leaf(Filler state, const Operation* own, Entry* out, const Entry* weights) noexcept nogil:
    cdef size_t assignment
    cdef int i, lit
    cdef const Slot* slot
    cdef Entry product
    cdef bint holds
    for assignment in range(bit(own.bits)):
        out[assignment] = dot(weights, weights, 0, state.modulus)
    for assignment in range(bit(own.bits + own.summed)):
        product, holds = weights[0], False
        for i in range(own.first, own.end):
            slot = &state.program.slots[i]
            lit = slot.lit & ~1 | assignment >> slot.place & 1
            holds |= lit == slot.lit
            if slot.weighs:
                product = dot(&product, weights + lit, 1, state.modulus)
        if holds:
            add(out + (assignment & (bit(own.bits) - 1)), product, state.modulus)


cdef inline Entry dot(const Entry* a, const Entry* b, size_t terms, Modulus modulus) noexcept nogil:
    """The sum of the products. The number of terms is 0 or a power of 2."""
    cdef size_t i
    cdef Entry total, term
    cdef Double exact = 0
    cdef uint64_t high
    if Entry is Wide:
        for i in range(terms):
            term = a[i]
            term.multiply(b[i])
            total.add(term)
        return total
    else:
        if terms < UNREDUCED:
            for i in range(terms):
                exact += <Double>a[i] * b[i]
            return reduced(exact, modulus)
        while terms:
            exact += four_products(a, b) + four_products(a + 4, b + 4)
            high = exact >> 64
            exact = <Double>min(high, high - modulus.value) << 64 | <uint64_t>exact
            a, b, terms = a + UNREDUCED, b + UNREDUCED, terms - UNREDUCED
        return reduced(exact, modulus)


cdef inline Double four_products(const uint64_t* a, const uint64_t* b) noexcept nogil:
    return <Double>a[0] * b[0] + <Double>a[1] * b[1] + <Double>a[2] * b[2] + <Double>a[3] * b[3]


cdef inline uint64_t reduced(Double number, Modulus modulus) noexcept nogil:
    """The number over 2^64, for one that is below the modulus times 2^64."""
    assert <uint64_t>(number >> 64) < modulus.value, "few enough products were added"
    cdef uint64_t multiple = <uint64_t>number * modulus.inverse
    cdef uint64_t rest = <uint64_t>(number >> 64) - <uint64_t>(<Double>multiple * modulus.value >> 64)
    return min(rest, rest + modulus.value)


cdef inline void add(Entry* total, Entry term, Modulus modulus) noexcept nogil:
    if Entry is Wide:
        total.add(term)
    else:
        total[0] = min(total[0] + term, total[0] + term - modulus.value)
