cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class ValueFlow(Propagator):
    cdef i64 count, universe, sink, width, stranded
    cdef i64[::1] counted, least, most, flow, match, via, toward, waiting
    cdef u64[::1] rows, row_source, has_room, is_short, has_spare, is_used, reached

    @cython.final
    cdef inline void classify(self, i64 v) noexcept
    @cython.final
    cdef void move(self, i64 i, i64 v) noexcept
    cdef bint repair(self) except -1
    @cython.final
    cdef inline void load_row(self, i64 i) noexcept
    @cython.final
    cdef bint place(self, i64 start) except -1
    @cython.final
    cdef bint expand(self, i64 i) noexcept
    @cython.final
    cdef bint fill(self, i64 needy) except -1
    cdef bint repair_then(self) except -1
    @cython.final
    cdef inline void unmatch_if_barred(self, i64 i) noexcept
    @cython.final
    cdef bint complete(self) except -1
