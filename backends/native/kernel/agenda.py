"""Events and the queue: which propagators watch a variable, and which runs next."""

import cython

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.kernel.trail import Trail

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.kernel.events import (
        ON_DOMAIN,
        PRIORITIES,
        WATCHER_CELLS,
        WATCHERS_END,
    )

    # The cells of a ticket.
    _STATE, _PRIORITY, _NEXT, TICKET_NUMBER, _TICKET_SIZE = range(5)
    # Its states.
    _IDLE, _WAITING, _RETIRED = range(3)


class Agenda(Trail):
    """A propagator is known by its ticket, a few cells that also link it into the queue.

    A variable's first four cells delimit its watchers: those for fixing, then for bounds, then
    for the domain, then the end. An event wakes every watcher from its own section on.
    """

    def __init__(self) -> None:
        super().__init__()
        self.deadline = Deadline()
        self.work_left = 0  # until a long propagation looks at the clock
        self.work = 0  # a clock that repeats: a step is a few nanoseconds
        self.work_limit = INFINITE  # at which a learning search pauses
        self.heads = zeros(PRIORITIES)
        self.tails = zeros(PRIORITIES)

    def new_ticket(self, number: int, priority: int) -> int:
        ticket = self.allocate(_TICKET_SIZE)
        self.cells[ticket + _PRIORITY] = priority
        self.cells[ticket + TICKET_NUMBER] = number
        return ticket

    def watch(self, x: int, event: int, ticket: int) -> None:
        start = self.cells[x]
        count = self.cells[x + WATCHERS_END] - start
        if count == 0 or (count >= 4 and count & (count - 1) == 0):
            moved = self.allocate(max(4, 2 * count))
            for i in range(count):
                self.cells[moved + i] = self.cells[start + i]
            for i in range(WATCHER_CELLS):
                self.cells[x + i] += moved - start
        # Each later section hands its first entry to its end, which frees a slot.
        free = self.cells[x + WATCHERS_END]
        self.cells[x + WATCHERS_END] += 1
        for section in range(ON_DOMAIN, event, -1):
            self.cells[free] = self.cells[self.cells[x + section]]
            free = self.cells[x + section]
            self.cells[x + section] += 1
        self.cells[free] = ticket

    def wake(self, x: int, event: int) -> None:
        for i in range(self.cells[x + event], self.cells[x + WATCHERS_END]):
            ticket = self.cells[i]
            if self.cells[ticket + _STATE] == _IDLE:
                _append(self, ticket)

    def schedule(self, ticket: int) -> None:
        if self.cells[ticket + _STATE] == _IDLE:
            _append(self, ticket)

    def take_next(self) -> int:
        """The most urgent ticket, or 0. Until its release, its own changes do not wake it."""
        for priority in range(PRIORITIES):
            ticket = self.heads[priority]
            if ticket:
                self.heads[priority] = self.cells[ticket + _NEXT]
                return ticket
        return 0

    def release(self, ticket: int) -> None:
        if self.cells[ticket + _STATE] == _WAITING:
            self.cells[ticket + _STATE] = _IDLE

    def retire(self, ticket: int) -> None:
        """The running propagator is entailed: let it sleep until backtracking."""
        self.cells[ticket + _STATE] = _IDLE
        self.write(ticket + _STATE, _RETIRED)

    def clear_queue(self) -> None:
        for priority in range(PRIORITIES):
            ticket = self.heads[priority]
            self.heads[priority] = 0
            while ticket:
                self.cells[ticket + _STATE] = _IDLE
                ticket = self.cells[ticket + _NEXT]


def _append(agenda: Agenda, ticket: int) -> None:
    priority = agenda.cells[ticket + _PRIORITY]
    agenda.cells[ticket + _STATE] = _WAITING
    agenda.cells[ticket + _NEXT] = 0
    if agenda.heads[priority]:
        agenda.cells[agenda.tails[priority] + _NEXT] = ticket
    else:
        agenda.heads[priority] = ticket
    agenda.tails[priority] = ticket
