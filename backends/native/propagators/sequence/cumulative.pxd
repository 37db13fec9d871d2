cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.filter cimport SequenceFilter

cdef class LoadProfile(SequenceFilter):
    cdef i64 capacity, gaps
    cdef bint filtering
    cdef i64[::1] partners, loads, is_start, at, across, nearest

    @cython.locals(k=i64)
    cdef bint propagate(self) except -1
    @cython.locals(k=i64)
    @cython.final
    cdef bint keep_together(self) except -1
    @cython.locals(rank=i64, step=i64, gap=i64)
    @cython.final
    cdef bint build_profile(self) except -1
    @cython.final
    cdef inline void carry(self, i64 first, i64 last, i64 load) noexcept
    @cython.locals(room=i64, first=i64, last=i64, gap=i64)
    @cython.final
    cdef int filter_half_inserted(self, i64 e) except -1
    @cython.locals(room=i64, gap=i64, can_close=bint, can_open=bint, needed=bint)
    @cython.final
    cdef int filter_not_inserted(self, i64 start, i64 end) except -1
    @cython.locals(k=i64)
    @cython.final
    cdef bint can_follow_any(self, i64 e) noexcept
