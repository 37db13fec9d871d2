cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.engine cimport Engine
from cparena.backends.native.propagators.linear cimport LinearRange
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.backends.native.search.depth_first cimport DepthFirst
from cparena.backends.native.search.sequence.insertions cimport InsertionBrancher
from cparena.backends.native.search.sequence.relaxation cimport Relaxation
from cparena.backends.native.search.sequence.snapshot cimport Deepest, Snapshot
from cparena.backends.native.kernel.store cimport Store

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
