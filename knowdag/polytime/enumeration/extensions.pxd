cimport cython

from knowdag.polytime.enumeration.words cimport Precedence, Table, size_of, word

cdef int _STEPS_PER_CHARGE
cdef list _BINOMIALS


@cython.final
cdef class Extensions:
    cdef Precedence _rules
    cdef Table _known, _known_for_pair
    cdef word _pair
    cdef Py_ssize_t _steps, _most_added
    cdef bint _from_first, _for_ranking
    cdef object _account

    @cython.locals(known=Py_ssize_t)
    cpdef count(self, word mask, word gone, account)

    cpdef count_with(self, word mask, word gone, word tail, word head, account)

    cdef _charge(self)

    cdef Table _table(self, word mask)

    cdef int _keep(self, word mask, word other, value, int steps) except -1

    @cython.locals(group=word, own=int)
    cdef _orders(self, word mask, word gone, int size, bint may_turn)

    @cython.locals(
        rules=Precedence, tails=word, heads=word, only_heads=word, rest=word, layer=word,
        inner=word, outer=word, bit=word, twins=word, clause=int, total=object,
    )
    cdef _group_orders(self, word mask, word gone, int size, bint may_turn)

    @cython.locals(rules=Precedence, first=word, last=word)
    cdef word _turn(self, word mask, int size, bint has_wide) except? 0

    @cython.locals(counts=list, own=list, placed=int, size=int, plain=word, group=word)
    cdef list _by_layer(self, word mask, word layer)

    @cython.locals(
        rules=Precedence, counts=list, rest=list, width=int, j=int, inner=word, outer=word,
        bit=word, twins=word,
    )
    cdef list _group_by_layer(self, word mask, word layer)


@cython.locals(counts=list, i=int, j=int)
cdef list _interleaved(list some, int size, list others, int other_size)
