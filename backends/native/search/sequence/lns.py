"""The loop that relaxes and rebuilds sequences."""

from collections.abc import Mapping, Sequence

import cython

from cparena.backends.modelling.search import ACCEPTANCES, InsertionLns
from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.propagators.linear import LinearRange
from cparena.backends.native.search.branchers import Brancher
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.sequence.insertions import InsertionBrancher
from cparena.backends.native.search.sequence.relaxation import Relaxation
from cparena.backends.native.search.sequence.snapshot import Deepest, Snapshot

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, log

_BETTER, _FIRST, _ANNEAL = range(len(ACCEPTANCES))
_COMPLETION_FAILURES = 1000


class SequenceLns:
    """Until there is a solution, it works on the deepest node found.

    A leaf is judged by the objective's lower bound. Only one that may beat `best` is completed,
    and its values are then in `values`.
    """

    def __init__(
        self,
        engine: Engine,
        brancher: InsertionBrancher,
        request_count: int,
        settings: InsertionLns,
        objective: LinearRange,
        terms: Mapping[int, int],
        reported: list[int],
    ) -> None:
        self.engine = engine
        self.store = engine.store
        self.brancher = brancher
        self.at_random = brancher.at_random
        self.relaxation = Relaxation(brancher, request_count)
        self.deepest = Deepest(engine.store, self.brancher.routes)
        self.tree = DepthFirst(engine, [self.deepest, brancher], 0, False, ())
        self.completion = DepthFirst(engine, [], 0, False, ())
        self.current = Snapshot(self.brancher.routes)
        self.candidate = Snapshot(self.brancher.routes)
        self.objective = objective
        self.objective_xs = integers(terms)
        self.weights = integers(terms.values())
        self.reported = reported
        self.values: list[int] | None = None
        self.best = self.cost = INFINITE
        self.request_count = request_count
        self.fewest, self.most = [n * request_count if n < 1 else n for n in settings.relax]
        self.accept = ACCEPTANCES.index(settings.accept)
        self.strings = settings.strings
        self.failure_limit = settings.failures
        self.stagnation = settings.stagnation
        self.growth = settings.growth
        self.worse = settings.worse
        self.tie_break = settings.tie_break
        self.temperature = settings.temperatures[0]
        self.exhausted = 0
        self.rounds = 0

    def complete_with(self, branchers: list[Brancher]) -> None:
        self.completion.branchers = branchers

    def start_from(self, orders: Sequence[Sequence[int]], cost: int) -> None:
        for number, order in enumerate(orders):
            first = self.current.starts[number]
            for rank, e in enumerate(order):
                self.current.stops[first + rank] = e
            self.current.count = self.current.starts[number + 1] = first + len(order)
        self.current.length = INFINITE >> 8 if self.tie_break else 0  # unknown, so soon replaced
        self.best = self.cost = cost
        self.deepest.active = False

    def run(self, rounds: int) -> None:
        """It leaves the engine at the root, also when the deadline raises."""
        self.set_heuristic(True)
        try:
            for _ in range(rounds):
                self.round()
                self.engine.backtrack(0)
        finally:
            self.close()

    def counts(self) -> dict[str, int]:
        return self.tree.counts() | {"neighbourhoods": self.rounds}

    def close(self) -> None:
        self.tree.close()
        self.objective.tighten(INFINITE)
        self.set_heuristic(False)

    def set_heuristic(self, on: bool) -> None:
        """Filtering by direct times can lose solutions, but fails sooner where those fail."""
        for number in range(len(self.brancher.routes)):
            self.brancher.route(number).domain.trusts_triangle = on
            self.brancher.route(number).link.writes_successors = not on

    def round(self) -> None:
        random = self.brancher.random
        self.rounds += 1
        searching = self.deepest.active
        kept = self.deepest.snapshot if searching else self.current
        self.brancher.at_random = self.at_random and not searching
        count = int(self.fewest + (self.most - self.fewest) * random.uniform() + 0.5)
        self.relaxation.relax(kept, max(count, 1), self.strings)
        allowance = -self.temperature * log(random.uniform())
        self.tree.begin(self.failure_limit)
        if searching or self.accept == _FIRST:
            self.demand(INFINITE)
        else:
            self.demand(self.cost - 1 if self.accept == _BETTER else self.cost + int(allowance))
        found = self.tree.descend(self.relaxation.rebuild(kept))
        while found:
            self.judge(allowance)
            if self.accept != _BETTER or self.deepest.active:
                return
            self.demand(min(self.cost, self.least_cost()) - 1)
            found = self.tree.descend(True)
        self.exhausted = 0 if self.tree.gave_up else self.exhausted + 1
        if self.exhausted == self.stagnation:
            self.exhausted = 0
            self.fewest = min(self.fewest * (1 + self.growth), self.request_count)
            self.most = min(self.most * (1 + self.growth), self.request_count)

    def demand(self, most: int) -> None:
        self.objective.tighten(most)
        self.engine.post(self.objective)

    def least_cost(self) -> int:
        total = 0
        for k in range(len(self.weights)):
            x = self.objective_xs[k]
            total += self.weights[k] * (
                self.store.low[x] if self.weights[k] > 0 else self.store.high[x]
            )
        return total

    def judge(self, allowance: float) -> None:
        cost = self.least_cost()
        self.candidate.take()
        if cost < self.best:
            cost = self.complete()
            if cost == INFINITE:
                return
        elif self.accept == _FIRST:
            if cost > self.cost and self.brancher.random.uniform() > self.worse:
                return
        elif (
            cost - self.cost + self.tie_break * (self.candidate.length - self.current.length)
            > allowance
        ):
            return
        self.cost = cost
        self.current, self.candidate = self.candidate, self.current
        self.deepest.active = False
        self.exhausted = 0

    def complete(self) -> int:
        """Fix the other variables. Gives the cost, or INFINITE if that fails."""
        leaf = self.store.depth
        self.completion.begin(_COMPLETION_FAILURES)
        for number in range(len(self.brancher.routes)):
            self.brancher.route(number).link.writes_successors = True
            self.store.schedule(self.brancher.route(number).link.ticket)
        cost = self.least_cost() if self.completion.descend(True) else INFINITE
        if cost < self.best:
            self.best = cost
            self.values = self.store.lows(self.reported)
        self.engine.backtrack(leaf)
        self.set_heuristic(True)
        return cost
