cimport cython
from cparena.backends.checker.cells cimport Line, i64
from cparena.backends.checker.domains cimport Domains
from cparena.backends.checker.rows cimport Row, Rule, Sum

cdef enum:
    _SLOT, _RULE, _FACT_COUNT, _FACTS

cdef i64 _PLUS, _BRACKET, _FREE_SLOTS

@cython.final
cdef class Nogoods:
    cdef readonly Line line
    cdef readonly Domains domains
    cdef Sum sum
    cdef readonly list rules
    cdef public bint is_refuted
    cdef public object observer
    cdef i64[::1] starts, cells
    cdef i64 top, live

    @cython.locals(is_sum=bint)
    cpdef long run(self, const unsigned char[::1] text, i64 place) except -1
    cpdef Rule rule(self, i64 number)
    cpdef Row row(self, i64 number)
    @cython.locals(k=i64)
    cdef int add_up(self) except -1
    @cython.locals(line=Line, domains=Domains, count=i64, end=i64, is_open=bint, k=i64)
    cdef int check_step(self) except -1
    cdef inline long start_of(self, i64 slot) except -1
    cpdef list facts(self, i64 slot)
    @cython.locals(last=i64, k=i64)
    cpdef bint propagate(self, i64 slot) except -1
    @cython.locals(k=i64)
    cdef int store(self, i64 slot, i64 end) except -1
    @cython.locals(old=i64[::1], slot=i64, k=i64)
    cdef int collect(self, i64 room) except -1
