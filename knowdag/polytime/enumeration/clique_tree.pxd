cimport cython

from knowdag.model.flat cimport Rows, grouped, ints, long_view, longs, view

cdef Py_ssize_t _WORK_PER_CHECK


@cython.final
cdef class CliqueTree:
    cdef readonly Rows earlier, edges_from
    cdef readonly int size
    cdef list colour, separator
    cdef view newest, width, kind, root, target, next_banned
    cdef long_view _low
    cdef bint _low_is_all
    cdef Py_ssize_t work

    @cython.locals(
        earlier=Rows, colour=list, colours=list, last_with=dict, home=view, place=int, node=int,
        start=int, end=int, clique=int, slot=int, twin=int, mask=object,
    )
    cdef _grow(self, view order)

    @cython.locals(clique=int)
    cdef int _add(self, separator, int width, int parent, int twin) except -1

    @cython.locals(sources=view, edges=view, links=int, clique=int, above=int)
    cdef _link(self)

    cdef bint is_inside(self, int small, int large) except -1

    @cython.locals(node=int)
    cdef int length(self, int clique) except -1

    @cython.locals(nodes=list)
    cdef list nodes(self, int clique)

    cdef int tick(self, Py_ssize_t work) except -1
