cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef bint within(Store store, i64 x, i64 low, i64 high) except -1
cdef bint outside_zero(Store store, i64 x, i64 gap) except -1
@cython.locals(root=i64)
cdef i64 square_root(i64 square) noexcept

cdef class Bounding(Propagator):
    cdef bint propagate(self) except -1
    @cython.locals(total=i64)
    cdef i64 width(self) noexcept
    cdef bint narrow(self) except -1
    cdef bint is_natural(self) noexcept
    cdef int need_bound(self, i64 x, i64 relation) except -1
    cdef int explain_product(self, i64 product, i64 x, i64 relation) except -1

cdef class Multiplication(Bounding):
    @cython.locals(x=i64, y=i64, z=i64, a=i64, b=i64, c=i64, d=i64)
    cdef bint narrow(self) except -1
    @cython.locals(low=i64, high=i64, corner=i64, divisor=i64)
    @cython.final
    cdef bint divide(self, i64 x, i64 y, i64 z) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *

cdef class Even(Bounding):
    @cython.locals(base=i64, z=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *

cdef class Square(Even):
    @cython.locals(x=i64, z=i64, nearest=i64, farthest=i64)
    cdef bint narrow(self) except -1

cdef class Magnitude(Even):
    @cython.locals(x=i64, z=i64, nearest=i64)
    cdef bint narrow(self) except -1

cdef class Quotient(Bounding):
    @cython.locals(x=i64, y=i64, z=i64)
    cdef bint narrow(self) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
