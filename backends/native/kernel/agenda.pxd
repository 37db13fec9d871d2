from cparena.backends.native.kernel.bits cimport INFINITE, i64
from cparena.backends.native.kernel.trail cimport Trail
from cparena.backends.native.kernel.events cimport ON_DOMAIN, PRIORITIES, WATCHER_CELLS, WATCHERS_END

cdef enum:
    _STATE, _PRIORITY, _NEXT, TICKET_NUMBER, _TICKET_SIZE

cdef enum:
    _IDLE, _WAITING, _RETIRED

cdef class Agenda(Trail):
    cdef public object deadline
    cdef i64 work_left
    cdef public i64 work, work_limit
    cdef i64[::1] heads, tails

    cdef i64 new_ticket(self, i64 number, i64 priority) except -1
    cpdef int watch(self, i64 x, i64 event, i64 ticket) except -1
    cdef void wake(self, i64 x, i64 event) noexcept
    cdef void schedule(self, i64 ticket) noexcept
    cdef i64 take_next(self) noexcept
    cdef void release(self, i64 ticket) noexcept
    cdef int retire(self, i64 ticket) except -1
    cdef void clear_queue(self) noexcept

cdef void _append(Agenda agenda, i64 ticket) noexcept
