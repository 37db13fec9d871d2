from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.kernel.store cimport Store

cdef i64 _WORK_BETWEEN_LOOKS, _MOST_SKIPPED

cdef class Propagator:
    cdef Store store
    cdef i64 ticket, event, priority
    cdef bint again, has_cheap_reasons
    cdef public bint is_redundant
    cdef readonly i64 number, tag
    cdef i64 idle_runs, turns_to_skip
    cdef Recorder past
    cdef i64[::1] xs

    cdef int attach(self, i64 number) except -1
    cdef bint propagate(self) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    cdef i64 source(self, i64 hint) noexcept
    cdef int open_reason(self) except -1
    cdef void note_use(self, bint has_pruned) noexcept
    cdef bint entailed(self) except -1
    cpdef int retire(self) except -1
    cdef int spend(self, i64 work) except -1
    cdef int look_at_clock(self) except -1
    cdef void take_blame(self) noexcept
