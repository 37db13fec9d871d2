cimport cython
from cparena.backends.native.kernel.agenda cimport Agenda
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.events cimport ON_BOUNDS, ON_DOMAIN, ON_FIX, WATCHERS_END

cdef enum:
    _ORIGIN = 4
    _LISTED, _WORD_COUNT, _WEIGHT, _LOW, _HIGH, _SIZE, _BITS

cdef class Store(Agenda):
    cdef dict tables
    cdef readonly bint learns
    cdef public i64 tag
    cdef i64 hint
    cdef i64[::1] origin, listed, word_count, weight, low, high, size
    cdef u64[::1] bits

    cdef int refresh_views(self) except -1
    cpdef i64 new_range(self, i64 low, i64 high) except -1
    @cython.locals(low=i64, high=i64, position=i64, word_count=i64, scattered=bint)
    cpdef i64 new_variable(self, values) except -1
    @cython.final
    cdef i64 value_table(self, values) except -1
    cpdef i64 value_at(self, i64 x, i64 position) noexcept
    cpdef i64 position(self, i64 x, i64 value) noexcept
    @cython.locals(present=bint)
    cpdef bint contains(self, i64 x, i64 value) noexcept
    @cython.locals(window=u64)
    @cython.final
    cdef u64 common_bits(self, i64 x, i64 k, i64 y, i64 shift) noexcept
    cdef bint discard(self, i64 x, i64 k, u64 mask) except -1
    @cython.final
    cdef inline bint drop_bits(self, i64 x, i64 k, u64 mask) except -1
    cpdef bint remove(self, i64 x, i64 value) except -1
    @cython.locals(kept=u64)
    cpdef bint fix(self, i64 x, i64 value) except -1
    cpdef bint at_least(self, i64 x, i64 value) except -1
    cpdef bint at_most(self, i64 x, i64 value) except -1
    @cython.final
    cdef inline i64 first_word(self, i64 x) noexcept
    @cython.final
    cdef inline i64 last_word(self, i64 x) noexcept
    @cython.final
    cdef inline int clear(self, i64 x, i64 k, u64 lost) except -1
    @cython.final
    cdef inline void announce(self, i64 x) noexcept
    @cython.final
    cdef inline int set_range(self, i64 x, i64 low, i64 high) except -1
    @cython.final
    cdef i64 nth_value(self, i64 x, i64 rank) noexcept
    cpdef list values(self, i64 x)
    cpdef tuple extent(self, i64 x)
    @cython.locals(x=i64)
    cpdef list lows(self, list xs)
