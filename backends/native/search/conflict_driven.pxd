cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.engine cimport Engine
from cparena.backends.native.learning.analysis cimport Analysis
from cparena.backends.native.search.chooser cimport Chooser
from cparena.backends.native.search.fractions cimport Fractions
from cparena.backends.native.kernel.clauses cimport LITERALS, STEP, Clauses
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.learning.reasons cimport Reasons
from cparena.backends.native.kernel.recorder cimport Recorder

cdef i64 _LIMIT_STEP, _MOST_CLAUSES, _MOST_LITERALS, _LONGEST_SHARED

@cython.final
cdef class LearningSearch:
    cdef Engine engine
    cdef Recorder store
    cdef Clauses clauses
    cdef Analysis analysis
    cdef Chooser chooser
    cdef object restart_limits
    cdef bint is_free
    cdef i64[::1] decisions, is_real
    cdef i64 restart_at, assumed, literal_limit
    cdef public i64 clause_limit
    cdef readonly i64 nodes, conflicts, learnt_clauses, restarts
    cdef public object on_fixpoint, on_clause
    cdef public list shared

    cpdef int assume(self, list literals) except -1
    cpdef int leave(self, i64 depth) except -1
    cdef inline int note_decision(self, i64 place, i64 literal) except -1
    cdef int decide(self, i64 literal) except -1
    cpdef long run(self, i64 pause_at) except -1
    cpdef set blamed_assumptions(self)
    cdef int restart(self) except -1
    @cython.locals(grown_limit=i64)
    cdef int forget(self) except -1
    @cython.locals(place=i64, step=i64, is_pair=bint)
    cdef bint learn(self) except -1
    @cython.locals(level=i64)
    cdef int blame_decisions(self) except -1
