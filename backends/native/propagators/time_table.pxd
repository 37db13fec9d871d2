cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.propagators.tasks cimport Tasks, sort_by

cdef class TimeTable(Tasks):
    cdef i64 capacity, steps
    cdef i64[::1] demands, orders, event_times, own_heights, times, heights
    @cython.locals(is_certain=bint)
    @cython.final
    cdef inline i64 certain_demand(self, i64 i) noexcept
    @cython.locals(i=i64)
    cdef bint apply_rules(self) except -1
    @cython.locals(i=i64, k=i64, first=i64, height=i64, peak=i64, demand=i64)
    @cython.final
    cdef i64 build_profile(self) noexcept
    @cython.locals(room=i64, start=i64, end=i64, k=i64, is_own=bint)
    @cython.final
    cdef bint avoid_peaks(self, i64 i) except -1
    @cython.final
    cdef int open_task(self, i64 i) except -1
    @cython.final
    cdef int give_step(self, i64 i, i64 start, i64 first, i64 end, i64 room) except -1
    @cython.locals(k=i64)
    @cython.final
    cdef i64 give_peak(self, i64 peak) except -1
    @cython.locals(j=i64)
    @cython.final
    cdef int need_load(self, i64 spared, i64 first, i64 end, i64 load) except -1
