cimport cython
from cparena.backends.native.kernel.bits cimport i64

@cython.final
cdef class Heap:
    cdef i64 size
    cdef i64[::1] items, places, keys

    cdef void offer(self, i64 item, i64 key) noexcept
    cdef i64 least_key(self) noexcept
    @cython.locals(place=i64, child=i64)
    cdef i64 pop(self) noexcept
    cdef void clear(self) noexcept
