cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.clauses cimport LITERALS
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.search.chooser cimport Chooser
from cparena.backends.native.search.conflict_driven cimport LearningSearch
from cparena.backends.native.search.neighbourhoods.choice cimport Choice

cdef enum:
    _FLAG, _TRUTH, _ONE, _OTHER, _ORDER_SIZE

cdef i64 _BATCHES, _VALUES, _CEILINGS, _ORDERS, _GUIDED

@cython.final
cdef class Repair:
    cdef LearningSearch search
    cdef Recorder store
    cdef Chooser chooser
    cdef Choice choice
    cdef i64[::1] terms, weights, orders, is_timed
    cdef i64 goal, sign
    cdef public i64 cost
    cdef readonly bint has_moved

    cpdef bint run(self, i64 pins, i64 most, i64 failures, bint follows_model) except -1
    cdef bint descend(self, i64 pause_at) except -1
    cdef bint limit_cost(self, i64 most) except -1
    @cython.locals(first=i64, end=i64, holds=bint)
    cdef bint pin(self, i64 pins, i64 most) except -1
    cdef bint pin_range(self, i64 first, i64 end, i64 pins) except -1
    cdef void pin_what_fits(self, i64 first, i64 end) except *
    @cython.locals(k=i64, order=i64, is_kept=bint)
    cdef bint pin_orders(self) except -1
    @cython.locals(k=i64)
    cdef bint demand_change(self) except -1
    cpdef int tidy(self) except -1
    cpdef list values(self)
