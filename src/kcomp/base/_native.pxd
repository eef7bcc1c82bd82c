"""Small pieces that every kernel uses: literals, bits, hashing, random numbers, text and arrays.

Kernels state their invariants with `assert`, which only a debug build compiles.
"""

from libc.stdint cimport uint8_t, uint64_t


cdef extern from "buffer.hpp" nogil:
    cdef cppclass Buffer[T]:
        T& operator[](size_t i)
        T& back()
        T* data()
        size_t size()
        void push_back(const T& item) except +
        void append(const T* first, size_t count) except +
        T* extend(size_t count) except +
        void truncate(size_t count)
        void shrink_to_fit() except +
        void swap(Buffer[T]& other)


cdef extern from "lock.hpp" nogil:
    cdef cppclass Lock:
        void acquire()
        void release()

    int read_shared(const int* place)
    void write_shared(int* place, int value)


cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t word)
    int leading_zeros "__builtin_clzll"(uint64_t word)
    int count_bits "__builtin_popcountll"(uint64_t word)


# Inside kernels variable v has the literals 2v and 2v + 1: `lit ^ 1` negates, `lit >> 1` is v.
cdef inline int from_dimacs(int signed_literal) noexcept nogil:
    return 2 * signed_literal if signed_literal > 0 else 1 - 2 * signed_literal


cdef inline int to_dimacs(int lit) noexcept nogil:
    return -(lit >> 1) if lit & 1 else lit >> 1


cdef inline uint64_t bit(int index) noexcept nogil:
    """The mask of `index` within its 64-bit word."""
    return (<uint64_t>1) << (index & 63)


cdef inline uint64_t mix(uint64_t state, uint64_t word) noexcept nogil:
    """One step of a hash over a sequence of words."""
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 32)


cdef inline uint64_t next_random(uint64_t* state) noexcept nogil:
    """SplitMix64 (Steele, Lea and Flood, 2014): the same stream on every platform."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = state[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline double next_uniform(uint64_t* state) noexcept nogil:
    """Uniform in [0, 1)."""
    return (next_random(state) >> 11) / 9007199254740992.0


cdef inline char* put_number(char* out, int number) noexcept nogil:
    """Write a space and `number` in decimal, at most 12 bytes; returns the end."""
    cdef unsigned rest = abs(number)
    cdef int digits = 1
    cdef uint64_t bound = 10
    out[0] = c' '
    out[1] = c'-'
    while rest >= bound:
        bound *= 10
        digits += 1
    out += 1 + (number < 0) + digits
    cdef char* at = out
    for _ in range(digits):
        at -= 1
        at[0] = c'0' + rest % 10
        rest //= 10
    return out


cdef inline uint8_t* put_varint(uint8_t* out, uint64_t number) noexcept nogil:
    """Write seven bits a byte, lowest first, the top bit marking that more follow; returns the end."""
    while number >= 128:
        out[0] = number | 128
        out += 1
        number >>= 7
    out[0] = number
    return out + 1


cdef inline object int_array(const int* first, size_t count):
    """A Python `array` holding a copy."""
    from array import array
    return array("i", (<const char*>first)[:count * sizeof(int)] if count else b"")


cdef inline int find_root(int* parent, int item) noexcept nogil:
    """The representative of `item` in a union-find forest, halving the path."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
