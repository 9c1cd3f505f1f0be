cimport cython

from knowdag.model.flat cimport Rows
from knowdag.polytime.enumeration.clique_picking cimport Flowers
from knowdag.polytime.enumeration.clique_tree cimport CliqueTree


@cython.final
cdef class BackwardPass:
    cdef Flowers _flowers
    cdef object _budget
    cdef list _against, _mass, _flow
    cdef dict _segments, _pairs

    @cython.locals(
        flowers=Flowers, tree=CliqueTree, term=int, clique=int, place=int, node=int, other=int,
        nodes=list, names=list,
    )
    cpdef dict forward(self, int whole)

    @cython.locals(flowers=Flowers, tree=CliqueTree, nodes=list, node=int)
    cdef _charge(self, int whole)

    @cython.locals(
        flowers=Flowers, tree=CliqueTree, flow=list, edges=Rows, stem=int, first=int, stop=int,
        term=int, clique=int, slot=int, turn=int, edge=int, inner=int, onward=int,
    )
    cdef _pass_on(self, int flower, outside)

    @cython.locals(
        flowers=Flowers, tree=CliqueTree, against=list, cuts=tuple, together=list, own=list,
        node=int, other=int, twice=object, is_parent=bint,
        layer=int, lower=int, slot=int, place=int,
    )
    cdef _direct_clique(self, int flower, int clique, mass)

    @cython.locals(flowers=Flowers, nodes=list, masks=list, size=int)
    cdef list _together(self, int flower, int clique, tuple cuts, mass)

    cdef list _ruled_together(self, list nodes, list ends, list masks, rules, mass)

    @cython.locals(earlier=Rows, names=list, lag=dict, place=int, older=int, node=int, other=int, slot=int)
    cdef _correct(self, list nodes, rules, later, outside)


@cython.locals(last=int, high=int, low=int, before=list, after=list)
cdef tuple _signed_sums(list ways)

@cython.locals(last=int, high=int, low=int, above=list, running=object)
cdef list _spans(list ways, list before, list after)

cdef list _scaled(list spans, mass)
