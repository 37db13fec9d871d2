cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.search.conflict_driven cimport LearningSearch

@cython.final
cdef class Prober:
    cdef LearningSearch search
    cdef Recorder store
    cdef i64 next_atom, atom_count
    cdef readonly i64 failed
    cdef i64[::1] bounds, stamps

    cpdef list probe_next(self)
    cdef bint holds(self, i64 literal) except -1
    @cython.locals(place=i64, event=i64)
    cdef void note_bounds(self, i64 atom) noexcept
    @cython.locals(place=i64)
    cdef list common_bounds(self, i64 atom)
