cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.clauses cimport GLUE, LITERALS, SIZE, USED, Clauses
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.learning.reasons cimport Reasons
from cparena.backends.native.kernel.recorder cimport Recorder

cdef enum:
    _STATE, _NEEDED, _LITERAL, _MARK_SIZE

cdef enum:
    _UNSEEN, _IN_CLAUSE, _IMPLIED, _NOT_IMPLIED

cdef i64 _LONG_LOG, _DEEPEST, _MOST_VALUES_TO_BUMP

@cython.final
cdef class Analysis:
    cdef Reasons reasons
    cdef Recorder store
    cdef Clauses clauses
    cdef i64[::1] marks, touched, learnt, atom_stamps, level_stamps
    cdef i64 touched_count, size, level, open_count, stamp, glue, jump_level, steps
    cdef i64 floor, first_event

    cdef inline i64 mark_of(self, i64 event) noexcept
    @cython.locals(event=i64, need=i64, place=i64)
    cdef bint analyse(self) except -1
    cdef inline int pace(self) except -1
    cdef int look_at_clock(self) except -1
    @cython.locals(glue=i64, count=i64, place=i64)
    cdef void refresh(self, i64 clause) noexcept
    cdef inline i64 level_of(self, i64 literal) noexcept
    @cython.locals(is_new=bint)
    cdef inline bint stamp_level(self, i64 level) noexcept
    @cython.locals(need=i64, place=i64, is_open=bint)
    cdef int absorb(self, i64 start) except -1
    cdef inline void touch(self, i64 event) noexcept
    cdef inline bint covers(self, i64 event, i64 value) noexcept
    cdef inline long bump(self, i64 event, i64 value, i64 literal) except -1
    cdef int add_hole(self, i64 literal) except -1
    cdef inline int append(self, i64 literal) except -1
    cdef long literal_of(self, i64 event) except -1
    @cython.locals(k=i64)
    cdef int conclude(self, i64 last) except -1
    @cython.locals(kept=i64, place=i64)
    cdef void drop_covered_holes(self) noexcept
    @cython.locals(need=i64, place=i64, value=i64, implied=bint)
    cdef bint is_implied(self, i64 event, i64 needed, i64 depth) except -1
    @cython.locals(later=i64)
    cdef bint is_passed(self, i64 event) noexcept
    @cython.locals(place=i64)
    cdef void measure(self) noexcept
