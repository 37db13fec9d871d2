"""Events and the queue: which propagators watch a variable, and which runs next."""

from backends.modelling.deadline import Deadline
from backends.native.buffers import zeros
from backends.native.trail import Trail

_IDLE = 0
_WAITING = 1
_RETIRED = 2


class Agenda(Trail):
    """A propagator is known by its ticket: the cells (state, priority, next in queue, number).

    A variable's first four cells delimit its watchers: those for fixing, then for bounds, then
    for the domain, then the end. An event wakes every watcher from its own section on.
    """

    def __init__(self) -> None:
        super().__init__()
        self.deadline = Deadline()
        self.work_left = 0  # until a long propagation looks at the clock
        self.heads = zeros(4)
        self.tails = zeros(4)

    def new_ticket(self, number: int, priority: int) -> int:
        ticket = self.allocate(4)
        self.cells[ticket + 1] = priority
        self.cells[ticket + 3] = number
        return ticket

    def watch(self, x: int, event: int, ticket: int) -> None:
        start = self.cells[x]
        count = self.cells[x + 3] - start
        if count == 0 or (count >= 4 and count & (count - 1) == 0):
            moved = self.allocate(max(4, 2 * count))
            for i in range(count):
                self.cells[moved + i] = self.cells[start + i]
            for i in range(4):
                self.cells[x + i] += moved - start
        # Each later section hands its first entry to its end, which frees a slot.
        free = self.cells[x + 3]
        self.cells[x + 3] += 1
        for section in range(2, event, -1):
            self.cells[free] = self.cells[self.cells[x + section]]
            free = self.cells[x + section]
            self.cells[x + section] += 1
        self.cells[free] = ticket

    def wake(self, x: int, event: int) -> None:
        for i in range(self.cells[x + event], self.cells[x + 3]):
            ticket = self.cells[i]
            if self.cells[ticket] == _IDLE:
                _append(self, ticket)

    def schedule(self, ticket: int) -> None:
        if self.cells[ticket] == _IDLE:
            _append(self, ticket)

    def take_next(self) -> int:
        """The most urgent ticket, or 0. Until its release, its own changes do not wake it."""
        for priority in range(4):
            ticket = self.heads[priority]
            if ticket:
                self.heads[priority] = self.cells[ticket + 2]
                return ticket
        return 0

    def release(self, ticket: int) -> None:
        if self.cells[ticket] == _WAITING:
            self.cells[ticket] = _IDLE

    def retire(self, ticket: int) -> None:
        """The running propagator is entailed: let it sleep until backtracking."""
        self.cells[ticket] = _IDLE
        self.write(ticket, _RETIRED)

    def clear_queue(self) -> None:
        for priority in range(4):
            ticket = self.heads[priority]
            self.heads[priority] = 0
            while ticket:
                self.cells[ticket] = _IDLE
                ticket = self.cells[ticket + 2]


def _append(agenda: Agenda, ticket: int) -> None:
    priority = agenda.cells[ticket + 1]
    agenda.cells[ticket] = _WAITING
    agenda.cells[ticket + 2] = 0
    if agenda.heads[priority]:
        agenda.cells[agenda.tails[priority] + 2] = ticket
    else:
        agenda.heads[priority] = ticket
    agenda.tails[priority] = ticket
