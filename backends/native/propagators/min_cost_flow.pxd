cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE, i64
from cparena.backends.native.kernel.heap cimport Heap
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef class MinCostFlow(Propagator):
    cdef Heap heap
    cdef i64 z, harmless, total, drift, mark, settled_count
    cdef i64[::1] pair_slots, pair_values, tie_slots, tie_pairs, unsupported, any_value
    cdef i64[::1] heads, costs, room, starts, edges, excess, pivot_starts, pivot_arcs
    cdef i64[::1] potentials, distances, arrivals, marks, settled

    cdef bint propagate(self) except -1
    @cython.final
    cdef inline i64 reduced_cost(self, i64 edge) noexcept
    @cython.final
    cdef inline void push(self, i64 edge, i64 units) noexcept
    @cython.final
    cdef void reset_potentials(self) noexcept
    @cython.locals(edge=i64)
    @cython.final
    cdef void follow_domains(self) noexcept
    @cython.locals(k=i64, distance=i64)
    @cython.final
    cdef i64 explore(self, i64 origin, i64 backward, i64 radius) noexcept
    @cython.final
    cdef bint augment(self, i64 origin) noexcept
    @cython.locals(k=i64, explored=bint, has_reason=bint)
    @cython.final
    cdef bint filter(self, i64 slack) except -1
    @cython.final
    cdef inline bint is_in_doubt(self, i64 arc) noexcept
    @cython.final
    cdef inline void support(self, i64 arc) noexcept
    @cython.final
    cdef int give_reason(self, i64 slack) except -1
    @cython.locals(leaves=bint)
    @cython.final
    cdef int give_cut(self) except -1
    @cython.final
    cdef inline int need_if_closed(self, i64 arc) except -1
