cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef bint keep_common(Store store, i64 x, i64 y, i64 shift) except -1
cdef bint make_equal(Store store, i64 x, i64 y, i64 shift) except -1
cdef bint intersect(Store store, i64 x, i64 y) noexcept

cdef class Equal(Propagator):
    cdef i64 shift

    cdef bint propagate(self) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *

cdef class ElementOfVariables(Propagator):
    cdef i64 index, value
    cdef i64[::1] candidates

    cdef bint propagate(self) except -1
    @cython.final
    cdef bint keep_union(self, i64 count) except -1
    @cython.final
    cdef bint keep_bounds(self, i64 count) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef bint always_agrees(self, i64 entry, i64 relation, i64 value) noexcept
    @cython.locals(x=i64, y=i64)
    @cython.final
    cdef int need_apart(self, i64 entry) except -1
