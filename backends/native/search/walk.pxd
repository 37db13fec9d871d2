cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.search.conflict_driven cimport LearningSearch

@cython.final
cdef class Walk:
    cdef LearningSearch search
    cdef Recorder store
    cdef i64[::1] over, values, is_flipped
    cdef signed char[::1] is_over
    cdef readonly i64 solutions

    cpdef bint next_solution(self) except -1
    cpdef int count_solutions(self) except -1
    cdef void assume_solution(self) except *
    cdef int extend(self) except -1
    cdef bint flip(self) except -1
