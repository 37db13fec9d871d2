cimport cython
from cparena.backends.checker.cells cimport i64

cdef enum:
    AT_LEAST, AT_MOST, EQUAL, DIFFERENT

cdef enum:
    _LOW, _HIGH, _FIRST, _COUNT, _LISTED, _MARKS, _VARIABLE_SIZE

cdef enum:
    _OWNER, _CELL, _OLD, _ENTRY_SIZE

cdef i64 _WIDEST

@cython.final
cdef class Domains:
    cdef i64[::1] cells, places, trail
    cdef readonly i64 count, trail_top
    cdef i64 top

    cdef long reserve(self, i64 count) except -1
    @cython.locals(k=i64)
    cpdef long declare(self, values) except -1
    cdef inline long place(self, i64 x) except -1
    cpdef long low(self, i64 x) except? -1
    cpdef long high(self, i64 x) except? -1
    cdef inline i64 value_at(self, i64 own, i64 rank) noexcept
    @cython.locals(first=i64, end=i64, middle=i64)
    cdef inline i64 rank_of(self, i64 own, i64 value) noexcept
    cdef inline bint is_removed(self, i64 own, i64 rank) noexcept
    cpdef bint has(self, i64 x, i64 value) except -1
    cpdef bint is_wide(self, i64 x) except -1
    @cython.locals(rank=i64)
    cpdef list values(self, i64 x)
    cpdef bint holds(self, i64 code, i64 value) except -1
    @cython.locals(x=i64, relation=i64, low=i64, high=i64)
    cpdef bint assume(self, i64 code, i64 value) except -1
    cpdef bint deny(self, i64 code, i64 value) except -1
    @cython.locals(first=i64, last=i64)
    cdef bint narrow(self, i64 x, i64 low, i64 high) except -1
    cdef inline int change(self, i64 x, i64 cell, i64 value) except -1
    cpdef void undo(self, i64 trail_top) noexcept
    cpdef void keep(self) noexcept
    @cython.locals(entry=i64)
    cpdef list changed(self)
