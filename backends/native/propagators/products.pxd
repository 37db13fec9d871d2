cimport cython
from backends.native.bits cimport *
from backends.native.propagator cimport Propagator
from backends.native.store cimport Store

cdef bint within(Store store, i64 x, i64 low, i64 high) except -1
cdef bint outside_zero(Store store, i64 x, i64 gap) except -1
@cython.locals(root=i64)
cdef i64 square_root(i64 square) noexcept

cdef class Bounding(Propagator):
    cdef bint propagate(self) except -1
    @cython.locals(total=i64)
    cdef i64 width(self) noexcept
    cdef bint narrow(self) except -1

cdef class Multiplication(Bounding):
    @cython.locals(x=i64, y=i64, z=i64, a=i64, b=i64, c=i64, d=i64)
    cdef bint narrow(self) except -1
    @cython.locals(low=i64, high=i64, corner=i64, divisor=i64)
    @cython.final
    cdef bint divide(self, i64 x, i64 y, i64 z) except -1

cdef class Square(Bounding):
    @cython.locals(x=i64, z=i64, nearest=i64, farthest=i64)
    cdef bint narrow(self) except -1

cdef class Magnitude(Bounding):
    @cython.locals(x=i64, z=i64, nearest=i64)
    cdef bint narrow(self) except -1

cdef class Quotient(Bounding):
    @cython.locals(x=i64, y=i64, z=i64)
    cdef bint narrow(self) except -1
