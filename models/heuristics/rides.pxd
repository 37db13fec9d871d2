cimport cython
from backends.native.bits cimport i64
from models.heuristics.plan cimport Plan

cdef double _NEVER, _SLACK

cdef class RidePlan(Plan):
    cdef bint has_limits
    cdef i64 owner, owner_count
    cdef double found
    cdef i64[::1] boards, taker_starts, takers, owners, room, riders, stale, places
    cdef double[::1] travel, opens, closes, service, limits, early, late, spare, floor, ceiling
    cdef double[::1] times

    @cython.final
    cdef inline double way(self, i64 a, i64 b) noexcept
    @cython.final
    cdef inline double lag(self, i64 a, i64 b) noexcept
    @cython.final
    cdef inline double detour(self, i64 a, i64 stop, i64 b) noexcept
    @cython.locals(owner=i64, both=double)
    cpdef double cheapest(self, i64 request, double limit) except? -1
    @cython.locals(k=i64)
    @cython.final
    cdef double place_trip(self, i64 pickup, i64 owner, double limit, i64 slot) noexcept
    @cython.locals(drop=i64, end=i64, closes=double, time=double, ride=double, cost=double)
    @cython.final
    cdef void scan(self, i64 route, i64 pickup, i64 slot) noexcept
    @cython.locals(drop=i64, arrival=double, added=double)
    @cython.final
    cdef inline bint may_drop(
        self, i64 a, i64 last, i64 following, i64 pickup, double time, double ride
    ) noexcept
    @cython.locals(fits=bint)
    @cython.final
    cdef void try_position(self, i64 a, i64 last, i64 pickup, double cost, i64 slot) noexcept
    @cython.locals(rounds=i64, count=i64, delayed=bint, floor=double)
    @cython.final
    cdef bint schedule(self, i64 route) noexcept
    @cython.locals(start=i64, node=i64, hurried=bint)
    @cython.final
    cdef bint refresh(self, i64 route) noexcept
    @cython.locals(spare=double)
    @cython.final
    cdef void share_spare(self, i64 first) noexcept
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
    @cython.locals(route=i64, first=i64, second=i64)
    cdef bint regroup(self, i64 stop, i64 other) except -1
    @cython.locals(length=double)
    @cython.final
    cdef double route_length(self, i64 route) noexcept
