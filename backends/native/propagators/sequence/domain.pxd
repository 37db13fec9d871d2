cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.store cimport Store

cdef i64 _ON_INSERT, _ON_REQUIRE, _ON_EXCLUDE, _ON_LOST_INSERT, _ANY_WATCHER, _WATCHER_CELLS
cdef i64 _REQUIRED, _NOT_EXCLUDED, _OPEN, _CHANGES, _IRREGULAR

@cython.final
cdef class SequenceDomain:
    cdef Store store
    cdef readonly i64 ends
    cdef public bint trusts_triangle
    cdef i64 state, watchers, links, counts
    cdef i64[::1] flags, elements, element_places, open, open_places, order, ranks
    cdef int[::1] predecessors, places

    cpdef int watch(self, i64 event, i64 ticket) except -1
    cdef inline int changed(self, i64 event) except -1
    cdef inline i64 changes(self) noexcept
    cdef inline i64 open_count(self) noexcept
    cdef inline i64 required_count(self) noexcept
    cdef inline i64 possible_count(self) noexcept
    cpdef bint is_regular(self) noexcept
    cpdef bint is_bound(self) noexcept
    cpdef bint is_open(self, i64 e) noexcept
    cpdef bint is_member(self, i64 e) noexcept
    cpdef bint is_required(self, i64 e) noexcept
    cpdef bint is_excluded(self, i64 e) noexcept
    cpdef bint is_possible(self, i64 e) noexcept
    cpdef i64 next_member(self, i64 e) noexcept
    cdef inline bint has_pair(self, i64 e, i64 p) noexcept
    cpdef bint can_insert(self, i64 e, i64 p) noexcept
    cpdef bint require(self, i64 e) except -1
    cpdef bint exclude(self, i64 e) except -1
    cpdef bint insert(self, i64 e, i64 p) except -1
    cpdef bint remove_insert(self, i64 e, i64 p) except -1
    cdef int rule_out(self, i64 e, i64 p) except -1
    @cython.locals(row=i64, last=i64)
    cdef inline int drop(self, i64 e, i64 p) except -1
    cdef inline void move(self, i64 e, i64 place) noexcept
    cdef inline int close(self, i64 e) except -1
    @cython.locals(k=i64)
    cdef int follow_flags(self) except -1
    @cython.locals(gaps=i64)
    cdef i64 list_members(self) noexcept
    cdef bint may_follow(self, i64 e, i64 p) except -1
    @cython.locals(k=i64, later=i64)
    cdef bint follows_through_others(self, i64 e, i64 p) except -1
