cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.propagators.compact_table cimport Supports

cdef class SmallTable(Propagator):
    cdef Supports supports

    @cython.locals(live=u64, rows=u64, word=u64, lost=u64, unfixed=i64)
    cdef bint propagate(self) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
