cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.heap cimport Heap
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class EditDistance(Propagator):
    cdef Heap heap
    cdef i64 z, length, state_count, substitution, insertion, deletion
    cdef i64[::1] values, symbols, sources, targets, starts, neighbours, before, after, prices
    cdef i64[::1] is_needed
    cdef u64[::1] kept
    cdef bint has_reason

    cdef bint propagate(self) except -1
    @cython.final
    cdef void step(
        self, i64[::1] table, i64 i, i64 known, i64 wanted, i64[::1] origins, i64[::1] ends
    ) noexcept
    @cython.locals(k=i64)
    @cython.final
    cdef void insert(self, i64[::1] table, i64 layer, i64 side) noexcept
    @cython.locals(k=i64)
    @cython.final
    cdef void filter(self, i64 i) except *
    @cython.final
    cdef int give_reason(self, i64 slack) except -1
