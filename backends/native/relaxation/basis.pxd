cimport cython
from cparena.backends.native.kernel.bits cimport *

cdef double _TINY

@cython.final
cdef class Basis:
    cdef i64 column_count, size, room, steps
    cdef i64[::1] place, columns, rows, nonzero
    cdef double[::1] inverse, across, down

    @cython.locals(old=double[::1], c=i64, r=i64)
    cdef int make_room(self, i64 room) except -1
    @cython.locals(variable=i64)
    cdef int admit(self, i64 variable_count) except -1
    cdef void clear(self) noexcept
    cdef inline bint is_basic(self, i64 variable) noexcept
    cdef void add_across(self, i64 c, double factor) noexcept
    cdef void add_down(self, i64 r, double factor) noexcept
    @cython.locals(c=i64, r=i64, k=i64)
    cdef int exchange(self, i64 leaving, i64 entering, double pivot) except -1
    @cython.locals(count=i64, c=i64, r=i64, k=i64, factor=double, entry=double)
    cdef int eliminate(self, double pivot) except -1
    @cython.locals(k=i64)
    cdef void close_gaps(self, i64 c, i64 r) noexcept
