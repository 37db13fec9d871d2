cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE_REAL, i64
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.search.sequence.insertions cimport InsertionBrancher
from cparena.backends.native.propagators.sequence.route cimport Route
from cparena.backends.native.search.sequence.snapshot cimport Snapshot

cdef i64 _LONGEST_STRING

@cython.final
cdef class Relaxation:
    cdef InsertionBrancher brancher
    cdef Xorshift random
    cdef i64 mark, left
    cdef i64[::1] marks, route_marks

    @cython.locals(_=i64)
    cdef int relax(self, Snapshot kept, i64 count, bint strings) except -1
    cdef inline void take(self, i64 e) noexcept
    @cython.locals(nearest=i64, owner=i64, least=double, apart=double, k=i64, number=i64)
    @cython.locals(first=i64, length=i64)
    cdef void take_strings(self, Snapshot kept, i64 seed) except *
    @cython.locals(k=i64)
    cdef bint rebuild(self, Snapshot kept) except -1
