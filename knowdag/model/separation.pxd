cimport cython
from knowdag.model.flat cimport Rows, edges_of, grouped, ints, rows_of, view


@cython.final
cdef class Walks:
    cdef view states, came_from
    cdef int count, last
    cdef readonly bint found

    @cython.locals(nodes=set, place=int)
    cpdef set nodes(self)

    @cython.locals(found=set, node=int)
    cpdef set among(self, nodes)

    @cython.locals(state=int)
    cpdef list path(self)


@cython.locals(node=Py_ssize_t)
cpdef bytearray assign(bytearray roles, unsigned char role, nodes)

@cython.locals(
    walks=Walks, states=view, came_from=view, up=Rows, down=Rows, table=bytes, go_up=int,
    go_down=int, stop=int, done=int, count=int, node=int, state=int, moves=int, slot=int,
    onward=int,
)
cpdef Walks open_walks(dag, starts, bytearray roles)
