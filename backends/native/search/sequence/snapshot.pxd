cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.search.branchers cimport Brancher
from cparena.backends.native.propagators.sequence.route cimport Route
from cparena.backends.native.kernel.store cimport Store

@cython.final
cdef class Snapshot:
    cdef list routes
    cdef i64 count, length
    cdef i64[::1] starts, stops, times

    @cython.locals(rank=i64)
    cdef int take(self) except -1

cdef class Deepest(Brancher):
    cdef Snapshot snapshot, spare
    cdef bint active

    cdef i64 select(self) except -2
