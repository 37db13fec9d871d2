cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.models.rostering.timesheet cimport *

cdef enum:
    _LEAST, _MOST, _COSTS, _NODE_SIZE

cdef enum:
    _STATE, _UNITS, _GROUP, _ARC_SIZE

cdef i64 MAX_CELLS

@cython.final
cdef class RowGraph:
    cdef Timesheet sheet
    cdef i64[::1] units, class_of, class_bans, group_of, examples, arcs, nodes
    cdef double[::1] group_prices, prices, costs
    cdef i64 unit, class_count, who, first, end, last, longest, shortest, rested, state_count, start
    cdef i64 minutes_outside, weekends_outside, weekends_within, weekend_count, least, most
    cdef readonly i64 cells, work
    cdef bint counts_weekends
    cdef double shortfall_cost

    @cython.locals(day=i64, is_first=bint)
    cdef int frame(self, i64 who, i64 first, i64 end) except -1
    cdef int allow(self, i64 least_minutes, i64 most_minutes, i64 most_weekends) except -1
    @cython.locals(run=i64)
    cdef i64 state_before(self, i64 row, i64 day) noexcept
    @cython.locals(kind=i64, may_start=bint)
    cdef inline i64 following(self, i64 state, i64 shift, i64 day) noexcept
    cdef inline bint opens_weekend(self, i64 state, i64 day) noexcept
    cdef inline i64 node(self, i64 day, i64 state, i64 weekends) noexcept
    cdef double cost_from(self, i64 day, i64 state, i64 weekends, i64 units) noexcept
    @cython.locals(group=i64, shift=i64)
    cdef void price_groups(self, i64 day) noexcept
    @cython.locals(end=i64)
    cdef inline i64 list_arcs(self, i64 state, i64 day) noexcept
    @cython.locals(day=i64, place=i64)
    cdef bint solve(self) except -1
    cdef inline bint is_reached(self, i64 day, i64 state) noexcept
    @cython.locals(more=i64, place=i64, _=i64, least=i64, most=i64)
    cdef void reach(self, i64 day) noexcept
    @cython.locals(place=i64)
    cdef inline bint open_costs(self, i64 node, i64 least, i64 most) except -1
    @cython.locals(units=i64, place=i64)
    cdef bint close_ends(self) except -1
    @cython.locals(least=i64, most=i64, place=i64, count=i64)
    cdef bint price_layer(self, i64 day) except -1
    cdef inline i64 target(self, i64 day, i64 weekends, bint opens, i64 arc) noexcept
    @cython.locals(place=i64, least=i64, most=i64)
    cdef inline void relax(self, i64 node, i64 target, i64 arc) noexcept
