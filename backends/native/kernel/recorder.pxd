cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.literals cimport Literals
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _ROOMS, _FACTOR, _NEXT_TERM, _TERM_SIZE

cdef class Recorder(Literals):
    cdef i64 failed_variable, failed_relation, failed_value

    @cython.final
    cdef inline bint fail(self, i64 x, i64 relation, i64 value) noexcept
    @cython.final
    cdef long new_sum(self, i64 ticket) except -1
    @cython.final
    cdef int add_to_sum(self, i64 x, i64 weight, i64 rooms) except -1
    @cython.locals(room=i64)
    @cython.final
    cdef int update_sums(self, i64 x, i64 change) except -1
    cpdef bint make_true(self, i64 literal) except -1
    cpdef bint at_least(self, i64 x, i64 value) except -1
    cpdef bint at_most(self, i64 x, i64 value) except -1
    cpdef bint fix(self, i64 x, i64 value) except -1
    cpdef bint remove(self, i64 x, i64 value) except -1
    cdef bint discard(self, i64 x, i64 k, u64 mask) except -1
    @cython.final
    cdef inline int raise_low(self, i64 x, i64 value, i64 claim) except -1
    @cython.final
    cdef inline int lower_high(self, i64 x, i64 value, i64 claim) except -1
    @cython.final
    cdef inline int set_flag(self, i64 x, i64 value, i64 relations) except -1
    @cython.final
    cdef int punch(self, i64 x, i64 k, u64 lost) except -1
    @cython.final
    cdef inline int record_consequences(self, i64 x, i64 low, i64 high) except -1
    @cython.final
    cdef inline int record_bounds(self, i64 x, i64 low, i64 high, i64 cause) except -1
    @cython.final
    cdef inline int record_value(self, i64 x, i64 cause) except -1
    @cython.final
    cdef inline int record_low(self, i64 x, i64 old, i64 value, i64 claim, i64 cause) except -1
    @cython.final
    cdef inline int record_high(self, i64 x, i64 old, i64 value, i64 claim, i64 cause) except -1
