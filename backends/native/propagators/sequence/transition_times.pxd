cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.filter cimport SequenceFilter

cdef enum:
    _PROGRESS, _TIGHTNESS, _SEEN_SIZE

cdef enum:
    _STAMP, _KEY, _REST, _LATEST, _TOO_LATE, _ENTRY_SIZE

cdef i64 _MOST_TO_REACH, _CACHE_SIZE

cdef class TimeWindows(SequenceFilter):
    cdef i64 width, depth, threshold, seen, gaps, reach_count, candidate, stamp
    cdef bint caches
    cdef i64[::1] starts, durations, direct, shortest, times, departures, deadlines, to_reach, cache

    @cython.locals(unchanged=bint)
    cdef bint propagate(self) except -1
    @cython.final
    cdef inline i64 progress(self) noexcept
    @cython.locals(total=i64, k=i64)
    @cython.final
    cdef i64 tightness(self) noexcept
    @cython.final
    cdef inline i64 earliest(self, i64 e) noexcept
    @cython.final
    cdef inline i64 latest(self, i64 e) noexcept
    @cython.final
    cdef inline i64 duration(self, i64 e) noexcept
    @cython.final
    cdef inline i64 earliest_end(self, i64 e) noexcept
    @cython.final
    cdef inline i64 travel(self, i64 a, i64 b) noexcept
    @cython.locals(rank=i64, arrival=i64, end=i64)
    @cython.final
    cdef bint update_time_windows(self) except -1
    @cython.locals(k=i64, gap=i64, fits=bint, start=i64, arrival=i64)
    @cython.final
    cdef bint update_insertions(self) except -1
    @cython.locals(k=i64, count=i64, place=i64)
    @cython.final
    cdef bint filter_by_paths(self) except -1
    @cython.locals(candidate=i64, key=i64, entry=i64)
    @cython.final
    cdef bint feasible_path(self, i64 last, i64 gap, i64 rest, i64 time, i64 depth) except -1
    @cython.locals(fresh=bint)
    @cython.final
    cdef inline bint is_cached(self, i64 entry, i64 key, i64 rest) noexcept
    @cython.locals(k=i64, leaving=i64)
    @cython.final
    cdef bint extend_path(self, i64 last, i64 gap, i64 rest, i64 time, i64 depth) except -1
