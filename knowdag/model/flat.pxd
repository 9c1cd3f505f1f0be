cimport cython

cpdef ints(Py_ssize_t size, int fill=*)
cpdef longs(Py_ssize_t size)
cpdef ints_of(values)

@cython.locals(view="int[::1]", shared=Py_ssize_t)
cpdef copied(int[::1] values, Py_ssize_t size)

cpdef list listed(values)

@cython.locals(position="int[::1]", place=int)
cpdef inverse(int[::1] order, Py_ssize_t size)


@cython.final
cdef class Rows:
    cdef readonly int size
    cdef readonly int[::1] start, end, items

    @cython.locals(slot=int)
    cpdef list row(self, int index)

    @cython.locals(index=int)
    cpdef list lists(self)


@cython.locals(start="int[::1]", total=int, index=int)
cpdef Rows empty_rows(int[::1] lengths)

cpdef Rows rows_of(lists)

@cython.locals(lengths="int[::1]", end="int[::1]", items="int[::1]", place=int, key=int, value=int, slot=int)
cpdef Rows grouped(int size, int[::1] keys, int[::1] values, bint both_ways=*)

cpdef edges_of(pairs)
