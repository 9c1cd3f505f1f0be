cimport cython
from knowdag.model.flat cimport copied, listed, view
from knowdag.polytime.peeling cimport Peeler

@cython.locals(mark=int)
cdef bint _disable_and_test(Peeler peeler, own, group, place) except -1

@cython.locals(tail=int)
cdef bint _tails_stay(Peeler peeler, group, place) except -1

@cython.locals(start=int, mark=int)
cdef tuple _needed_heads(Peeler peeler, int tail, tuple heads)

@cython.locals(place=view, step=int)
cpdef list peeling_places(graph, clauses)
