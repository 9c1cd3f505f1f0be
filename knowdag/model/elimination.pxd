cimport cython
from knowdag.model.flat cimport Rows, copied, empty_rows, grouped, ints, inverse, longs, view, long_view, column


@cython.final
cdef class FlatChordal:
    cdef readonly int size
    cdef readonly Rows siblings, earlier
    cdef readonly view order, position, component, degree
    cdef Rows _members
    cdef object _open_pairs

    @cython.locals(place=int, node=int, first=int)
    cdef _measure(self)

    @cython.locals(labels=view, place=int)
    cpdef Rows members(self)

    @cython.locals(
        pairs=long_view, degree=view, start=view, end=view, items=view,
        place=int, node=int, own=int, slot=int, other=int,
    )
    cpdef open_pairs(self)

    @cython.locals(low=int, high=int, wanted=int, middle=int, found=int)
    cpdef int search(self, Rows rows, int node, int other) except -2

    cpdef int slot(self, int a, int b) except -2

    cpdef bint adjacent(self, int a, int b) except -1

    @cython.locals(latest=int, node=int)
    cpdef bint is_clique(self, list nodes) except -1

    @cython.locals(
        start=view, end=view, items=view, number=view, lengths=view, order=view,
        place=int, node=int, slot=int, other=int,
    )
    cpdef FlatChordal induced(self, view nodes)


@cython.locals(
    start=view, end=view, items=view, degree=view, filled=view, room=view,
    place=int, node=int, slot=int, other=int, shift=int,
)
cpdef FlatChordal from_earlier(view order, Rows earlier)

@cython.locals(
    items=view, order=view, bounds=view, room=view,
    state=column, following=column, preceding=column, start=column,
    size=int, top=int, smallest=int, free=int, imperfect=int, place=int, node=int, least=int,
    slot=int, other=int, count=int, before=int, after=int, head=int,
    latest=int, filled=int, low=int, high=int,
)
cpdef tuple maximum_cardinality_search(Rows siblings)

@cython.locals(slot=int, left=int, right=int, middle=int)
cdef int _pick_by_bisection(view room, int first, int end, int low, int high, column state) except -1
