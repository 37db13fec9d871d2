from cparena.backends.native.bits cimport *
from cparena.backends.native.propagator cimport Propagator
from cparena.backends.native.store cimport Store

cdef class Callback(Propagator):
    cdef object run

    cdef bint propagate(self) except -1
