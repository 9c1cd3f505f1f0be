cimport cython
from knowdag.model.elimination cimport FlatChordal
from knowdag.model.flat cimport Rows, copied, ints, ints_of, listed, long_view, longs, rows_of, view


@cython.final
cdef class Peeler:
    cdef readonly FlatChordal graph
    cdef readonly Rows siblings
    cdef readonly view degree, alive, trail, tails, deaths
    cdef readonly long_view blocks
    cdef readonly int mark
    cdef Rows _with_head
    cdef dict _added
    cdef view _leaves, _touched
    cdef int _waiting, _node_count, _clause_count, _steps_to_check

    @cython.locals(start=view, end=view, items=view, total=int, index=int, tail=int, node=int)
    cdef int _load(self, clauses, held) except -1

    cdef int _block(self, int node) except -1

    @cython.locals(members=Rows, count=int, first=int, slot=int)
    cdef int _gather_components(self) except -1

    @cython.locals(earlier=Rows, count=int, place=int, node=int, slot=int, own=int, other=int)
    cdef int _gather_trunk(self) except -1

    @cython.locals(place=int)
    cdef int _find_leaves(self) except -1

    cpdef int queue(self, int leaf) except -1
    cpdef int next_leaf(self) except -2
    cpdef bint peel(self) except -1

    @cython.locals(own=int, low=int, high=int, slot=int, other=int, lost=int, left=cython.longlong)
    cpdef int remove(self, int leaf) except -1

    @cython.locals(leaf=int, own=int, low=int, high=int, slot=int, other=int, restored=int)
    cpdef int undo(self, int mark) except -1

    @cython.locals(node=int)
    cpdef hold(self, nodes)

    @cython.locals(node=int)
    cpdef release(self, nodes)

    cpdef disable(self, clauses)
    cpdef enable(self, clauses)

    @cython.locals(slot=int, clause=int, deaths=int, tail=int, left=cython.longlong)
    cdef int _kill(self, view clauses, int low, int high) except -1

    @cython.locals(slot=int, clause=int, deaths=int)
    cdef int _revive(self, view clauses, int low, int high) except -1

    @cython.locals(index=int)
    cpdef add_clause(self, int tail, heads)

    cpdef drop_last_clause(self, heads)

    cpdef bint has(self, int node) except -1

    @cython.locals(members=Rows, slot=int, node=int)
    cpdef list remaining(self)

    @cython.locals(clause=int)
    cpdef list live_clauses(self)

    @cython.locals(slot=int)
    cpdef list remaining_siblings(self, int node)

    cpdef sweep(self, holds, visit)

    @cython.locals(middle=int, second=int, first=int, last=int, mark=int, slot=int, node=int)
    cdef _descend(self, Rows holds, int low, int high, visit)

    @cython.locals(rows=Rows, clauses=Rows, step=int, leaf=int, slot=int, node=int)
    cdef list _compact(self, int mark)


@cython.locals(place=int)
cpdef witness_order(graph, clauses)
