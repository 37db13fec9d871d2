from backends.native.bits cimport *
from backends.native.propagator cimport Propagator
from backends.native.store cimport Store

cdef enum:
    _VARIABLE, _OFFSET, _ENTRY_SIZE

cdef class NotEqual(Propagator):
    cdef i64 length, culprit
    cdef i64[::1] neighbours

    cpdef int add(self, i64 y, i64 offset) except -1
    cdef bint propagate(self) except -1
    cdef void take_blame(self) noexcept
