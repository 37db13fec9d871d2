cimport cython
from cparena.backends.checker.cells cimport Line, i64

cdef enum:
    _SIZE, _IS_DELETED, _NEXT, _SECOND_NEXT, _LITERALS

ctypedef unsigned long long u64

cdef u64 _WORD
cdef i64 _DELETION, _BRACKET

@cython.final
cdef class Drat:
    cdef Line line
    cdef i64[::1] is_true, watchers, trail, cells
    cdef i64 trail_top, processed, top, deleted
    cdef dict places
    cdef readonly bint is_refuted

    @cython.locals(k=i64)
    cpdef int take(self, list literals) except -1
    @cython.locals(is_deletion=bint)
    cpdef long run(self, const unsigned char[::1] text, i64 place) except -1
    @cython.locals(k=i64, number=i64)
    cdef int translate(self) except -1
    @cython.locals(k=i64, total=u64, mixed=u64)
    cdef u64 fingerprint(self) noexcept
    cdef inline void assign(self, i64 literal) noexcept
    @cython.locals(k=i64, is_open=bint)
    cdef int require_implied(self) except -1
    @cython.locals(line=Line, clause=i64, size=i64, k=i64)
    cdef void add(self) except *
    cdef inline void link(self, i64 clause, i64 side) noexcept
    @cython.locals(false=i64, watch=i64, clause=i64, side=i64, is_consistent=bint)
    cdef bint propagate(self) noexcept
    @cython.locals(false=i64, other=i64, k=i64)
    cdef inline bint visit(self, i64 clause, i64 side) noexcept
    @cython.locals(clause=i64)
    cdef int delete(self) except -1
    @cython.locals(old=i64[::1], literal=i64, places=list, number=i64, clause=i64, k=i64)
    cdef int collect(self) except -1
