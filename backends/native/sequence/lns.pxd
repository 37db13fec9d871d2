cimport cython
from backends.native.bits cimport *
from backends.native.engine cimport Engine
from backends.native.propagators.linear cimport LinearRange
from backends.native.randomness cimport Xorshift
from backends.native.search.depth_first cimport DepthFirst
from backends.native.sequence.insertions cimport InsertionBrancher
from backends.native.sequence.relaxation cimport Relaxation
from backends.native.sequence.snapshot cimport Deepest, Snapshot
from backends.native.store cimport Store

cdef i64 _BETTER, _FIRST, _ANNEAL, _COMPLETION_FAILURES

@cython.final
cdef class SequenceLns:
    cdef Engine engine
    cdef Store store
    cdef InsertionBrancher brancher
    cdef Relaxation relaxation
    cdef Deepest deepest
    cdef readonly DepthFirst tree
    cdef DepthFirst completion
    cdef Snapshot current, candidate
    cdef LinearRange objective
    cdef i64[::1] objective_xs, weights
    cdef list reported
    cdef public list values
    cdef public i64 best
    cdef public double temperature
    cdef readonly i64 rounds
    cdef i64 cost, request_count, accept, failure_limit, stagnation, exhausted
    cdef double fewest, most, growth, worse, tie_break
    cdef bint at_random, strings

    cpdef int run(self, i64 rounds) except -1
    cdef int set_heuristic(self, bint on) except -1
    @cython.locals(count=i64, allowance=double, searching=bint)
    cdef void round(self) except *
    cdef int demand(self, i64 most) except -1
    @cython.locals(total=i64)
    cdef i64 least_cost(self) noexcept
    cdef void judge(self, double allowance) except *
    @cython.locals(cost=i64)
    cdef i64 complete(self) except *
