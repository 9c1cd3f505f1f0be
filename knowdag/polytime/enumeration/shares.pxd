cimport cython

from knowdag.model.flat cimport Rows
from knowdag.polytime.enumeration.clique_picking cimport CliqueTree, Flower


@cython.final
cdef class _BackwardPass:
    cdef CliqueTree tree
    cdef object budget, total
    cdef dict mass, segments, pairs, against
    cdef list flow

    @cython.locals(tree=CliqueTree, flower=Flower, clique=int, place=int, members=list, row=dict)
    cpdef dict run(self)

    @cython.locals(
        tree=CliqueTree, flow=list, edges=Rows, parents=frozenset, ordered_here=dict, number=int,
        clique=int, slot=int, edge=int, onward=int, turn=int, inner=Flower, row=dict,
    )
    cdef _flower(self, Flower flower, outside)

    @cython.locals(last=int, low=int, high=int)
    cdef _split(self, list nodes, tuple cuts, rules, mass)

    @cython.locals(size=int, place=int, row=dict)
    cdef _segment(self, tuple nodes, rules, later, outside)
