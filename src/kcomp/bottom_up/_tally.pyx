"""A number for each node of a level. Once a count has those, it needs neither the level nor anything below it."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memmove, memset
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._packing cimport unpack_into, viewed
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._numbers cimport Wide, Wides
from kcomp.tdd._level cimport Level, Pair


cdef extern from * nogil:
    ctypedef unsigned long long Double "unsigned __int128"


@cython.final
cdef class Counts:
    """Natural numbers of `words` words each, the lowest first. Without children, the two values of a leaf."""

    cdef Buffer[uint64_t] numbers
    cdef size_t words
    cdef Counts left, right

    def __init__(self, Counts left=None, Counts right=None):
        self.left, self.right, self.words = left, right, 1 if left is None else left.words + right.words + 1
        for _ in range(2 if left is None else 0):
            self.numbers.push_back(1)

    @property
    def bytes(self):
        return 8 * self.numbers.size()

    def saved(self):
        return self.words, viewed(self.numbers)

    def resume(self, state):
        self.words = state[0]
        unpack_into(self.numbers, state[1])

    def add(self, Level level, Poller poller):
        """Add each pair's product to its node, and take the pairs out of the level."""
        cdef size_t i, more = level.width * self.words - self.numbers.size()
        cdef size_t ours = self.left.words, theirs = self.right.words
        cdef Pair pair
        if more:
            memset(self.numbers.extend(more), 0, 8 * more)
        with nogil:
            for i in range(level.pairs.size()):
                pair = level.pairs[i]
                tick(poller, 1 + ours * theirs // 2)
                add_product(
                    self.numbers.data() + pair.node * self.words,
                    self.left.numbers.data() + pair.left * ours, ours,
                    self.right.numbers.data() + pair.right * theirs, theirs,
                )
        level.pairs.truncate(0)

    def finish(self):
        """Let go of the children, and of the words that no number needs."""
        cdef size_t node, words = 1, word, count = self.numbers.size() // self.words
        for node in range(count):
            for word in range(words, self.words):
                if self.numbers[node * self.words + word]:
                    words = word + 1
        for node in range(count):
            memmove(self.numbers.data() + node * words, self.numbers.data() + node * self.words, 8 * words)
        self.numbers.truncate(count * words)
        self.words, self.left, self.right = words, None, None

    def first(self):
        return int.from_bytes((<char*>self.numbers.data())[:8 * self.words], "little")


cdef inline void add_product(uint64_t* total, uint64_t* a, size_t a_words, uint64_t* b, size_t b_words) noexcept nogil:
    cdef size_t i, j
    cdef Double carry
    for i in range(a_words):
        carry = 0
        for j in range(b_words):
            carry += <Double>a[i] * b[j] + total[i + j]
            total[i + j], carry = <uint64_t>carry, carry >> 64
        j = i + b_words
        while carry:
            carry += total[j]
            total[j], carry, j = <uint64_t>carry, carry >> 64, j + 1


@cython.final
cdef class Sums:
    """Weights in floating point, with the methods of `Counts`."""

    cdef vector[Wide] numbers
    cdef Sums left, right

    def __init__(self, Sums left=None, Sums right=None):
        cdef Wide one
        one.set(1, 0)
        self.left, self.right = left, right
        self.numbers.assign(2 if left is None else 0, one)

    @staticmethod
    def of_variable(Wides weights, int variable):
        cdef Sums values = Sums()
        values.numbers[0], values.numbers[1] = weights.weights[2 * variable], weights.weights[2 * variable + 1]
        return values

    @property
    def bytes(self):
        return sizeof(Wide) * self.numbers.size()

    def saved(self):
        return viewed(self.numbers)

    def resume(self, state):
        unpack_into(self.numbers, state)

    def add(self, Level level, Poller poller):
        cdef size_t i
        cdef Wide term
        self.numbers.resize(level.width)
        with nogil:
            for i in range(level.pairs.size()):
                tick(poller, 2)
                term = self.left.numbers[level.pairs[i].left]
                term.multiply(self.right.numbers[level.pairs[i].right])
                self.numbers[level.pairs[i].node].add(term)
        level.pairs.truncate(0)

    def finish(self):
        self.left = self.right = None

    def first(self):
        cdef Wides reader = Wides(0, {})
        reader.values.assign(1, self.numbers.at(0))
        return reader[0]
