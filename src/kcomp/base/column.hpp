// One bit of each of 256 rows, so that one operation does the work of 256.
#pragma once

#include <cstddef>
#include <cstdint>

typedef uint64_t Half __attribute__((vector_size(16)));  // every x86-64 has registers of this size
typedef uint64_t AnyWord __attribute__((may_alias));

struct Column {
    Half low, high;

    uint64_t word(int i) const { return reinterpret_cast<const AnyWord *>(this)[i]; }
    bool has(int row) const { return word(row >> 6) >> (row & 63) & 1; }
    void put(int row) { (row < 128 ? low : high)[row >> 6 & 1] |= uint64_t(1) << (row & 63); }
    void keep(const Column &other) { low &= other.low, high &= other.high; }
    bool any() const { Half both = low | high; return both[0] | both[1]; }

    Column operator&(const Column &other) const { return {low & other.low, high & other.high}; }
    Column operator|(const Column &other) const { return {low | other.low, high | other.high}; }
    Column operator^(const Column &other) const { return {low ^ other.low, high ^ other.high}; }
    Column operator~() const { return {~low, ~high}; }
};

inline Column no_rows() { return {Half{0, 0}, Half{0, 0}}; }

// Transposes each square of `size` by `size` bits in `size` columns. The size is 32 or 64.
inline void transpose(Column *block, int size) {
    uint64_t mask = size == 64 ? 0x00000000FFFFFFFF : 0x0000FFFF0000FFFF;
    for (int shift = size / 2; shift; shift >>= 1, mask ^= mask << shift)
        for (int i = 0; i < size; i = (i + shift + 1) & ~shift) {
            Column &a = block[i], &b = block[i + shift];
            const Column moved = {((a.low >> shift) ^ b.low) & mask, ((a.high >> shift) ^ b.high) & mask};
            a = a ^ Column{moved.low << shift, moved.high << shift};
            b = b ^ moved;
        }
}

// From 256 rows of `words` words to 64 columns for each word.
inline void to_columns(const uint64_t *const *rows, int words, Column *columns) {
    for (int word = 0; word < words; word++, columns += 64) {
        for (int i = 0; i < 64; i++)
            columns[i] = {Half{rows[i][word], rows[i + 64][word]}, Half{rows[i + 128][word], rows[i + 192][word]}};
        transpose(columns, 64);
    }
}

// And back, for `count` rows that are `stride` words apart. It spoils the columns.
inline void to_rows(Column *columns, int words, uint64_t *rows, size_t stride, int count) {
    for (int word = 0; word < words; word++, columns += 64) {
        transpose(columns, 64);
        for (int row = 0; row < count; row++) rows[row * stride + word] = columns[row & 63].word(row >> 6);
    }
}
