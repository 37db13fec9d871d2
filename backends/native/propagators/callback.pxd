from backends.native.bits cimport *
from backends.native.propagator cimport Propagator
from backends.native.store cimport Store

cdef class Callback(Propagator):
    cdef object run

    cdef bint propagate(self) except -1
