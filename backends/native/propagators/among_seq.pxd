cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class RunningTotals(Propagator):
    cdef i64 least, most, width, mark, count
    cdef i64[::1] totals, raised, marks, lifted_by

    cdef bint propagate(self) except -1
    @cython.final
    cdef bint can_flip(self, i64 i) noexcept
    @cython.final
    cdef inline void lift(self, i64 k, i64 by) noexcept
    @cython.final
    cdef void give_reason(self, i64 i) except *
