cimport cython
from cparena.backends.native.kernel.bits cimport i64

cdef i64 _WORD

@cython.final
cdef class Xorshift:
    cdef i64 state

    @cython.locals(state=i64)
    cdef inline i64 advance(self) noexcept
    cdef i64 below(self, i64 count) noexcept
    cdef i64 remainder(self, i64 count) noexcept
    cdef double uniform(self) noexcept
