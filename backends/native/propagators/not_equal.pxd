cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _VARIABLE, _OFFSET, _TAG, _ENTRY_SIZE

cdef class NotEqual(Propagator):
    cdef i64 length, culprit
    cdef i64[::1] neighbours

    cpdef int add(self, i64 y, i64 offset) except -1
    @cython.locals(place=i64, i=i64)
    cdef bint propagate(self) except -1
    cdef i64 source(self, i64 hint) noexcept
    cdef void take_blame(self) noexcept
    @cython.locals(y=i64)
    cpdef int add_others(self, list ys) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
