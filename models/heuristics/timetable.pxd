cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE_REAL, i64
from cparena.models.heuristics.plan cimport Plan

cdef double _SLACK
cdef i64 _MOST_SHIFTS

cdef class Timetable(Plan):
    cdef bint has_limits
    cdef i64 shifts
    cdef i64[::1] boards, room, pending, shifted
    cdef double[::1] travel, opens, closes, service, limits, early, late, spare, leg
    cdef double[::1] times, old_times

    @cython.final
    cdef inline double way(self, i64 a, i64 b) noexcept
    @cython.final
    cdef inline double lag(self, i64 a, i64 b) noexcept
    @cython.final
    cdef void attach(self, i64 stop, i64 after) noexcept
    @cython.final
    cdef void detach(self, i64 stop) noexcept
    @cython.locals(start=i64, node=i64, hurried=bint)
    @cython.final
    cdef bint refresh(self, i64 route) noexcept
    @cython.final
    cdef inline bint must_hurry(self, i64 pickup) noexcept
    @cython.locals(rounds=i64, count=i64, delayed=bint, floor=double)
    @cython.final
    cdef bint schedule(self, i64 route) noexcept
    @cython.locals(start=i64, node=i64, inside=i64, spare=double)
    @cython.final
    cdef void count_room(self, i64 route) noexcept
    @cython.locals(feasible=bint, undecided=bint)
    @cython.final
    cdef bint has_time(self, i64 pickup) noexcept
    @cython.final
    cdef void admit(self, i64 pickup) noexcept
    @cython.locals(count=i64, end=i64, node=i64, time=double)
    @cython.final
    cdef bint delay_around(self, i64 pickup) noexcept
    @cython.final
    cdef inline bint delay(self, i64 node, double time) noexcept
    @cython.locals(count=i64, start=i64, hurried=i64, node=i64, before=i64)
    @cython.final
    cdef bint hurry_around(self, i64 pickup) noexcept
    @cython.locals(length=double)
    @cython.final
    cdef double route_length(self, i64 route) noexcept
