cimport cython

ctypedef unsigned long long word

cdef word _FULL_WORD, _GOLDEN_RATIO
cdef int _STEPS_PER_CHARGE, _DESCENTS_PER_GUESS
cdef list _BINOMIALS

cdef _words(Py_ssize_t size)

@cython.locals(size=int)
cdef int _size(word mask) noexcept


@cython.final
cdef class _Counts:
    cdef int shift
    cdef word[::1] keys
    cdef list values
    cdef Py_ssize_t used

    @cython.locals(slot=Py_ssize_t)
    cdef Py_ssize_t slot(self, word mask, word gone) except -1

    @cython.locals(slot=Py_ssize_t)
    cdef int put(self, word mask, word gone, count) except -1

    @cython.locals(slot=Py_ssize_t, larger=_Counts)
    cdef _Counts with_room(self)


@cython.final
cdef class Extensions:
    cdef word[::1] _after, _before, _near, _outward, _inward, _tails, _heads
    cdef int _clauses, _leaning
    cdef _Counts _known, _known_for_pair
    cdef word _pair
    cdef Py_ssize_t _steps, _most_added
    cdef object _account

    @cython.locals(bits=list, bit=word, middle=word, other=word)
    cdef _close(self, after)

    @cython.locals(known=Py_ssize_t)
    cpdef count(self, word mask, word gone, account)

    @cython.locals(a=int, b=int)
    cpdef count_with(self, word mask, word gone, word tail, word head, account)

    cdef _charge(self)

    cdef bint _is_open(self, int clause, word mask, word gone) except -1

    @cython.locals(rest=word, bit=word, last=word, clause=int)
    cdef bint _can_hold(self, word mask, word gone) except -1

    @cython.locals(ends=word, rest=word, bit=word)
    cdef word _ends(self, word mask, word[::1] beyond) except? 0

    @cython.locals(group=word, frontier=word, bit=word, reached=word, nodes=word, clause=int)
    cdef word _group(self, word mask, word gone) except? 0

    @cython.locals(group=word, own=int)
    cdef _orders(self, word mask, word gone, int size, bint may_turn)

    @cython.locals(
        tails=word, heads=word, only_heads=word, rest=word, inner=word, outer=word, bit=word,
        twins=word, clause=int, for_pair=bint, table=_Counts, total=object,
    )
    cdef _group_orders(self, word mask, word gone, int size, bint may_turn)

    @cython.locals(twins=word, own=word, other=word)
    cdef word _twins(self, word bit, word candidates, word mask) except? 0

    @cython.locals(from_first=bint, by_last=double)
    cdef _turn(self, word mask, int size, bint has_wide)

    @cython.locals(
        states=double, dice=word, mask=word, outer=word, rest=word, group=word, width=int, _skipped=word
    )
    cdef double _guess(self, word whole, word[::1] beyond) except -1
