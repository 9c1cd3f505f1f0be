cimport cython

from knowdag.model.flat cimport Rows, grouped, ints

cdef Py_ssize_t _WORK_PER_CHECK

cdef class Flower

@cython.locals(
    members=list, shared=list, names=list, home="int[::1]", place=int, node=int, other=int,
    whole=Flower,
)
cpdef list count_components(int[::1] order, Rows earlier, dict clauses, budget)


@cython.final
cdef class CliqueTree:
    cdef readonly object budget, account
    cdef readonly list cliques, separator, rules, behind, flowers
    cdef int[::1] target, width, kind, next_banned
    cdef Rows edges_from
    cdef Py_ssize_t work, factors_kept

    @cython.locals(by_parents=list, alike=list, beyond=list, edge=int, flower=Flower)
    cpdef Flower count(self)

    cdef int tick(self, Py_ssize_t work) except -1

    @cython.locals(whole=Flower)
    cdef charge(self, steps)

    @cython.locals(
        last_with=dict, nodes=list, node=int, start=int, end=int, clique=int, slot=int, twin=int,
        parent=int,
    )
    cdef _grow(self, Rows earlier, list members, list names, int[::1] home)

    @cython.locals(size=int, sources="int[::1]", edges="int[::1]", edge=int, clique=int, above=int)
    cdef _link(self)

    cdef bint is_inside(self, int small, int large) except -1

    @cython.locals(shared=dict, nodes=list, candidates=list, inside=set)
    cdef list _rules(self, dict clauses)


@cython.final
cdef class Flower:
    cdef readonly CliqueTree tree
    cdef readonly object count
    cdef int stem, size
    cdef unsigned int radix
    cdef list cliques, border, _offsets, plans, ways

    @cython.locals(
        edges=Rows, kind=int, entries=list, clique=int, entry=int, done=int, slot=int, edge=int
    )
    cdef _explore(self, CliqueTree tree, int start)

    @cython.locals(
        tree=CliqueTree, edges=Rows, first=int, clique=int, slot=int, total=object, ways=object
    )
    cdef weigh(self, list beyond)

    @cython.locals(links=int, clique=int)
    cdef int inner_edge(self, int turn) except -1

    @cython.locals(
        tree=CliqueTree, links=int, turn=int, edge=int, onward=int, flower=Flower, largest=object
    )
    cdef _ways_beyond(self, list beyond)

    @cython.locals(tree=CliqueTree, size=int)
    cdef ordered(self, int clique)

    @cython.locals(tree=CliqueTree, top=int, cuts=list)
    cdef tuple cuts(self, int clique)

    @cython.locals(parents=frozenset)
    cdef list own_nodes(self, int clique)

    @cython.locals(tree=CliqueTree, nodes=list, clique=int)
    cpdef list nodes(self)

    cdef orders(self, int clique)

    @cython.locals(tree=CliqueTree, row=list, edges=list, edge=int, onward=int, flower=Flower)
    cdef list around(self, int clique)
