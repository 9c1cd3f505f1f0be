cimport cython
from knowdag.model.flat cimport edges_of, ints_of, view

@cython.locals(size=cython.longlong, a=int, b=int, line_codes=set)
cpdef simple_pdag(tuple names, arcs, lines)

@cython.locals(edge=int)
cdef _distinct(edges, view tails, view heads, long long size, set codes)

cdef _numbered(edges, dict index, bint ascending)
