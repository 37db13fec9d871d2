cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE_REAL, i64
from cparena.backends.native.kernel.randomness cimport Xorshift

cdef enum:
    LEFT_OUT, _INT_COLUMNS

cdef enum:
    LENGTH, _REAL_COLUMNS

cdef class Plan:
    cdef readonly i64 request_count, stop_count, route_count, node_count
    cdef public double skip_rate, penalty
    cdef public bint is_optional
    cdef double runner_up
    cdef Xorshift random
    cdef object int_buffer, real_buffer
    cdef i64[::1] first_stops, request_of, ints, next, previous, route_of
    cdef double[::1] reals

    cpdef i64 left_out(self) noexcept
    cpdef double length(self) noexcept
    @cython.final
    cdef inline double cost(self) noexcept
    @cython.final
    cdef inline i64 start_of(self, i64 route) noexcept
    cpdef bint is_served(self, i64 request) noexcept
    @cython.final
    cdef inline void link(self, i64 stop, i64 after) noexcept
    @cython.final
    cdef inline void unlink(self, i64 stop) noexcept
    @cython.final
    cdef inline bint skips(self) noexcept
    @cython.final
    cdef void cross(self, i64 a, i64 b) noexcept
    cpdef double cheapest(self, i64 request, double limit) except? -1
    cpdef bint insert(self, i64 request) except -1
    cpdef int remove(self, i64 request) except -1
    cpdef bint settle(self) except -1
    cdef bint regroup(self, i64 stop, i64 other) except -1
    cdef bint is_valid(self) except -1
