cimport cython
from cparena.backends.native.kernel.bits cimport i64, u64
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.proving.lines cimport Lines

cdef enum:
    _NUMBER, _IS_TEST, _TESTED, _NAME_SIZE

cdef enum:
    _FREE, _OF_CLAUSE, _FOR_GOOD

cdef i64 _FIRST_CACHED, _CACHED, _MOST_CACHED_FACTS, _PIECE, _PLUS
cdef u64 _WORD

@cython.final
cdef class Steps:
    cdef readonly Lines lines
    cdef object drain
    cdef i64[::1] names, facts, sizes, last_used, spare
    cdef signed char[::1] uses
    cdef u64[::1] keys
    cdef i64 fact_top, next_slot, cached_facts, nogood, spare_used

    @cython.locals(own=i64)
    cpdef int name(self, i64 x, i64 number, tested=*) except -1
    cpdef i64 number(self, i64 x) noexcept
    @cython.locals(own=i64)
    cdef int add_fact(self, i64 x, i64 relation, i64 value) except -1
    cdef int add_negation(self, i64 x, i64 relation, i64 value) except -1
    @cython.locals(k=i64)
    cpdef list coded(self, facts)
    @cython.locals(k=i64)
    cdef int open_line(self, i64 slot, i64 rule) except -1
    cdef int close_line(self) except -1
    cpdef long write(self, i64 slot, i64 rule, coded, hints=*) except -1
    cpdef int write_sum(self, multiples) except -1
    cpdef long new_slot(self, bint is_for_good) except -1
    @cython.locals(slot=i64)
    cdef void free_slots(self) noexcept
    cpdef void hold(self, i64 slot) noexcept
    cdef void begin_nogood(self) noexcept
    cdef long spare_slot(self) except -1
    @cython.locals(total=u64, mixed=u64, value=u64, k=i64)
    cdef u64 key(self) noexcept
    @cython.locals(key=u64, place=i64, is_there=bint, growth=i64, is_full=bint)
    cdef long slot_of_inference(self) except 0
