cimport cython
from backends.native.bits cimport *
from backends.native.propagator cimport Propagator
from backends.native.store cimport Store

cdef bint keep_common(Store store, i64 x, i64 y) except -1
cdef bint make_equal(Store store, i64 x, i64 y) except -1
cdef bint intersect(Store store, i64 x, i64 y) noexcept

cdef class Equal(Propagator):
    cdef bint propagate(self) except -1

cdef class ElementOfVariables(Propagator):
    cdef i64 index, value
    cdef i64[::1] candidates

    cdef bint propagate(self) except -1
    @cython.final
    cdef bint keep_union(self, i64 count) except -1
