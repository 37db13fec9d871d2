"""The members of some sequences, kept outside the trail."""

import cython

from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.sequence.route import Route
from cparena.backends.native.search.branchers import Brancher


class Snapshot:
    """The stops of route k are `stops[starts[k]:starts[k + 1]]`, each with its earliest time."""

    def __init__(self, routes: list[Route]) -> None:
        self.routes = routes
        self.starts = zeros(len(routes) + 1)
        self.stops = zeros(sum([route.domain.ends for route in routes]))
        self.times = zeros(len(self.stops))
        self.count = 0
        self.length = 0

    def take(self) -> None:
        self.count = 0
        self.length = 0
        for number in range(len(self.routes)):
            route = cython.cast(Route, self.routes[number])
            for rank in range(1, route.domain.list_members()):
                e = route.domain.order[rank]
                self.stops[self.count] = e
                self.times[self.count] = route.earliest(e) if route.has_times else 0
                self.length += route.cost(route.domain.order[rank - 1], e)
                self.count += 1
            self.starts[number + 1] = self.count


class Deepest(Brancher):
    """Decides nothing, but keeps the node with the most members, while no solution is known."""

    def __init__(self, store: Store, routes: list[Route]) -> None:
        super().__init__(store)
        self.snapshot = Snapshot(routes)
        self.spare = Snapshot(routes)
        self.active = True

    def select(self) -> int:
        if self.active:
            self.spare.take()
            if self.spare.count >= self.snapshot.count:
                self.snapshot, self.spare = self.spare, self.snapshot
        return -1
