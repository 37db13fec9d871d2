cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.search.branchers cimport Brancher
from cparena.backends.native.search.fractions cimport Fractions

cdef i64 _IS, _UP_TO, _PHASE_RESTARTS

@cython.final
cdef class Chooser:
    cdef Recorder store
    cdef Brancher guide
    cdef list branchers
    cdef public Fractions fractions
    cdef i64[::1] xs
    cdef signed char[::1] longest
    cdef i64 first_open, longest_size
    cdef bint follows_longest
    cdef public bint follows_model, has_best

    @cython.locals(x=i64)
    cpdef int aim(self, list xs, list targets) except -1
    @cython.locals(is_its_turn=bint)
    cdef int change_mode(self, i64 restarts) except -1
    @cython.locals(size=i64, place=i64)
    cdef int note_branch(self) except -1
    cdef long choose(self) except -1
    cdef long by_model(self) except -1
    @cython.locals(relation=i64)
    cdef long ask(self, Brancher brancher) except -1
    cdef long toward(self, i64 x, i64 value) except -1
    @cython.locals(is_value=bint)
    cdef i64 by_activity(self) noexcept
    cdef long by_order(self) except -1
