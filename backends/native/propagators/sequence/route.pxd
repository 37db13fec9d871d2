cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE, i64
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.filter cimport Link
from cparena.backends.native.kernel.store cimport Store

cdef i64 _RANDOM, _COST, _SLACK, _DETOUR, _DETOUR_WEIGHT

@cython.final
cdef class Route:
    cdef readonly SequenceDomain domain
    cdef readonly Link link
    cdef Store store
    cdef public i64 length
    cdef i64 width
    cdef bint has_costs, has_times
    cdef double cost_in_time
    cdef i64[::1] costs, times, starts, durations, partners, is_start

    @cython.locals(all_costs=double, all_times=double)
    cpdef int use_costs(self, i64[::1] costs) except -1
    cdef inline i64 cost(self, i64 a, i64 b) noexcept
    cdef inline i64 earliest(self, i64 e) noexcept
    cdef inline i64 latest(self, i64 e) noexcept
    cdef inline i64 lag(self, i64 a, i64 b) noexcept
    cdef i64 affordable(self) noexcept
    @cython.locals(start=i64)
    cdef i64 arrival(self, i64 time, i64 a, i64 b) noexcept
    @cython.locals(detour=i64, inner=i64, start=i64, end=i64, lost=i64)
    cdef double score(self, i64 order, i64 p, i64 first, i64 last, i64 q) noexcept
