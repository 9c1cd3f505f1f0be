cimport cython

from knowdag.model.flat cimport Rows, ints, view
from knowdag.polytime.enumeration.clique_tree cimport CliqueTree


@cython.final
cdef class Flowers:
    cdef readonly CliqueTree tree
    cdef readonly list counts
    cdef object names, _budget
    cdef list cliques, border, ends, rules, _beyond
    cdef dict _accounts, _parts
    cdef view stem, size, behind, first_term, first_border, _entries
    cdef int _first_whole

    @cython.locals(tree=CliqueTree, shared=dict, clique=int, nodes=list, candidates=list, inside=set)
    cdef _make_rules(self, dict clauses)

    cdef list named(self, list nodes)

    @cython.locals(
        tree=CliqueTree, most=int, widest=int, clique=int, width=int, edge=int, following=view,
        first=view,
    )
    cdef _count(self)

    @cython.locals(
        tree=CliqueTree, edges=Rows, cliques=list, flower=int, size=int, clique=int, back=int,
        found=int, done=int, slot=int, edge=int,
    )
    cdef int _explore(self, int stem, int start) except -1

    @cython.locals(
        edges=Rows, beyond=list, first=int, stop=int, term=int, clique=int, slot=int, total=object
    )
    cdef _weigh(self, int flower)

    @cython.locals(first=int, links=int, clique=int)
    cdef int inner_edge(self, int flower, int turn) except -1

    @cython.locals(
        beyond=list, links=int, turn=int, edge=int, inner=int, slot=int, onward=int, largest=object
    )
    cdef _ways_beyond(self, int flower)

    @cython.locals(root=int, clique=int)
    cdef _charge(self, int stem, steps)

    @cython.locals(size=int, cuts=tuple)
    cdef ordered(self, int flower, int clique)

    @cython.locals(tree=CliqueTree, top=int, cuts=list)
    cdef tuple cuts(self, int flower, int clique)

    cdef list own_nodes(self, int flower, int clique)

    @cython.locals(first=int, term=int, clique=int, nodes=list)
    cdef list nodes(self, int flower)

    cdef orders(self, int flower, int clique)

    @cython.locals(
        tree=CliqueTree, edges=view, stem=int, whole=bint, found=int, done=int, slot=int, back=int,
        inner=int, onward=int,
    )
    cdef around(self, int flower, int clique)

    cpdef list offsets(self, int flower)

    @cython.locals(clique=int, stem=int)
    cpdef term(self, int flower, int number)
