cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.backends.native.relaxation.basis cimport Basis
from cparena.backends.native.relaxation.program cimport Program

cdef enum:
    OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED

cdef double _FEASIBLE, _DUAL_SLACK, _LEAST_PIVOT, _NOISE
cdef i64 _MOST_PASSES, _LARGEST_BASIS

@cython.final
cdef class Simplex:
    cdef readonly Program program
    cdef Basis basis
    cdef i64 count, touched_count, suspect_count, leaving, refreshed_at, steps
    cdef readonly i64 pivots, resets
    cdef readonly bint is_too_large
    cdef readonly double objective, cost_scale
    cdef double direction
    cdef double[::1] costs, low, high, value, reduced, weight, alpha, pending
    cdef signed char[::1] is_touched, is_suspect
    cdef i64[::1] touched, suspects, candidates

    @cython.locals(v=i64, total=i64, known=i64)
    cpdef int admit_rows(self) except -1
    @cython.locals(total=double, entry=i64)
    cdef double activity(self, i64 row) noexcept
    cdef inline void suspect(self, i64 v) noexcept
    cdef inline void touch(self, i64 v, double change) noexcept
    cdef void forget_touched(self) noexcept
    cpdef int set_bounds(self, i64 column, i64 low, i64 high) except -1
    @cython.locals(end=double)
    cdef void move_to_bound(self, i64 v) noexcept
    @cython.locals(entry=i64)
    cdef void move(self, i64 v, double change) noexcept
    @cython.locals(has_any=bint)
    cdef bint gather_pending(self) noexcept
    cdef void settle(self) noexcept
    cdef void spread_down(self) noexcept
    @cython.locals(entry=i64)
    cdef void spread_column(self, i64 column, double change) noexcept
    cdef void step_basics(self, double length, double weight) noexcept
    cpdef long solve(self, double cutoff, i64 most_steps) except -1
    @cython.locals(best=double, kept=i64, excess=double)
    cdef bint choose_leaving(self) except -1
    @cython.locals(entry=i64, r=i64)
    cdef void load_across(self, i64 v) noexcept
    cdef void load_row(self, i64 v) noexcept
    @cython.locals(entry=i64)
    cdef void spread_row(self, i64 row, double factor) noexcept
    cdef inline double side(self, i64 v) noexcept
    @cython.locals(count=i64, k=i64, passed=i64, passes=i64, slope=double, helps=bint)
    cdef long choose_entering(self) except -2
    @cython.locals(limit=double, room=double, k=i64, end=i64)
    cdef long bring_nearest(self, i64 first, i64 count) except -1
    @cython.locals(is_right=bint, ratio=double, target=double, length=double, weight=double)
    cdef void pivot(self, i64 entering) except *
    @cython.locals(entry=i64)
    cdef void load_column(self, i64 v) noexcept
    @cython.locals(error=double, v=i64)
    cdef int refresh(self) except -1
    @cython.locals(v=i64)
    cdef int start_again(self) except -1
    cpdef list solution(self)
    @cython.locals(r=i64)
    cpdef dict multipliers(self, i64 column)
