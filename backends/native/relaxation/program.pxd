cimport cython
from cparena.backends.native.kernel.bits cimport *

@cython.final
cdef class Program:
    cdef readonly i64 column_count, row_count
    cdef i64[::1] starts, least, most, columns, weights, column_starts, rows
    cdef double[::1] reach, column_scale, row_scale, magnitude, scaled, scaled_by_column

    @cython.locals(column=i64, weight=i64, end=i64, entry=i64, largest=double, magnitude=double)
    cpdef int add_row(self, terms, i64 least, i64 most) except -1
    @cython.locals(ends=i64[::1], entry=i64, column=i64, row=i64)
    cpdef int index_columns(self) except -1
    cpdef tuple row(self, i64 row)
