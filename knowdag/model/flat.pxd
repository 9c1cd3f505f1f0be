cimport cython

ctypedef int[::1] view
ctypedef int[:] column
ctypedef long long[::1] long_view

cpdef ints(Py_ssize_t size, int fill=*)
cpdef longs(Py_ssize_t size)
cpdef ints_of(values)

@cython.locals(view=view, shared=Py_ssize_t)
cpdef copied(view values, Py_ssize_t size)

cpdef list listed(values)

@cython.locals(position=view, place=int)
cpdef inverse(view order, Py_ssize_t size)


@cython.final
cdef class Rows:
    cdef readonly int size
    cdef readonly view start, end, items

    @cython.locals(slot=int)
    cpdef int append(self, int index, int item) except -1

    @cython.locals(end=int, slot=int, item=int)
    cpdef keep(self, int index, view flags, bint wanted)

    @cython.locals(slot=int)
    cpdef list row(self, int index)

    @cython.locals(index=int)
    cpdef list lists(self)


@cython.locals(start=view, total=int, index=int)
cpdef Rows empty_rows(view lengths)

cpdef Rows rows_of(lists)

@cython.locals(lengths=view, end=view, items=view, place=int, key=int, value=int, slot=int)
cpdef Rows grouped(int size, view keys, view values, bint both_ways=*)

cpdef edges_of(pairs)
