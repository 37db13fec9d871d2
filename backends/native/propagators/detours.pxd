cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class OpenDetours(Propagator):
    cdef i64[::1] flags, truths, places, starts, supports

    @cython.final
    @cython.locals(literal=i64, x=i64)
    cdef inline bint has(self, i64 place, bint truth) noexcept
    @cython.final
    @cython.locals(end=i64, place=i64)
    cdef bint is_supported(self, i64 demand) noexcept
    @cython.locals(demand=i64, first=i64, literal=i64, is_due=bint, is_barred=bint)
    cdef bint propagate(self) except -1
    @cython.locals(first=i64, place=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    @cython.locals(literal=i64, x=i64, wanted=i64)
    cdef bint needs(self, i64 place, bint truth) except -1
