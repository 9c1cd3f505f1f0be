cimport cython


@cython.final
cdef class EdgeNamer:
    cdef list _fixed, _both_ways
    cdef tuple _latest

    @cython.locals(latest=tuple, both_ways=list, edges=list, line=Py_ssize_t)
    cpdef directed(self, bytes orientation)
