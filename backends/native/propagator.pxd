from backends.native.bits cimport i64
from backends.native.store cimport Store

cdef class Propagator:
    cdef Store store
    cdef i64 ticket, event, priority
    cdef bint again
    cdef i64[::1] xs

    cdef int attach(self, i64 number) except -1
    cdef bint propagate(self) except -1
    cdef bint entailed(self) except -1
    cdef void take_blame(self) noexcept
