cimport cython
from cparena.backends.native.kernel.bits cimport INFINITE, i64
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.backends.native.search.branchers cimport Brancher
from cparena.backends.native.propagators.sequence.domain cimport SequenceDomain
from cparena.backends.native.propagators.sequence.route cimport Route
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _ROUTE, _ELEMENT, _AFTER, _PARTNER, _PARTNER_AFTER, _SCORE, _FIELDS

cdef enum:
    _NEXT, _END, _CHOSEN, _REQUEST, _CHOICE_SIZE

cdef i64 _RANDOM

cdef class InsertionBrancher(Brancher):
    cdef list routes
    cdef public list log
    cdef public bint at_random
    cdef Xorshift random
    cdef i64 order, choice, top
    cdef bint paired
    cdef i64[::1] request_of, stack, counts, ties, candidates

    @cython.final
    cdef inline Route route(self, i64 number)
    cdef i64 select(self) except -2
    @cython.locals(count=i64, gaps=i64, k=i64, gap=i64, best=i64, fewest=i64, places=i64)
    @cython.locals(unfinished=i64)
    @cython.final
    cdef i64 choose_element(self) except -2
    @cython.final
    cdef inline bint breaks_ties(self) noexcept
    @cython.final
    cdef i64 score(self, i64 number, i64 gap, i64 first, i64 last) except *
    @cython.locals(gap=i64, start=i64)
    @cython.final
    cdef void list_alternatives(self, i64 e) except *
    @cython.locals(gap=i64, later=i64, budget=i64, detour=i64, score=i64, in_time=bint)
    @cython.final
    cdef int list_pairs(self, i64 number, i64 gaps, i64 start, i64 end) except -1
    @cython.final
    cdef int offer(self, i64 number, i64 e, i64 p, i64 partner, i64 q, i64 score) except -1
    @cython.locals(best=i64, other=i64, k=i64)
    cdef int decide(self, i64 slot) except -1
    cdef bint take(self, i64 slot, bint left) except -1
    @cython.locals(earlier=i64)
    cpdef bint place(self, i64 chosen, i64 number, i64 e, i64 p, i64 partner, i64 q) except -1
