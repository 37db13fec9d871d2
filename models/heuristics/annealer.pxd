cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.models.heuristics.plan cimport LEFT_OUT, LENGTH, Plan

cdef double _STRING_RATE

@cython.final
cdef class Saved:
    cdef Plan plan
    cdef double cost
    cdef i64[::1] ints
    cdef double[::1] reals

    cpdef int store(self) except -1
    cpdef int restore(self) except -1

@cython.final
cdef class Annealer:
    cdef Plan plan
    cdef Xorshift random
    cdef readonly Saved current, best
    cdef readonly i64 iterations, improvements
    cdef i64 degree, most_removed, longest_string, most_waiting, pooled
    cdef double regret_rate, regroup_rate
    cdef bint debug
    cdef i64[::1] neighbours, pool, marks
    cdef double[::1] difficulty, keys

    @cython.locals(_=i64, threshold=double)
    cpdef int run(self, i64 count, double temperature) except -1
    @cython.locals(shorter=bint)
    cdef bint beats_best(self) noexcept
    cdef inline bint add_to_pool(self, i64 request) noexcept
    @cython.locals(row=i64, left=i64, longest=i64, waiting=i64, k=i64, request=i64)
    cdef bint ruin(self) except -1
    @cython.locals(_=i64, taken=i64)
    cdef i64 take_string(self, i64 stop, i64 length) noexcept
    @cython.locals(by_regret=bint, weight=double, room=double, k=i64, chosen=i64)
    cdef bint recreate(self, double threshold) except -1
