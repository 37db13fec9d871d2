from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class Callback(Propagator):
    cdef object run

    cdef bint propagate(self) except -1
