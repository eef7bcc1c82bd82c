from libc.stdint cimport uint64_t

cdef enum:
    ROWS = 256


cdef extern from "column.hpp" nogil:
    cdef cppclass Column:
        uint64_t word(int i)
        bint has(int row)
        void put(int row)
        void keep(const Column& other)
        bint any()
        Column operator&(const Column& other)
        Column operator|(const Column& other)
        Column operator^(const Column& other)
        Column operator~()

    Column no_rows()
    void transpose(Column* block, int size)
    void to_columns(uint64_t** rows, int words, Column* columns)
    void to_rows(Column* columns, int words, uint64_t* rows, size_t stride, int count)
