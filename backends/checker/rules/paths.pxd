cimport cython
from cparena.backends.checker.cells cimport i64
from cparena.backends.checker.domains cimport Domains
from cparena.backends.checker.rows cimport Rule

cdef enum:
    _SOURCE, _VALUE, _TARGET, _ARC_SIZE

@cython.final
cdef class Layer:
    cdef i64[::1] arcs
    cdef readonly i64 width

cdef class Paths(Rule):
    cdef list layers
    cdef object finals
    cdef i64 width

    @cython.locals(
        here=i64, there=i64, depth=i64, x=i64, layer=Layer, goes_on=bint, k=i64, arc=i64,
        is_reached=bint, node=i64, marks=i64[::1],
    )
    cpdef bint refutes(self, Domains domains) except -1
