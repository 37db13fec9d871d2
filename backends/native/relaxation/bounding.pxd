cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.propagator cimport Propagator
from cparena.backends.native.kernel.store cimport Store
from cparena.backends.native.relaxation.program cimport Program
from cparena.backends.native.relaxation.simplex cimport CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED, Simplex

cdef double _LARGEST
cdef i64 _MOST_STEPS

cdef class Bounding(Propagator):
    cdef readonly Simplex simplex
    cdef Program program
    cdef i64[::1] variables, literals, costs, multiplied, sum, heavy
    cdef readonly i64[::1] lows, highs
    cdef double[::1] multipliers
    cdef i64 constant, goal, sign, multiplier_count, room, outcome
    cdef double factor
    cdef readonly i64 runs, failures, prunings
    cdef double cost_magnitude

    cdef inline i64 most_cost(self) noexcept
    @cython.locals(cutoff=double, holds=bint)
    cdef bint propagate(self) except -1
    @cython.locals(j=i64, low=i64, high=i64, truth=i64)
    cdef int read_bounds(self) except -1
    cdef bint deduce(self, double gap) except -1
    @cython.locals(j=i64, is_own=bint)
    cdef bint may_prune(self, double gap) except -1
    cdef int choose_multipliers(self) except -1
    cdef void take_row(self, i64 variable, double multiplier) noexcept
    @cython.locals(magnitude=double, factor=double, scale=i64, times=i64, j=i64, k=i64, entry=i64)
    cdef long add_up(self, bint with_costs) except -2
    cdef inline i64 gain(self, i64 j) noexcept
    @cython.locals(spare=i64, step=i64, j=i64, is_own=bint)
    cdef bint prune(self, i64 scale) except -1
    cdef bint narrow(self, i64 j, i64 step) except -1
    cdef i64 source(self, i64 hint) noexcept
    @cython.locals(k=i64, times=i64)
    cdef int give_sum(self, i64 scale) except -1
    @cython.locals(heavy_count=i64, j=i64, k=i64)
    cdef void give_reason(self, i64 spare, i64 scale) except *
