cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.randomness cimport Xorshift

cdef double _HUGE

@cython.final
cdef class Activity:
    cdef double[::1] scores
    cdef int[::1] heap, places
    cdef i64 size
    cdef double step, growth

    cdef int vary(self, i64 seed) except -1
    cdef int admit(self, i64 atom) except -1
    cdef void bump(self, i64 atom) noexcept
    cdef int age(self) except -1
    cdef void offer(self, i64 atom) noexcept
    cdef inline void rise(self, i64 atom, i64 place) noexcept
    @cython.locals(place=i64, child=i64, best=i64, last=i64)
    cdef i64 pop(self) noexcept
