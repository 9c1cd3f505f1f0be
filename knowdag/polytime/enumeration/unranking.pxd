cimport cython

from knowdag.model.flat cimport copied, ints, ints_of, view
from knowdag.polytime.enumeration.clique_picking cimport Flowers

ctypedef unsigned long long word_t

cdef word_t _LARGEST_WORD, _LARGEST_RADIX
cdef int _MOST_PLACES_OF_A_FLOWER, _MOST_PLACES_KEPT


@cython.final
cdef class _Banned:
    cdef tuple cuts
    cdef list ends
    cdef int last_cut


@cython.locals(middle=Py_ssize_t)
cdef Py_ssize_t _first_above(list ends, index, Py_ssize_t low, Py_ssize_t high) except -1


@cython.final
cdef class _Plan:
    cdef view factors
    cdef list starts, radices, nodes
    cdef _Banned banned
    cdef object ruled


@cython.final
cdef class _Reader:
    cdef Flowers _flowers
    cdef list _plans
    cdef dict _all_banned
    cdef view _radix, _first_way, _ways, _digits, _position
    cdef int _most_ways, _used, _kept
    cdef Py_ssize_t _base

    cdef aim(self, view position, Py_ssize_t base)

    @cython.locals(plan=_Plan, start=int, stop=int, radix=word_t, own=word_t)
    cpdef _Plan plan_of(self, view factors)

    cdef place_factors(self, _Plan plan, index)

    @cython.locals(
        flowers=Flowers, plan=_Plan, flower=int, end=int, term=int, first=int, start=int, node=int,
        banned=_Banned, nodes=list,
    )
    cdef place(self, list waiting, bint remember)

    @cython.locals(banned=_Banned)
    cdef _Banned _banned(self, size, tuple cuts)

    @cython.locals(flowers=Flowers, plan=_Plan, clique=int)
    cdef _Plan _plan(self, int flower, int term)

    @cython.locals(
        flowers=Flowers, stop=int, start=int, run=int, flower=int, size=int, digit=int, way=int,
        offset=int, word=word_t, radix=word_t,
    )
    cdef _factors(self, _Plan plan, index, int end, list waiting, bint remember)

    @cython.locals(radix=int, size=int, way=int)
    cdef bint _make_room(self, int flower) except -1

    @cython.locals(flowers=Flowers, size=int, node=int, offset=int)
    cdef _remember(self, int flower, int index, int end)

    @cython.locals(
        place=Py_ssize_t, node=int, size="unsigned int", done="unsigned int", stop="unsigned int",
        radix=word_t, word=word_t, cut=int,
    )
    cdef _free_order(self, list nodes, _Banned banned, index, int start)


@cython.final
cdef class Unranker:
    cdef Py_ssize_t _size
    cdef object _factors
    cdef dict _readers
    cdef _Reader _only
    cdef _Plan _plan

    @cython.locals(position=view, place=Py_ssize_t, reader=_Reader)
    cpdef read(self, indices)

    cdef _Reader _reader(self, flowers)
