cimport cython
from cparena.backends.native.kernel.bits cimport i64, u64

cdef i64 _SPACE, _MINUS, _ZERO, _NEWLINE, _LONGEST_NUMBER

@cython.final
cdef class Lines:
    cdef unsigned char[::1] text
    cdef i64 top, whole

    cdef int begin(self, i64 mark) except -1
    cdef inline int make_room(self) except -1
    @cython.locals(top=i64, rest=u64, power=u64)
    cdef int put(self, i64 number) except -1
    cdef void end(self) noexcept
    cpdef bytes take(self)
