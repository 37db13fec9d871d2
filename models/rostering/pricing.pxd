cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.models.rostering.row_graph cimport RowGraph
from cparena.models.rostering.timesheet cimport *

cdef enum:
    _PARENT, _SHIFT, _STATE, _WEEKENDS, _UNITS, _UNMET, _KEY, _ROOM

cdef i64 _BEAM, _MOST_TOLL_ROUNDS
cdef double _TINY, _LENGTHENING, _SHORTENING, _LEAST_STRIDE

@cython.final
cdef class Pricing:
    cdef Timesheet sheet
    cdef readonly RowGraph graph
    cdef double[::1] cell_prices, tolls, strides, spent, scores
    cdef i64[::1] room, found, labels, parents, shifts, slopes, key_steps, keys
    cdef i64 label_size, unmet_outside, slope, tangent_base
    cdef i64 beam
    cdef readonly double cost, bound
    cdef readonly bint is_too_large

    cpdef int set_prices(self, double[::1] prices, i64 first) except -1
    @cython.locals(day=i64, cost=double, bound=double)
    cpdef list cheapest(self, i64 who, i64 first, i64 end, double enough)
    @cython.locals(day=i64, shift=i64)
    cdef void note_room(self) noexcept
    @cython.locals(day=i64, shift=i64, price=double, excess=double, is_scarce=bint)
    cdef double set_graph_prices(self) noexcept
    @cython.locals(day=i64, shift=i64, is_within=bint)
    cdef bint search(self) except -1
    @cython.locals(norm=i64, shift=i64, step=double, stride=double, length=double)
    cdef int adjust_tolls(self, double gap) except -1
    @cython.locals(count=i64, layer=i64, best=i64, day=i64, rank=i64, field=i64, cost=double)
    cdef i64 walk(self, i64 beam, bint keeps_limits) noexcept
    @cython.locals(kept=i64, key=i64, after=i64, weekends=i64, place=i64, is_spent=bint)
    cdef i64 choose(self, i64 day, i64 layer, i64 count, i64 beam, bint keeps_limits) noexcept
    cdef void extend(self, i64 day, i64 layer, i64 rank) noexcept
