from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class UnitPropagation(Propagator):
    cdef i64[::1] wanted

    cdef bint propagate(self) except -1

cdef class Channel(Propagator):
    cdef i64[::1] values

    cdef bint propagate(self) except -1

cdef class ValueTest(Propagator):
    cdef i64 flag, truth, x, value
    cdef bint propagate(self) except -1
