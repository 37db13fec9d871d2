cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift

cdef i64 _CERTAIN

@cython.final
cdef class Line:
    cdef i64 length, option_count, reach, allowed
    cdef readonly i64 iterations, improvements, violations, best_violations
    cdef bint has_short_blocks
    cdef i64[::1] most, blocks, needs, cars, best, totals, crossing
    cdef Xorshift random

    cdef inline i64 has(self, i64 place, i64 option) noexcept
    @cython.locals(place=i64)
    cdef void count_options(self, i64 first, i64 end) noexcept
    @cython.locals(seam=i64, start=i64)
    cdef void refresh(self, i64 first, i64 end) noexcept
    @cython.locals(excess=i64, start=i64)
    cdef i64 excess_around(self, i64 first, i64 end) noexcept
    @cython.locals(excess=i64, k=i64)
    cdef inline i64 joined(self, i64 left, i64 left_step, i64 right, i64 right_step, i64 seam) noexcept
    @cython.locals(excess=i64, k=i64)
    cdef inline i64 through(self, i64 left, i64 car, i64 right, i64 place, i64 most) noexcept
    cdef inline bint spend(self, i64 excess) noexcept
    cdef inline void release(self, i64 place) noexcept
    cdef inline bint try_reversal(self, i64 first, i64 end) noexcept
    cdef inline bint try_swap(self, i64 first, i64 last) noexcept
    @cython.locals(is_forward=i64, first=i64, end=i64)
    cdef inline bint try_shift(self, i64 source, i64 target) noexcept
    cdef bint try_nearby(self, i64 first, i64 end) noexcept
    @cython.locals(k=i64)
    cdef void reverse(self, i64 first, i64 end) noexcept
    @cython.locals(_=i64, chance=i64, granted=i64, first=i64, last=i64, is_made=bint)
    cpdef int run(self, i64 count, double temperature) except -1
    cpdef i64 recount(self) noexcept
    cpdef list best_cars(self)
