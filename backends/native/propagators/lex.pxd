cimport cython
from backends.native.bits cimport *
from backends.native.propagator cimport Propagator
from backends.native.store cimport Store

cdef class LexOrder(Propagator):
    cdef i64 length, first_open
    cdef bint strict

    cdef bint propagate(self) except -1
    @cython.final
    cdef i64 rest_loses(self, i64 start) noexcept
