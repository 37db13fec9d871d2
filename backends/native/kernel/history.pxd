cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.kernel.witness cimport Witness

cdef enum:
    _EVENTS, _REASONS, _LEVEL_SIZE

cdef enum:
    _BOOKMARKS = 4093

cdef class History(Store):
    cdef i64[::1] notes, pool, events, reasons, levels, bookmarks
    cdef u64[::1] values_then, unwanted
    cdef i64 pool_top, reason_top, moment, full_from, cause, reasoner
    cdef public Witness witness
    cdef readonly i64 event_top
    cdef public i64 log_limit
    cdef readonly bint forgets

    @cython.final
    cdef i64 reserve(self, i64 count) except -1
    cpdef i64 new_range(self, i64 low, i64 high) except -1
    cpdef i64 new_variable(self, values) except -1
    cdef i64 open_notes(self, i64 x) except -1
    @cython.final
    cdef void note_root(self, i64 x) noexcept
    cpdef int push(self) except -1
    cpdef int pop(self) except -1
    @cython.final
    cdef inline i64 first_event_above(self, i64 depth) noexcept
    @cython.final
    cdef i64 record(self, i64 x, i64 relations, i64 value, i64 old, i64 cause) except -2
    cpdef bint root_has(self, i64 x, i64 value) noexcept
    @cython.final
    cdef inline u64 root_word(self, i64 x, i64 k) noexcept
    @cython.final
    cdef i64 low_then(self, i64 x) noexcept
    @cython.final
    cdef i64 high_then(self, i64 x) noexcept
    @cython.final
    cdef i64 bound_then(self, i64 note, i64 event) noexcept
    @cython.locals(is_own=bint)
    @cython.final
    cdef inline i64 bookmark(self, i64 note, i64 otherwise) noexcept
    @cython.final
    cdef bint is_fixed_then(self, i64 x) noexcept
    @cython.final
    cdef bint has_then(self, i64 x, i64 value) noexcept
    @cython.final
    cdef void load_values_then(self, i64 x) noexcept
    @cython.locals(sign=i64)
    @cython.final
    cdef inline i64 event_of(self, i64 x, i64 relation, i64 value) noexcept
    @cython.final
    cdef inline int add_need(self, i64 event, i64 relation, i64 value, i64 literal) except -1
    cpdef int open_reason(self, i64 number) except -1
    cpdef int close_reason(self) except -1
    cpdef i64 running_propagator(self) noexcept
    @cython.final
    cdef int need_low(self, i64 x, i64 value) except -1
    @cython.locals(literal=i64)
    @cython.final
    cdef int need_high(self, i64 x, i64 value) except -1
    @cython.final
    cdef int need_value(self, i64 x, i64 value) except -1
    @cython.final
    cdef int need_absent(self, i64 x, i64 value) except -1
    cpdef int need(self, i64 x, i64 relation, i64 value) except -1
    @cython.final
    cdef void clear_unwanted(self, i64 x) noexcept
    @cython.locals(first=i64, last=i64, below=i64, above=i64, position=i64, allowed=u64, word=u64)
    @cython.final
    cdef void need_none_unwanted(self, i64 x) except *
    @cython.final
    cdef void need_domain(self, i64 x) except *
