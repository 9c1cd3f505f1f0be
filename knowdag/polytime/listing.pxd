cimport cython
from knowdag.polytime.peeling cimport Peeler

@cython.locals(leaf=int)
cdef _remove_sinks(Peeler peeler, list sinks, int clause_count)

@cython.locals(leaf=int, mark=int, step=int, node=int, rest=list, leaves=list)
cdef bint _backtrack(Peeler peeler, list sinks, list added) except -1
