cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class Extreme(Propagator):
    cdef i64 z, sign
    @cython.final
    cdef inline i64 least(self, i64 x) noexcept
    @cython.final
    cdef inline i64 most(self, i64 x) noexcept
    @cython.final
    cdef inline bint lift(self, i64 x, i64 least) except -1
    @cython.final
    cdef inline bint cap(self, i64 x, i64 most) except -1
    @cython.locals(sure=i64, possible=i64, reaching=i64, last=i64)
    cdef bint propagate(self) except -1
    @cython.locals(i=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef inline i64 least_then(self, i64 x) noexcept
    @cython.final
    cdef inline i64 most_then(self, i64 x) noexcept
    @cython.final
    cdef inline int need_least(self, i64 x, i64 least) except -1
    @cython.final
    cdef inline int need_most(self, i64 x, i64 most) except -1
