"""Which requests a round of neighbourhood search takes out, and the rebuilding of the rest."""

import cython

from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.search.sequence.insertions import InsertionBrancher
from cparena.backends.native.search.sequence.snapshot import Snapshot

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL

_LONGEST_STRING = 10


class Relaxation:
    def __init__(self, brancher: InsertionBrancher, request_count: int) -> None:
        self.brancher = brancher
        self.random = self.brancher.random
        self.marks = zeros(request_count)
        self.mark = 0
        self.route_marks = zeros(len(self.brancher.routes))
        self.left = 0

    def relax(self, kept: Snapshot, count: int, strings: bool) -> None:
        self.mark += 1
        self.left = count
        if kept.count and strings:
            self.take_strings(kept, self.random.below(kept.count))
        for _ in range(20 * count if kept.count else 0):
            if self.left > 0:
                self.take(kept.stops[self.random.below(kept.count)])

    def take(self, e: int) -> None:
        request = self.brancher.request_of[e]
        if request >= 0 and self.marks[request] != self.mark:
            self.marks[request] = self.mark
            self.left -= 1

    def take_strings(self, kept: Snapshot, seed: int) -> None:
        """From each route in turn, around its stop nearest to the seed in space and time."""
        while self.left > 0:
            nearest = -1
            owner = 0
            least = INFINITE_REAL
            for number in range(len(self.route_marks)):
                route = self.brancher.route(number)
                if self.route_marks[number] == self.mark or kept.stops[seed] >= route.domain.ends:
                    continue
                for k in range(kept.starts[number], kept.starts[number + 1]):
                    apart = route.cost_in_time * route.cost(kept.stops[seed], kept.stops[k])
                    apart += abs(kept.times[k] - kept.times[seed])
                    if apart < least and self.brancher.request_of[kept.stops[k]] >= 0:
                        nearest, owner, least = k, number, apart
            if nearest < 0:
                return
            self.route_marks[owner] = self.mark
            length = 1 + self.random.below(_LONGEST_STRING)
            first = max(nearest - self.random.below(length), kept.starts[owner])
            for k in range(first, min(first + length, kept.starts[owner + 1])):
                self.take(kept.stops[k])

    def rebuild(self, kept: Snapshot) -> bool:
        for number in range(len(self.route_marks)):
            domain = self.brancher.route(number).domain
            before = domain.ends
            for k in range(kept.starts[number], kept.starts[number + 1]):
                e = kept.stops[k]
                request = self.brancher.request_of[e]
                if not domain.is_member(e):
                    if request >= 0 and self.marks[request] == self.mark:
                        continue
                    if not domain.insert(e, before):
                        return False
                before = e
        return True
