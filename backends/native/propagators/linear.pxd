cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _FIXED_COUNT, _FIXED_SUM, _STATE_SIZE

cdef class Conditional(Propagator):
    cdef i64 term_count
    cdef i64[::1] weights

    cdef i64 open_condition(self) noexcept
    cdef bint refute(self, i64 condition) except -1
    cdef int need_conditions(self, i64 x) except -1

cdef class LinearRange(Conditional):
    cdef i64 least, most, state
    cdef bint may_tighten

    cpdef int tighten(self, i64 most) except -1
    @cython.locals(low_sum=i64, high_sum=i64, widest=i64, sets_aside=bint)
    cdef bint propagate(self) except -1
    @cython.locals(exact=bint, step=i64, limit=i64)
    @cython.final
    cdef bint prune(self, i64 first, i64 end, i64 room_up, i64 room_down) except -1
    @cython.locals(sign=i64, spare=i64, last=i64, gain=i64, i=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef inline int need_term(self, i64 x, i64 weight, i64 spare) except -1

cdef class LinearDifferent(Conditional):
    cdef i64 excluded

    cdef bint propagate(self) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
