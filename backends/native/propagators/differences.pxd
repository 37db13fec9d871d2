cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _SOURCE, _TARGET, _OFFSET, _LITERAL, _SOURCE_LIST, _TARGET_LIST, _TAG, _ARC_SIZE

cdef enum:
    _START, _END, _LIMIT, _SEEN, _RAISED_BY, _LIST_SIZE

cdef enum:
    _RISING, _FALLING, _SWITCHED, _LIST_COUNT

cdef i64 _LONGEST_CYCLE

cdef class Differences(Propagator):
    cdef i64 lists

    @cython.locals(source=i64, target=i64)
    cpdef int add_row(
        self, i64 sign, Differences other, i64 other_sign, i64 bound, Differences switch,
        i64 literal, i64 tag,
    ) except -1
    @cython.locals(own=i64, k=i64, room=i64)
    cdef int add(
        self, Differences tail, i64 source, Differences head, i64 target, i64 offset, i64 literal,
        i64 tag,
    ) except -1
    @cython.final
    cdef inline i64 least(self, i64 node) noexcept
    @cython.locals(side=i64, own=i64, arc=i64, is_on=bint)
    cdef bint propagate(self) except -1
    @cython.locals(fits=bint, is_again=bint)
    @cython.final
    cdef inline bint follow(self, i64 arc, i64 least) except -1
    @cython.final
    cdef inline i64 arc_before(self, i64 arc) noexcept
    @cython.locals(total=i64, length=i64)
    @cython.final
    cdef bint closes_cycle(self, i64 last) except -1
    @cython.final
    cdef int need_arc(self, i64 arc) except -1
    cdef i64 source(self, i64 hint) noexcept
    @cython.locals(least=i64, most=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef inline int need_least(self, i64 node, i64 least) except -1
