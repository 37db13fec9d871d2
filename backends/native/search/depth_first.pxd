cimport cython
from cparena.backends.native.kernel.bits cimport i64
from cparena.backends.native.kernel.engine cimport Engine
from cparena.backends.native.search.branchers cimport Brancher, refutable_relation, take_branch
from cparena.backends.native.kernel.store cimport Store

cdef enum:
    _VARIABLE, _RELATION, _VALUE, _BRANCHER, _FRAME_SIZE

@cython.final
cdef class DepthFirst:
    cdef Engine engine
    cdef Store store
    cdef list branchers
    cdef object restart_limits
    cdef bint last_conflict, went_left
    cdef readonly bint gave_up
    cdef i64 base, give_up_at, distinguishing, restart_at, conflict_brancher, conflict_slot, last_slot
    cdef readonly i64 nodes, failures, restarts, solutions
    cdef i64[::1] decisions

    cpdef int begin(self, i64 failure_limit) except -1
    cpdef bint descend(self, bint consistent) except -1
    @cython.locals(resumes=bint)
    cpdef bint run(self, i64 failure_limit) except -1
    @cython.locals(found=bint)
    cpdef bint next_solution(self) except -1
    cdef bint leave_solution(self) except -1
    cpdef int count_solutions(self) except -1
    cpdef int restart(self) except -1
    cpdef int forget_conflict(self) except -1
    @cython.locals(number=i64, slot=i64)
    cdef bint branch(self) except -1
    cdef inline Brancher brancher(self, i64 number)
    cdef inline bint follow(self, bint left) except -1
