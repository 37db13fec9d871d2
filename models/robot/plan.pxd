cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.models.heuristics.plan cimport LEFT_OUT, LENGTH, Plan

cdef enum:
    _X, _Y, _Z, _POINT_SIZE

cdef i64 _NOWHERE, _FEW_NEIGHBOURS, _RANDOM_GAPS

cdef class WastePlan(Plan):
    cdef public bint tries_all
    cdef bint has_matrix, can_fill, has_turns
    cdef i64 degree, place_count, start, capacity, collector, gap, before, after
    cdef double turn_cost, found
    cdef set turns
    cdef i64[::1] neighbours, places, amounts, via, up_to, onward
    cdef double[::1] matrix, points

    @cython.locals(x=double, y=double, z=double)
    @cython.final
    cdef inline double way(self, i64 a, i64 b) noexcept
    @cython.final
    cdef inline double leg(self, i64 a, i64 collector, i64 b) noexcept
    @cython.locals(collector=i64, length=double)
    @cython.final
    cdef inline double best_dump(self, i64 a, i64 b) noexcept
    @cython.locals(key=i64)
    @cython.final
    cdef double turn(self, i64 a, i64 b, i64 c) noexcept
    @cython.locals(cost=double, a=i64, b=i64, c=i64, k=i64)
    @cython.final
    cdef double price(self, i64 node, i64 before, i64 place, i64 after) noexcept
    @cython.final
    cdef double gap_cost(self, i64 node) noexcept
    @cython.final
    cdef inline bint can_dump(self, i64 node) noexcept
    @cython.locals(placed=i64, k=i64, _=i64)
    cpdef double cheapest(self, i64 request, double limit) except? -1
    @cython.locals(room=i64, joins_left=bint, joins_right=bint, joins_both=bint)
    @cython.locals(enter=double, dump_before=double)
    @cython.final
    cdef void try_gap(self, i64 node, i64 stop) noexcept
    @cython.locals(i=i64, j=i64, before=i64, after=i64)
    @cython.final
    cdef void try_every_collector(self, i64 node, i64 place, bint left, bint right, bint both) noexcept
    @cython.final
    cdef inline void offer(self, double cost, i64 node, i64 before, i64 after) noexcept
    cpdef bint insert(self, i64 request) except -1
    @cython.locals(parted=bint, full=bint)
    cpdef int remove(self, i64 request) except -1
    @cython.final
    cdef inline void rejoin(self, i64 node, bint must_dump) noexcept
    @cython.locals(least=double, collector=i64)
    @cython.final
    cdef void choose_way(self, i64 node, bint must_dump) noexcept
    @cython.locals(carried=i64)
    @cython.final
    cdef void weigh_trips(self, i64 first, i64 last) noexcept
    cdef bint regroup(self, i64 stop, i64 other) except -1
    cdef bint is_valid(self) except -1
