cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain

cdef class SequenceFilter(Propagator):
    cdef SequenceDomain domain
    cdef list events

    cdef int attach(self, i64 number) except -1

cdef class Link(SequenceFilter):
    cdef public bint writes_successors
    cdef i64[::1] successors, witnesses

    @cython.locals(k=i64, e=i64)
    cdef bint propagate(self) except -1
    @cython.final
    cdef bint has_place(self, i64 e) except -1
