cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.randomness cimport Xorshift
from cparena.backends.native.kernel.store cimport Store

cdef i64 _EQUAL, _AT_MOST, _AT_LEAST
cdef i64 _INPUT_ORDER, _FIRST_FAIL, _DOM_WDEG, _ANY_VARIABLE, _SMALLEST, _LARGEST, _ANTI_FIRST_FAIL
cdef i64 _MIN, _MAX, _SPLIT, _ANY_VALUE, _SPLIT_HIGH, _MEDIAN, _MIDDLE, _INTERVAL, _NOT_MIN, _NOT_MAX

cdef class Brancher:
    cdef Store store
    cdef i64 variable, relation, value

    cdef i64 select(self) except -2
    cdef int decide(self, i64 slot) except -1
    cdef bint can_repeat(self, i64 slot) noexcept
    cdef bint take(self, i64 value, bint left) except -1

cdef class VariableOrder(Brancher):
    cdef i64 selection, first_open
    cdef Xorshift random
    cdef i64[::1] xs, value_orders

    cdef i64 select(self) except -2
    @cython.final
    cdef inline i64 score(self, i64 x) noexcept
    @cython.final
    cdef i64 lowest_score(self, i64 best) noexcept
    @cython.locals(rank=i64)
    @cython.final
    cdef i64 nearest_middle(self, i64 x) noexcept
    @cython.final
    cdef inline i64 smallest_domain(self, i64 best) noexcept
    @cython.locals(score=double, top=double)
    @cython.final
    cdef i64 heaviest(self, i64 best) except -1
    cdef int decide(self, i64 slot) except -1
    cdef bint can_repeat(self, i64 slot) noexcept

cdef class Guide(Brancher):
    cdef public bint active
    cdef i64 first_open
    cdef i64[::1] xs, values

    cdef i64 select(self) except -2
    cdef int decide(self, i64 slot) except -1

cdef class PathExtension(Brancher):
    cdef i64 walked, end
    cdef i64[::1] starts, heads, xs, edges

    @cython.locals(first_open=i64, step=i64)
    cdef i64 select(self) except -2
    cdef int decide(self, i64 slot) except -1

cdef class CallbackBrancher(Brancher):
    cdef object choose

    cdef i64 select(self) except -2
    cdef int decide(self, i64 slot) except -1

cdef bint take_branch(Store store, i64 x, i64 relation, i64 value, bint left) except -1
cdef i64 refutable_relation(Store store, i64 x, i64 relation, i64 value) noexcept
