cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.filter cimport SequenceFilter

cdef class AtEnd(SequenceFilter):
    cdef i64 element
    cdef bint last

    @cython.locals(k=i64, outer=i64)
    cdef bint propagate(self) except -1

cdef class Ordered(SequenceFilter):
    cdef i64 first, second

    @cython.locals(gap=i64)
    cdef bint propagate(self) except -1
