cimport cython
from knowdag.model.elimination cimport FlatChordal
from knowdag.model.flat cimport Rows

@cython.locals(head=int)
cdef tuple _reduced(FlatChordal graph, Rows compelled, int tail, heads)

@cython.locals(flat=FlatChordal, compelled=Rows, numbers=list)
cpdef list translate_plain(graph, statements, dict index)
