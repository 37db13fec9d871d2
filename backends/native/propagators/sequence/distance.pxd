cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.filter cimport SequenceFilter

cdef enum:
    _PROGRESS, _LONGEST, _SEEN_SIZE

cdef class Length(SequenceFilter):
    cdef i64 length, seen
    cdef i64[::1] direct, shortest

    @cython.locals(ways=i64[::1], progress=i64, width=i64, total=i64, longest=i64, with_e=i64)
    @cython.locals(gap=i64, k=i64)
    cdef bint propagate(self) except -1
