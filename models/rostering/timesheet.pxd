cimport cython
from cparena.backends.native.kernel.bits cimport *

cdef enum:
    MOST_MINUTES, LEAST_MINUTES, LONGEST_WORK, SHORTEST_WORK, SHORTEST_REST

cdef enum:
    MOST_WEEKENDS = 5
    MINUTES, WEEKENDS, UNMET, STAFF_SIZE

cdef enum:
    SURPLUS, UNDER, OVER, CELL_SIZE

@cython.final
cdef class Timesheet:
    cdef readonly i64 staff_count, days, off, width, cost
    cdef i64 fairness
    cdef i64[::1] lengths, bans, wishes, limits, cells, staff, counts, rows
    cdef int[::1] misses

    cdef inline i64 place(self, i64 who, i64 day, i64 shift) noexcept
    cdef inline i64 wish(self, i64 place) noexcept
    @cython.locals(cost=i64, unmet=i64)
    cpdef i64 cost_of_row(self, i64 who, shifts) except *
    @cython.locals(now=i64)
    cdef void put(self, i64 who, i64 day, i64 shift) noexcept
    cdef inline i64 step_cost(self, i64 cell) noexcept
    cdef inline bint works_other_day(self, i64 who, i64 day) noexcept
    cdef bint keeps_totals(self, i64 who) noexcept
    @cython.locals(day=i64, works=bint)
    cdef bint keeps_runs(self, i64 who, i64 first, i64 end) noexcept
    cpdef bint is_legal(self, i64 who) noexcept
    cpdef list row(self, i64 who)
    cpdef int put_row(self, i64 who, i64 first, shifts) except -1
