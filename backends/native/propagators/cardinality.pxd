cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.propagators.value_flow cimport ValueFlow

cdef enum:
    _DECIDED, _TAKEN, _STATE_SIZE

cdef class FlowCardinality(ValueFlow):
    cdef i64[::1] slot, path
    cdef u64[::1] sets, below, touched, unvisited, stack

    cdef bint propagate(self) except -1
    @cython.final
    cdef void build_graph(self) noexcept
    @cython.locals(escapes=u64, depth=i64)
    @cython.final
    cdef void find_components(self, i64 node) noexcept
    @cython.locals(unused=u64)
    @cython.final
    cdef inline void close_component(self, i64 frame) noexcept
    @cython.locals(aligned=bint)
    @cython.final
    cdef inline int prune(self, i64 i) except -1
    @cython.locals(is_full=bint, k=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef inline bint is_reached(self, i64 v) noexcept
    @cython.locals(room=u64, progress=bint, k=i64)
    @cython.final
    cdef bint reach_from(self, i64 v) noexcept
    @cython.final
    cdef int need_inside(self, i64 x, bint is_full) except -1

cdef class Occurrences(Propagator):
    cdef i64 value, counter, state

    cdef bint propagate(self) except -1
    @cython.locals(counts_takers=bint)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
