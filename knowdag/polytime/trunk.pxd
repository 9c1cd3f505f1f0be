cimport cython
from knowdag.model.elimination cimport FlatChordal
from knowdag.model.flat cimport ints, view

@cython.locals(inside=view, tail=int, node=int, place=int, slot=int)
cdef list _upward_closure(FlatChordal graph, clauses)
