cimport cython
from cparena.backends.checker.cells cimport i64
from cparena.backends.checker.domains cimport EQUAL, Domains

cdef enum:
    _VARIABLE, _IS_TEST, _VALUE, _WEIGHT, _TERM_SIZE

cdef double _ROOM

cdef class Rule:
    cdef public object scope

    cpdef bint refutes(self, Domains domains) except -1

cdef class Row(Rule):
    cdef i64[::1] cells, columns
    cdef i64 first_term
    cdef readonly i64 bound
    cdef readonly str relation
    cdef bint is_equation, is_different, has_columns

    cpdef tuple term(self, i64 k)
    @cython.locals(k=i64)
    cpdef bint applies(self, Domains domains) except -1
    @cython.locals(
        least=i64, most=i64, fixed=i64, open_count=i64, last=i64, size=double, k=i64, x=i64,
        weight=i64, low=i64, high=i64, rest=i64,
    )
    cpdef bint refutes(self, Domains domains) except -1

cdef class Sum(Row):
    cdef readonly list rows
    cdef dict known
    cdef i64[::1] slots, columns_used, room
    cdef i64 count
    cdef double size

    @cython.locals(k=i64)
    cdef int clear(self) except -1
    cdef int number_columns(self, Row row) except -1
    @cython.locals(place=i64, column=i64, k=i64, field=i64, own=i64)
    cdef int add(self, Row row, i64 times) except -1
    cdef inline long product(self, i64 one, i64 other) except? -1
    cdef int close(self) except -1
    @cython.locals(row=Row)
    cpdef bint applies(self, Domains domains) except -1
