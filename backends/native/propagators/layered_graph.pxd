cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _SOURCES, _TARGETS, _VALUES, _NARROW

cdef enum:
    _NODE_MASK = 0xFFFFF
    _TARGET_SHIFT = 20
    _POSITION_SHIFT = 40

@cython.locals(node=i64)
cdef i64 new_nodes(Store store, i64 count) except -1

cdef class Layer(Propagator):
    cdef i64 live_count, sources, targets, source_words, target_words
    cdef i64 previous_ticket, next_ticket
    cdef Layer before
    cdef i64[::1] arcs
    cdef list chain
    cdef u64[::1] scratch, leading_on, entered, allowed

    cdef int attach(self, i64 number) except -1
    cdef bint propagate(self) except -1
    @cython.locals(source=i64, target=i64)
    @cython.final
    cdef i64 sweep(self) noexcept
    @cython.locals(used_values=u64, used_sources=u64, used_targets=u64, alive=u64, count=i64)
    @cython.final
    cdef i64 sweep_narrow(self) noexcept
    @cython.final
    cdef inline int keep_nodes(self, i64 nodes, i64 offset, i64 word_count, i64 neighbour) except -1
    @cython.locals(following=Layer, layer=Layer, first=Layer, i=i64)
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
    @cython.final
    cdef void allow(self, i64 value, bint is_assumed) noexcept
    @cython.final
    cdef inline bint leads_on(self, i64 node) noexcept
    @cython.final
    cdef void find_leading_on(self, Layer following) noexcept
    @cython.locals(i=i64, k=i64, is_cut=bint, goes_on=bint, is_entered=bint, target=i64)
    @cython.final
    cdef bint cut_paths(self, Layer following, bint is_assumed) except -1
