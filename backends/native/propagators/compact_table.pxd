cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _SIZE, _WORDS

@cython.final
cdef class Supports:
    cdef readonly i64 row_count, width
    cdef readonly i64[::1] offsets
    cdef readonly u64[::1] masks
    cdef i64[::1] open_rows
    cdef int[::1] positions

    cdef int mark(self, Store store, xs, rows) except -1
    @cython.locals(is_known=bint, position=i64, kept=i64, k=i64)
    cdef void explain(self, Recorder past, i64[::1] xs, i64 x, i64 value) except *
    @cython.locals(slot=i64, count=i64, w=i64, word=u64)
    cdef inline i64 open_rows_of(self, Recorder past, i64[::1] xs, i64 x, i64 value) noexcept
    @cython.locals(position=i64)
    cdef inline bint is_in_root(self, Recorder past, i64[::1] xs, i64 row) noexcept

cdef class CompactTable(Propagator):
    cdef i64 width, live, live_count, steps
    cdef bint lost_rows
    cdef Supports supports
    cdef i64[::1] offsets, residues, order, seen
    cdef u64[::1] masks, scratch

    @cython.locals(unfixed=i64, changed=i64, spared=i64)
    cdef bint propagate(self) except -1
    @cython.final
    cdef bint cut_off(self, i64 column) except -1
    @cython.locals(by_loss=bint)
    @cython.final
    cdef bint drop_rows(self, i64 column, i64 known) except -1
    @cython.final
    cdef int drop_values(self, i64 column) except -1
    @cython.final
    cdef inline int remember(self, i64 column) except -1
    cdef void explain(self, i64 x, i64 relation, i64 value, i64 hint) except *
