cimport cython
from knowdag.model.elimination cimport FlatChordal, maximum_cardinality_search
from knowdag.model.flat cimport Rows, edges_of, empty_rows, grouped, ints, ints_of, inverse, view
from knowdag.model.pdag cimport in_degrees, runs_forward, sources_first

@cython.locals(earlier=Rows)
cpdef essential_graph(graph)

cdef Rows _children(graph, view order)

@cython.locals(child=view, node=int, other=int, slot=int)
cdef bint _components_share_parents(Rows parents, Rows earlier) except -1

@cython.locals(
    start=view, end=view, items=view, split=view, child=view, label=view,
    place=int, node=int, slot=int, other=int, count=int, latest=int, fixed=int, offset=int,
)
cdef _label_edges(graph, Rows siblings, view order, Rows children)

@cython.locals(a=int, b=int)
cdef tuple _relabelled(graph, view label, view position)

@cython.locals(tails=view, heads=view, count=int, edge=int)
cdef int _inside(edges, view label) except -1
