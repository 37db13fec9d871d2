cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class Tasks(Propagator):
    cdef i64 count
    cdef bint mirrored
    cdef i64[::1] starts, lengths, ends, offsets, flags, truths
    cdef i64[::1] earliest_start, latest_start, earliest_end, latest_end, length
    cdef i64[::1] is_active, is_possible
    cdef bint propagate(self) except -1
    cdef bint apply_rules(self) except -1
    @cython.locals(i=i64, start=i64, end=i64, offset=i64)
    @cython.final
    cdef void read_windows(self, bint mirrored) noexcept
    @cython.final
    cdef bint drop(self, i64 i) except -1
    @cython.final
    cdef bint start_from(self, i64 i, i64 time) except -1
    @cython.final
    cdef bint end_by(self, i64 i, i64 time) except -1
    @cython.final
    cdef int need_active(self, i64 i) except -1
    @cython.final
    cdef int need_start_from(self, i64 i, i64 time) except -1
    @cython.final
    cdef int need_start_by(self, i64 i, i64 time) except -1
    @cython.final
    cdef int need_end_from(self, i64 i, i64 time) except -1
    @cython.final
    cdef int need_end_by(self, i64 i, i64 time) except -1
    @cython.final
    cdef bint moves_start(self, i64 i, i64 time) noexcept

@cython.locals(k=i64, place=i64)
cdef void sort_by(i64[::1] order, i64 first, i64 last, i64[::1] keys) noexcept
