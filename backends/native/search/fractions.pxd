cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.relaxation.bounding cimport Bounding
from cparena.backends.native.relaxation.simplex cimport OPTIMAL, Simplex

cdef double _WHOLE

@cython.final
cdef class Fractions:
    cdef Bounding bounding
    cdef Simplex simplex
    cdef Recorder store
    cdef double[::1] gains, trials
    cdef double all_gains, all_trials, distance, objective
    cdef i64 tried, first_open

    cdef int observe(self) except -1
    cdef double expected(self, i64 entry) except? -1
    cdef inline double value(self, i64 j) noexcept
    cdef inline bint is_open(self, i64 j) noexcept
    @cython.locals(best=i64, top=double, part=double, own=double, is_up=bint)
    cdef long choose(self) except -1
    cdef long follow(self) except -1
    @cython.locals(nearest=i64)
    cdef long toward(self, i64 j, bint is_up) except -1
