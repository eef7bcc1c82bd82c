from libc.stdint cimport int64_t

from kcomp.obdd._table cimport Edge, Table

cdef extern from *:
    const Edge OPEN "0xFFFFFFFEu"
    const Edge AND_TAG "0xFFFFFFFDu"
    const Edge XOR_TAG "0xFFFFFFFCu"
    const Edge CUBE_FLAG "0x80000000u"


cdef Edge conjoin(Table table, Edge f, Edge g) except 0xFFFFFFFF nogil
cdef Edge choose(Table table, Edge f, Edge g, Edge h) except 0xFFFFFFFF nogil
cdef Edge advance(Table table, Edge f, Edge g, Edge h, int64_t until, size_t* depth) except 0xFFFFFFFF nogil
