cimport cython
from knowdag.model.elimination cimport FlatChordal, from_earlier
from knowdag.model.flat cimport Rows, copied, edges_of, grouped, ints, ints_of, view
from knowdag.polytime.peeling cimport Peeler


@cython.final
cdef class Forced:
    cdef readonly FlatChordal graph
    cdef readonly view ways
    cdef readonly int count
    cdef object _blocks

    cpdef Forced copy(self)

    @cython.locals(forward=bint, first=int, last=int, slot=int)
    cpdef int direct(self, int tail, int head) except -1

    cpdef absorb(self, Forced part, list nodes)

    @cython.locals(slot=int)
    cpdef intersect(self, Forced other)

    cpdef int way(self, int a, int b) except -2

    @cython.locals(way=int)
    cpdef open_heads(self, int tail, heads)

    @cython.locals(earlier=Rows, node=int, slot=int, other=int)
    cpdef list arcs(self, FlatChordal among)

    @cython.locals(earlier=Rows, place=int, node=int, slot=int)
    cpdef list first_beyond(self, Forced other, Py_ssize_t most)

    @cython.locals(earlier=Rows, label=view, node=int, slot=int)
    cpdef blocks(self)

    @cython.locals(earlier=Rows, label=view, node=int, slot=int, a=int, b=int)
    cdef view _labels(self)

    @cython.locals(
        tails=view, heads=view, arc_tails=view, arc_heads=view, line_tails=view, line_heads=view,
        directed=int, line=int, a=int, b=int, first=int, last=int, slot=int, way=int, left=int,
    )
    cpdef applied_to(self, pdag)


@cython.locals(flat=FlatChordal, with_wide=view, tail=int)
cpdef Forced forced_edges(graph, clauses)

@cython.locals(edges=cython.longlong, pairs=cython.longlong, width=cython.longlong, node=int)
cdef bint _is_dense(Rows earlier) except -1

@cython.locals(copy=Forced, rows=Rows, place=int, shift=int, slot=int)
cdef _sweep_renumbered(FlatChordal graph, list clauses, Forced forced)

@cython.locals(step=int)
cdef list _with_parents(Peeler peeler)

@cython.locals(slot=int, other=int)
cdef _record(Peeler peeler, int node, Forced forced)

@cython.locals(
    flat=FlatChordal, siblings=Rows, start=view, end=view, items=view,
    before=view, done=view, seen=view, points=view,
    step=int, node=int, count=int, outsiders=int, slot=int, place=int, other=int, middle=int,
)
cdef _close_under_meeks_rules(graph, list clauses, Forced forced)
