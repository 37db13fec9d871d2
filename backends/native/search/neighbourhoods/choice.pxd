cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift

cdef i64 _WIDEST_STEP

@cython.final
cdef class Choice:
    cdef i64[::1] decisions, order, rank, scope_starts, scopes, use_starts, uses, owners
    cdef i64[::1] by_value, seen, opened, frontier
    cdef i64 count, stamp, steps
    cdef Xorshift random

    cdef inline bint is_free(self, i64 place) noexcept
    cdef inline void swap(self, i64 k, i64 j) noexcept
    cdef inline void free(self, i64 place) noexcept
    cdef void shuffle_rest(self) noexcept
    cpdef int at_random(self, i64 count) except -1
    cpdef int in_blocks(self, i64 count) except -1
    cpdef int in_window(self, i64 count, list values) except -1
    @cython.locals(k=i64, stretch=i64)
    cdef void take_stretches(self, i64[::1] places, i64 count, i64 stretches) noexcept
    @cython.locals(head=i64, top=i64, k=i64, j=i64, use=i64)
    cpdef int near(self, i64 count, i64 first) except -1
    @cython.locals(k=i64)
    cdef i64 open(self, i64 constraint, i64 top, i64 count) noexcept
    cdef inline i64 reach(self, i64 place, i64 top) noexcept
