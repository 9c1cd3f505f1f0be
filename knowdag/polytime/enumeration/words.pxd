cimport cython

from knowdag.model.flat cimport ints

ctypedef unsigned long long word

cdef word _FULL_WORD, _GOLDEN_RATIO
cdef int _DESCENTS_PER_GUESS

cdef _words(Py_ssize_t size)

@cython.locals(size=int)
cpdef int size_of(word mask) noexcept


@cython.final
cdef class Table:
    cdef list values
    cdef int _shift
    cdef int[::1] _slots
    cdef word[::1] _keys

    @cython.locals(entry=Py_ssize_t)
    cdef get(self, word first, word second)

    @cython.locals(entry=int)
    cdef int add(self, word first, word second, value) except -1

    @cython.locals(slot=Py_ssize_t, entry=Py_ssize_t)
    cdef Py_ssize_t _slot(self, word first, word second) except -1

    @cython.locals(entry=Py_ssize_t, larger=Table)
    cdef _grow(self)


@cython.final
cdef class Precedence:
    cdef word[::1] after, before, near, tails, heads
    cdef int clauses

    @cython.locals(bits=list, bit=word, middle=word, other=word)
    cdef _close(self, after)

    cdef toggle(self, word tail, word head)

    cdef bint is_open(self, int clause, word mask, word gone) except -1

    @cython.locals(rest=word, bit=word, last=word, clause=int)
    cdef bint can_hold(self, word mask, word gone) except -1

    @cython.locals(ends=word, rest=word, bit=word)
    cdef word ends(self, word mask, bint first) except? 0

    @cython.locals(group=word, frontier=word, bit=word, reached=word, nodes=word, clause=int)
    cdef word group(self, word mask, word gone) except? 0

    @cython.locals(twins=word, own=word, other=word)
    cdef word twins(self, word bit, word candidates, word mask) except? 0

    @cython.locals(
        groups=double, dice=word, mask=word, outer=word, bit=word, rest=word, group=word,
        width=int, _=int, _skipped=word,
    )
    cdef double guess(self, word whole, bint first, word layer) except -1
