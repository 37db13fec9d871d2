cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.engine cimport Engine
from cparena.backends.native.kernel.clauses cimport Clauses
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.kernel.propagator cimport Propagator

@cython.final
cdef class Reasons:
    cdef Engine engine
    cdef Clauses clauses
    cdef Recorder store

    cdef inline Propagator propagator(self, i64 cause)
    cdef long of_event(self, i64 event, i64 value) except -1
    cdef long of_failure(self) except -1
    cdef inline long begin(self, i64 moment) except -1
    cdef inline void drop(self, i64 start) noexcept
    cdef inline int need_cause(self, i64 cause, i64 hint, i64 x, i64 relation, i64 value) except -1
    @cython.locals(first=i64, end=i64, k=i64)
    cdef int need_holes(self, i64 x, i64 relation, i64 old, i64 value) except -1
    @cython.locals(need=i64, event=i64)
    cpdef set levels_behind(self, i64 literal)
    cdef bint is_cheap(self, i64 event) except -1
    cpdef bint supports(self, i64 event, i64 relation, i64 value) except -1
    @cython.locals(fact=tuple, need=i64)
    cpdef tuple spelled(self, i64 event, bint weakest)
