"""Finding the pairs of rows that share no bit, without trying them all."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from kcomp.base._native cimport lowest_bit
from kcomp.base._poll cimport Poller, tick
from kcomp.bottom_up._frontier cimport has

cdef enum:
    FEW_ROWS = 6  # on one side: trying them against the other is then as quick as splitting it
    FEW_PAIRS = 400
    SAMPLE = 12  # rows of each side, which choose the bit to split on


@cython.final
cdef class Matching:
    """Each side has `rows` of `words` words, each followed by its number.

    A block of rows is split on a bit that is common on both sides, which drops the quarter in which both have it.
    """

    def __init__(self, int words, Poller poller):
        self.words, self.stride, self.poller = words, words + 1, poller
        self.votes.assign(128 * words, 0)

    cdef int begin(self, int left_count, int right_count) except -1 nogil:
        cdef Block whole
        whole.begin[0] = whole.begin[1] = 0
        whole.end[0], whole.end[1] = left_count, right_count
        self.total = <double>left_count * right_count
        self.blocks.push_back(whole)
        return 0

    cdef int next_block(self, Block* block) except -1 nogil:
        """One in which every pair is to be tried, before the next call moves its rows. False at the end."""
        cdef int index, side, middle, other_middle
        cdef int64_t[2] sizes
        cdef Block part
        while not self.blocks.empty():
            block[0] = self.blocks.back()
            self.blocks.pop_back()
            for side in range(2):
                sizes[side] = block.end[side] - block.begin[side]
            index = -1
            if min(sizes[0], sizes[1]) > FEW_ROWS and sizes[0] * sizes[1] > FEW_PAIRS:
                index = self.splitting_bit(block[0])
            if index < 0:
                self.done += sizes[0] * sizes[1]
                return True
            side = sizes[1] > sizes[0]  # the larger side is divided, and the other is met twice
            middle, other_middle = self.partition(side, block[0], index), self.partition(1 - side, block[0], index)
            self.done += <double>(block.end[side] - middle) * (block.end[1 - side] - other_middle)
            part = block[0]
            part.end[side] = middle
            self.blocks.push_back(part)
            # This part goes first, as it needs the other side to stay partitioned.
            part.begin[side], part.end[side], part.end[1 - side] = middle, block.end[side], other_middle
            self.blocks.push_back(part)
        return False

    cdef int splitting_bit(self, Block block) except -2 nogil:
        """The bit that rules out most pairs of a sample, or -1 if that is few."""
        cdef int side, word, index, best = -1, gain, most = SAMPLE * SAMPLE // 40
        cdef int64_t draw
        cdef uint64_t bits
        cdef uint64_t* row
        cdef int* votes = self.votes.data()
        self.seen.assign(2 * self.words, 0)
        for side in range(2):
            for draw in range(SAMPLE):
                row = row_at(self, side, block.begin[side] + draw * (block.end[side] - block.begin[side]) // SAMPLE)
                for word in range(self.words):
                    bits = row[word]
                    self.seen[2 * word + side] |= bits
                    while bits:
                        votes[2 * (64 * word + lowest_bit(bits)) + side] += 1
                        bits &= bits - 1
        for word in range(self.words):
            bits = self.seen[2 * word] | self.seen[2 * word + 1]
            while bits:
                index = 64 * word + lowest_bit(bits)
                gain, votes[2 * index], votes[2 * index + 1] = votes[2 * index] * votes[2 * index + 1], 0, 0
                if gain > most:
                    best, most = index, gain
                bits &= bits - 1
        tick(self.poller, 8 * SAMPLE * self.words)
        return best

    cdef int partition(self, int side, Block block, int index) except -1 nogil:
        """Move the rows with this bit to the end, and give the place of the first."""
        cdef int low = block.begin[side], high = block.end[side] - 1, word
        cdef uint64_t* first
        cdef uint64_t* second
        tick(self.poller, (high - low + 1) * <int64_t>(1 + self.words // 2))
        while low <= high:
            first, second = row_at(self, side, low), row_at(self, side, high)
            if not has(first, index):
                low += 1
            elif has(second, index):
                high -= 1
            else:
                for word in range(self.stride):
                    first[word], second[word] = second[word], first[word]
        return low
