cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE, i64
from cparena.backends.native.kernel.heap cimport Heap
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef i64 _UNLABELLED

cdef class ValueLoads(Propagator):
    cdef Heap heap
    cdef i64 z, total, harmless
    cdef i64[::1] values, slots, targets, slot_starts, starts, entering, steps, chosen, loads
    cdef i64[::1] alive, first_leaving, next_leaving, cursors, cheapest_gain, dearest_loss
    cdef i64[::1] components, depths, queue, finished

    @cython.final
    cdef inline i64 gain(self, i64 v) noexcept
    @cython.final
    cdef inline i64 loss(self, i64 v) noexcept
    @cython.final
    cdef inline i64 value_of(self, i64 slot) noexcept
    @cython.final
    cdef void choose(self, i64 arc) noexcept
    @cython.locals(best=i64, arc=i64)
    cdef bint propagate(self) except -1
    @cython.locals(v=i64, steepest=i64, most=i64)
    @cython.final
    cdef bint improve(self) noexcept
    @cython.locals(length=i64, descends=bint)
    @cython.final
    cdef bint shift_from(self, i64 origin) noexcept
    @cython.locals(labels=i64[::1], count=i64, v=i64)
    @cython.final
    cdef void label(self, bint forward) noexcept
    @cython.locals(done=i64, cursor=i64, arc=i64, w=i64)
    @cython.final
    cdef void flood(self, i64 count, bint forward, i64[::1] labels) noexcept
    @cython.locals(done=i64, height=i64, v=i64)
    @cython.final
    cdef void find_components(self) noexcept
    @cython.locals(apart=bint, has_reason=bint)
    @cython.final
    cdef bint filter(self, i64 slack) except -1
    @cython.final
    cdef int give_reason(self, i64 slack) except -1
