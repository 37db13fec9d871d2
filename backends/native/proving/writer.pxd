cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.clauses cimport GLUE, LITERALS, SIZE, STEP, Clauses
from cparena.backends.native.kernel.engine cimport Engine
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.recorder cimport Recorder
from cparena.backends.native.kernel.witness cimport Witness
from cparena.backends.native.proving.steps cimport Steps

cdef enum:
    _FIRST_ROW, _REASON, _SERIAL, _FOOT_SIZE

cdef i64 _SLOT_BITS

cdef class Writer(Witness):
    cdef Engine engine
    cdef Clauses clauses
    cdef Recorder store
    cdef Steps steps
    cdef object ledger
    cdef dict tests
    cdef public bint has_tests, is_refuted
    cdef public i64 concluded
    cdef i64[::1] hints, sums
    cdef i64 hint_count, sum_top, serial, written_sum

    @cython.locals(atom=i64, relation=i64, value=i64)
    cdef int add_literal(self, i64 literal) except -1
    cdef list tests_of(self, tag)
    @cython.locals(hints=list)
    cdef int infer(self, i64 slot, i64 tag) except -1
    @cython.locals(end=i64, k=i64, hints=list)
    cdef int infer_by_sum(self, i64 slot, i64 reason) except -1
    @cython.locals(number=i64)
    cdef int infer_by_propagator(self, i64 slot, i64 cause, i64 hint) except -1
    @cython.locals(place=i64)
    cdef long step_of(self, i64 clause) except -1
    @cython.locals(store=Recorder, steps=Steps, is_loading=bint, hint=i64)
    cdef int at_root(self, i64 x, i64 relation, i64 value, i64 cause) except -1
    cdef void root_change(self, i64 x, i64 relation, i64 value, i64 cause) except *
    cdef void root_failure(self) except *
    cdef long added_clause(self, i64 size) except -1
    cdef void begin(self) noexcept
    @cython.locals(
        store=Recorder, steps=Steps, is_failure=bint, cause=i64, hint=i64, slot=i64, relation=i64,
        place=i64, need=i64, own=i64,
    )
    cdef void reason(self, i64 event, i64 value, i64 start) except *
    @cython.locals(gap=i64, k=i64, place=i64)
    cdef void sort_hints(self) noexcept
    @cython.locals(k=i64)
    cpdef long conclude(self, i64 slot) except -1
    @cython.locals(place=i64)
    cdef long learnt(self, i64[::1] literals, i64 size) except -1
    @cython.locals(clause=i64)
    cdef void reduced(self) except *
    cdef void lost_track(self) except *
    cdef void open_sum(self) except *
    @cython.locals(end=i64)
    cdef void add_row(self, i64 tag, i64 times) except *
    cdef int put_foot(self, i64 end, i64 first_row) except -1
