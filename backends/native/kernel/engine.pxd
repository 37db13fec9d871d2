cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.clauses cimport Clauses
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.kernel.agenda cimport TICKET_NUMBER

cdef enum:
    _TICKET, _DEPTH, _LATE_SIZE

cdef i64 _PATIENCE, _PATIENCE_EACH

@cython.final
cdef class Engine:
    cdef readonly Store store
    cdef readonly i64 propagations
    cdef readonly Clauses clauses
    cdef bint is_refuted
    cdef public bint weighs_failures, spares_redundant
    cdef readonly list propagators
    cdef i64 steps_between_looks, steps_to_look, late_size, fixpoint_start, slow_at
    cdef public object on_slow_fixpoint
    cdef double last_look
    cdef i64[::1] late

    cpdef int post(self, Propagator propagator) except -1
    cpdef int discard(self, Propagator propagator) except -1
    cpdef int backtrack(self, i64 depth) except -1
    cpdef bint settle_root(self) except -1
    cpdef bint fixpoint(self) except -1
    cdef bint logged_fixpoint(self, Clauses clauses) except -1
    cdef inline i64 patience(self) noexcept
    cdef int report_slowness(self) except -1
    cdef int look_at_clock(self) except -1
