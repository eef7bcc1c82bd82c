from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector


cdef extern from "dyadic.hpp" nogil:
    cdef cppclass Dyadic:
        vector[uint64_t] limbs
        int64_t exponent
        bint is_zero()
        bint is_power()
        void set_zero()
        void set_power(int64_t power) except +
        void set_clause(int64_t bits) except +
        void set(const Dyadic& other) except +
        void release()
        void swap(Dyadic& other)
        void add(const Dyadic& other) except +
        void multiply(const Dyadic& other) except +

    cdef cppclass Product:
        void reset() except +
        void scale(int64_t power)
        void multiply(const Dyadic& factor) except +
        Dyadic& total() except +


cdef inline object scaled(Dyadic* number, int64_t bits):
    """`number * 2**bits` as a Python integer."""
    if number.is_zero():
        return 0
    natural = int.from_bytes((<char*>number.limbs.data())[:8 * number.limbs.size()], "little")
    bits += number.exponent
    return natural << bits if bits >= 0 else natural >> -bits
