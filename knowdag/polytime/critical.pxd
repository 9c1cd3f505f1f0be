cimport cython
from knowdag.model.elimination cimport FlatChordal
from knowdag.model.flat cimport Rows, ints, view


@cython.final
cdef class _EliminationTree:
    cdef FlatChordal graph
    cdef Rows earlier
    cdef view start, end, jump

    @cython.locals(size=view, depth=view, place=int, node=int, parent=int, far=int, equal_hops=bint)
    cdef _grow(self)

    @cython.locals(end=int)
    cdef int _parent(self, int node) except -2

    @cython.locals(far=int, slot=int, clear=bint)
    cpdef int top(self, int node, int x, set near) except -1

    @cython.locals(slot=int)
    cdef bint _is_far(self, int node, set near) except -1
