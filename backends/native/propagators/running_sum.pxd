cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.propagators.linear cimport LinearRange

cdef enum:
    _FIRST

cdef class RunningSum(LinearRange):
    cdef i64[::1] widths
    cdef i64 rooms

    @cython.locals(i=i64, rooms=i64)
    cdef int attach(self, i64 number) except -1
    @cython.locals(first=i64, end=i64, widest=i64, i=i64)
    cdef bint propagate(self) except -1
