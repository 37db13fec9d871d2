cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.models.rostering.pricing cimport Pricing
from cparena.models.rostering.timesheet cimport *

cdef enum:
    _WHO, _DAY, _SHIFT, _OLD, _CHANGE_SIZE

cdef i64 _LONGEST_BLOCK

@cython.final
cdef class RosterAnnealer:
    cdef readonly Timesheet sheet
    cdef readonly Pricing pricing
    cdef Xorshift random
    cdef readonly double[::1] worth
    cdef i64[::1] changes, best, is_changed
    cdef i64 change_end
    cdef readonly i64 first_day, best_cost, iterations, improvements
    cdef public i64 window, moves
    cdef public double stiffness, pace, temperature
    cdef double owed, heaviest_day

    @cython.locals(slot=i64)
    cdef inline void keep_if_best(self) noexcept
    cpdef void offer_sheet(self) noexcept
    cpdef list best_row(self, i64 who)
    cpdef void return_to_best(self) noexcept
    cdef inline double step_price(self, i64 day, i64 shift, i64 before) noexcept
    @cython.locals(worth=double)
    cdef void update_worths(self) noexcept
    @cython.locals(_=i64, first=i64, length=i64)
    cpdef int run(self, i64 count) except -1
    @cython.locals(day=i64, own=bint)
    cdef void price_window(self, i64 who, i64 first, i64 end) noexcept
    cdef bint rebuild(self, i64 who, i64 first, i64 end) except -1
    @cython.locals(day=i64, price=double)
    cdef double present_price(self, i64 who, i64 first, i64 end) noexcept
    @cython.locals(day=i64)
    cdef void take_found(self, i64 who, i64 first, i64 end) noexcept
    @cython.locals(least=i64, most=i64)
    cpdef bint mend(self, i64 who, i64 first, i64 end, double share) except -1
    cdef inline void propose(self, i64 who, i64 day, i64 shift) noexcept
    @cython.locals(day=i64)
    cdef inline void propose_swap(self, i64 who, i64 other, i64 first, i64 end) noexcept
    @cython.locals(day=i64, k=i64, length=i64, is_apart=bint)
    cdef void try_move(self) noexcept
    @cython.locals(place=i64, minutes=i64, misses=i64, own_misses=i64, other_misses=i64, price=double)
    cdef bint is_promising(self, i64 who, i64 other) noexcept
    cdef inline bint has_minutes(self, i64 who, i64 more) noexcept
    @cython.locals(is_legal=bint)
    cdef void apply_if_legal(self, i64 who, i64 other, i64 first, i64 second, i64 length) noexcept
    cdef inline bint keeps_blocks(self, i64 who, i64 first, i64 second, i64 length) noexcept
    @cython.locals(place=i64)
    cdef inline bint keeps_limits(self) noexcept
    @cython.locals(place=i64)
    cdef inline void write(self, i64 field, bint with_totals) noexcept
