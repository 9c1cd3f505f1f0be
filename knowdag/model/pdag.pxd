cimport cython
from knowdag.model.flat cimport edges_of, ints, ints_of, inverse, view

@cython.locals(forward=bytearray, edge=int)
cpdef bytes runs_forward(view tails, view heads, view position)

@cython.locals(new_tails=view, new_heads=view, edge=int)
cpdef turned(view tails, view heads, bytes forward)
