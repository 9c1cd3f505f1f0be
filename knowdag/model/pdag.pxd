cimport cython
from knowdag.model.flat cimport Rows, copied, edges_of, ints, ints_of, inverse, view

@cython.locals(forward=bytearray, edge=int)
cpdef bytes runs_forward(view tails, view heads, view position)

@cython.locals(new_tails=view, new_heads=view, edge=int)
cpdef turned(view tails, view heads, bytes forward)

@cython.locals(degree=view, slot=int)
cpdef view in_degrees(Rows children)

@cython.locals(waiting=view, order=view, done=int, count=int, node=int, slot=int, child=int)
cpdef sources_first(Rows children)
