cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class Cycle(Propagator):
    cdef bint may_skip
    cdef i64[::1] entered, reached, stack
    @cython.final
    cdef inline bint is_needed(self, i64 node) noexcept
    @cython.locals(count=i64, needed=i64, root=i64, node=i64)
    cdef bint propagate(self) except -1
    @cython.locals(height=i64, unreached=i64, has_reason=bint, node=i64, k=i64)
    @cython.final
    cdef bint skip_unreached(self, i64 root) except -1
    @cython.locals(head=i64, tail=i64, inside=i64)
    @cython.final
    cdef bint keep_chains_open(self, i64 needed) except -1
    @cython.locals(node=i64)
    @cython.final
    cdef int give_cut(self, i64 root) except -1
    @cython.locals(node=i64, outside=i64)
    @cython.final
    cdef void give_chain(self, i64 head, i64 tail) except *

cdef class InverseChannel(Propagator):
    cdef i64 count
    cdef bint propagate(self) except -1
    @cython.locals(i=i64, k=i64)
    @cython.final
    cdef bint follow(self, i64 own, i64 other) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *

cdef class ToDepot(Propagator):
    cdef i64[::1] ends
    @cython.final
    cdef inline i64 after(self, i64 stop) noexcept
    @cython.locals(count=i64, stop=i64, node=i64, end=i64)
    cdef bint propagate(self) except -1
    @cython.final
    cdef int give_chain(self, i64 head, i64 tail) except -1
