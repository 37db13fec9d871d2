cimport cython

ctypedef long long i64

cdef i64 _LARGEST_TENTH, _LINES_BETWEEN_LOOKS, _NEWLINE, _SPACE, _MINUS, _ZERO

@cython.final
cdef class Line:
    cdef i64[::1] numbers
    cdef i64 count
    cdef readonly object watch
    cdef public i64 done

    @cython.locals(is_negative=bint, start=i64, number=i64)
    cdef long read(self, const unsigned char[::1] text, i64 place) except -1
