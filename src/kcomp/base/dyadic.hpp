// Exact numbers of the form natural * 2^exponent, for counting without the GIL.
//
// Counts are kept as densities, the share of all assignments that are models. A literal is 1/2
// and a free variable is 1, so a circuit needs no smoothing and most factors cost one subtraction.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

class Dyadic {
public:
    std::vector<uint64_t> limbs;  // least significant first; empty for zero
    int64_t exponent = 0;

    bool is_zero() const { return limbs.empty(); }
    bool is_power() const { return limbs.size() == 1 && limbs[0] == 1; }
    void set_zero() { limbs.clear(), exponent = 0; }
    void set_power(int64_t power) { limbs.assign(1, 1), exponent = power; }
    void set(const Dyadic &other) { *this = other; }
    void release() { std::vector<uint64_t>().swap(limbs); }
    void swap(Dyadic &other) { limbs.swap(other.limbs), std::swap(exponent, other.exponent); }

    // Becomes 1 - 2^-bits, the density of one clause.
    void set_clause(int64_t bits) {
        limbs.assign(bits / 64, ~uint64_t(0));
        if (bits % 64) limbs.push_back((uint64_t(1) << bits % 64) - 1);
        exponent = -bits;
    }

    void add(const Dyadic &other) {
        if (other.is_zero()) return;
        if (is_zero()) return set(other);
        if (other.exponent < exponent) {
            shift_left(exponent - other.exponent);
            exponent = other.exponent;
        }
        add_shifted(other.limbs, other.exponent - exponent);
    }

    void multiply(const Dyadic &other) {
        exponent += other.exponent;
        if (other.is_power() || is_zero()) return;
        if (other.is_zero()) return set_zero();
        if (is_power()) return void(limbs = other.limbs);
        // In place, from the top limb down: each row only touches limbs at or above its own.
        const size_t rows = limbs.size(), columns = other.limbs.size();
        limbs.resize(rows + columns);
        for (size_t row = rows; row--;) {
            const uint64_t factor = limbs[row];
            limbs[row] = 0;
            uint64_t carry = 0;
            for (size_t column = 0; column < columns; column++) {
                const Double sum = Double(factor) * other.limbs[column] + limbs[row + column] + carry;
                limbs[row + column] = uint64_t(sum);
                carry = sum >> 64;
            }
            for (size_t at = row + columns; carry; at++) carry = (limbs[at] += carry) < carry;
        }
        trim();
    }

private:
    using Double = unsigned __int128;

    void trim() {
        while (!limbs.empty() && !limbs.back()) limbs.pop_back();
    }

    void shift_left(uint64_t bits) {
        if (const unsigned part = bits % 64) {
            uint64_t carry = 0;
            for (uint64_t &limb : limbs) {
                const uint64_t high = limb >> (64 - part);
                limb = limb << part | carry;
                carry = high;
            }
            if (carry) limbs.push_back(carry);
        }
        limbs.insert(limbs.begin(), bits / 64, 0);
    }

    void add_shifted(const std::vector<uint64_t> &term, uint64_t bits) {
        size_t at = bits / 64;
        const unsigned part = bits % 64;
        if (limbs.size() < at + term.size()) limbs.resize(at + term.size());
        Double carry = 0;
        for (uint64_t limb : term) {
            carry += (Double(limb) << part) + limbs[at];
            limbs[at++] = uint64_t(carry);
            carry >>= 64;
        }
        for (; carry; carry >>= 64) {
            if (at == limbs.size()) limbs.push_back(0);
            carry += limbs[at];
            limbs[at++] = uint64_t(carry);
        }
    }
};

// A running product that multiplies factors of similar size first. Taking them one at a time
// would be quadratic in their number, and a formula can have a million components.
class Product {
public:
    void reset() { parts.clear(), small.set_power(0); }
    void scale(int64_t power) { small.exponent += power; }

    void multiply(const Dyadic &factor) {
        small.multiply(factor);
        if (small.limbs.size() < 32) return;
        while (!parts.empty() && parts.back().limbs.size() <= small.limbs.size()) merge_last();
        parts.emplace_back().swap(small);
        small.set_power(0);
    }

    Dyadic &total() {
        while (!parts.empty()) merge_last();
        return small;
    }

private:
    void merge_last() { small.multiply(parts.back()), parts.pop_back(); }

    std::vector<Dyadic> parts;
    Dyadic small;
};
