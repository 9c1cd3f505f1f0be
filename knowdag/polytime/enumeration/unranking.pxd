cimport cython

from knowdag.model.flat cimport ints
from knowdag.polytime.enumeration.clique_picking cimport Flower

ctypedef unsigned long long word_t

cdef word_t _LARGEST_WORD
cdef Py_ssize_t _MOST_FACTORS_KEPT, _WORK_PER_CHECK


@cython.final
cdef class _Run:
    cdef object large, radix
    cdef list flowers


@cython.final
cdef class _Plan:
    cdef list runs, nodes
    cdef tuple cuts
    cdef object ruled

    @cython.locals(run=_Run, radix=word_t, count=word_t, flower=Flower)
    cdef _split(self, list factors)


@cython.final
cdef class Unranker:
    cdef Py_ssize_t _size, _base, _work
    cdef unsigned int _most_ways
    cdef _Plan _root
    cdef dict _plans
    cdef int[::1] _position, _digits
    cdef bint _filling

    @cython.locals(place=Py_ssize_t, waiting=list, end=int)
    cpdef read(self, indices)

    @cython.locals(run=_Run, flower=Flower, word=word_t, digit=Py_ssize_t, ways=list, nodes=list)
    cdef _factors(self, _Plan plan, index, int end, list waiting)

    @cython.locals(node=int)
    cdef int _place(self, list nodes, int start) except -1

    @cython.locals(waiting=list, order=list, node=int)
    cdef _remember(self, Flower flower, Py_ssize_t index, int end)

    @cython.locals(number=Py_ssize_t, plan=_Plan, start=int)
    cdef _flower(self, Flower flower, index, int end, list waiting)

    @cython.locals(plan=_Plan, clique=int, around=list)
    cdef _Plan _plan(self, Flower flower, Py_ssize_t number)

    @cython.locals(
        place=Py_ssize_t, node=int, size="unsigned int", done="unsigned int", stop="unsigned int",
        radix=word_t, word=word_t,
    )
    cdef _free_order(self, list nodes, tuple cuts, index, int start)

    cdef int _tick(self, Py_ssize_t work) except -1
