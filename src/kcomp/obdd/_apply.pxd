from kcomp.obdd._table cimport Edge, Table


cdef Edge conjoin(Table table, Edge f, Edge g) except 0xFFFFFFFF nogil
cdef Edge differ(Table table, Edge f, Edge g) except 0xFFFFFFFF nogil
cdef Edge choose(Table table, Edge f, Edge g, Edge h) except 0xFFFFFFFF nogil
cdef Edge and_exists(Table table, Edge f, Edge g, Edge cube) except 0xFFFFFFFF nogil
