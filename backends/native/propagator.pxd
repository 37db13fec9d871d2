from backends.native.bits cimport i64
from backends.native.store cimport Store

cdef i64 _WORK_BETWEEN_LOOKS

cdef class Propagator:
    cdef Store store
    cdef i64 ticket, event, priority
    cdef bint again
    cdef i64[::1] xs

    cdef int attach(self, i64 number) except -1
    cdef bint propagate(self) except -1
    cdef bint entailed(self) except -1
    cdef int spend(self, i64 work) except -1
    cdef int look_at_clock(self) except -1
    cdef void take_blame(self) noexcept
