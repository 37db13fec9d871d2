cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE_REAL, i64
from cparena.models.heuristics.timetable cimport Timetable
from cparena.models.heuristics.plan cimport LEFT_OUT, LENGTH

cdef enum:
    _AFTER_PICKUP, _AFTER_DROP, _SECOND

cdef double _SLACK

cdef class RidePlan(Timetable):
    cdef i64 owner, owner_count
    cdef double found
    cdef i64[::1] taker_starts, takers, owners, stale, places
    cdef double[::1] inbound, floor, ceiling

    @cython.final
    cdef inline double detour(self, i64 a, i64 stop, i64 b) noexcept
    @cython.locals(owner=i64, both=double)
    cpdef double cheapest(self, i64 request, double limit) except? -1
    @cython.locals(k=i64)
    @cython.final
    cdef double place_trip(self, i64 pickup, i64 owner, double limit, i64 slot) noexcept
    @cython.locals(
        drop=i64, end=i64, row=i64, closes=double, time=double, ride=double, cost=double,
        there=double, onward=double, added=double, boarding=double, spare=double, arrive=double,
        leave=double, dropped=double,
    )
    @cython.final
    cdef void scan(self, i64 route, i64 pickup, i64 slot) noexcept
    @cython.locals(fits=bint)
    @cython.final
    cdef void try_position(self, i64 a, i64 last, i64 pickup, double cost, i64 slot) noexcept
    @cython.locals(k=i64)
    @cython.final
    cdef void add_trip(self, i64 pickup, i64 slot) noexcept
    @cython.final
    cdef void take_out(self, i64 stop) noexcept
    cpdef bint insert(self, i64 request) except -1
    @cython.locals(stop=i64)
    cpdef int remove(self, i64 request) except -1
    @cython.locals(route=i64, feasible=bint)
    cpdef bint settle(self) except -1
    @cython.locals(first=i64, second=i64)
    cdef bint regroup(self, i64 stop, i64 other) except -1
    @cython.final
    cdef void adopt(self, i64 route) noexcept
    @cython.final
    cdef int remove_parted(self, i64 route) except -1
