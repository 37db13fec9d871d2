from cparena.backends.native.kernel.bits cimport i64

cdef class Witness:
    cdef void root_change(self, i64 x, i64 relation, i64 value, i64 cause) except *
    cdef void root_failure(self) except *
    cdef long added_clause(self, i64 size) except -1
    cdef void begin(self) noexcept
    cdef void reason(self, i64 event, i64 value, i64 start) except *
    cdef long learnt(self, i64[::1] literals, i64 size) except -1
    cdef void reduced(self) except *
    cdef void lost_track(self) except *
    cdef void open_sum(self) except *
    cdef void add_row(self, i64 tag, i64 times) except *
