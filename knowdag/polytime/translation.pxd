cimport cython
from knowdag.model.elimination cimport FlatChordal
from knowdag.model.flat cimport Rows, ints, view

@cython.locals(head=int)
cdef tuple _reduced(FlatChordal graph, Rows compelled, int tail, heads)

@cython.locals(flat=FlatChordal, compelled=Rows, names=list, numbers=list, ends=view, place=int, start=int)
cpdef list translate_plain(graph, statements, dict index)
