cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class LexOrder(Propagator):
    cdef i64 length, first_open
    cdef bint strict

    cdef bint propagate(self) except -1
    @cython.final
    cdef i64 rest_loses(self, i64 start) noexcept
    @cython.locals(place=i64, i=i64, loses=bint)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef int need_no_gain(self, i64 i, i64 margin) except -1
