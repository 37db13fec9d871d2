cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.propagators.tasks cimport Tasks, sort_by

cdef class Disjunctive(Tasks):
    cdef i64 first
    cdef i64[::1] orders, completions
    @cython.locals(i=i64)
    cdef bint apply_rules(self) except -1
    @cython.locals(end=i64, latest=i64, opening=i64, last=i64, k=i64)
    @cython.final
    cdef bint follow_predecessors(self, i64 i) except -1
    @cython.locals(end=i64, last_start=i64, opening=i64, k=i64)
    @cython.final
    cdef bint not_last(self, i64 i) except -1
    @cython.final
    cdef inline bint is_due(self, i64 i, i64 deadline) noexcept
    @cython.locals(work=i64, completion=i64, earlier=i64, start=i64, k=i64)
    @cython.locals(opening=i64, earlier_opening=i64, first=i64)
    @cython.final
    cdef bint find_edges(self, i64 deadline) except -1
    @cython.final
    cdef inline bint starts_before(self, i64 j, i64 i, i64 time) noexcept
    @cython.locals(j=i64)
    @cython.final
    cdef int give_block(self, i64 i, i64 opening, i64 time) except -1
    @cython.locals(j=i64)
    @cython.final
    cdef int give_due(self, i64 opening, i64 deadline) except -1
