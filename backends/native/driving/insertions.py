"""The strategy of neighbourhood search on sequences, with its cooling."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from time import monotonic

from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.search import InsertionLns, Insertions
from cparena.backends.native.driving.descent import Descent
from cparena.backends.native.driving.driver import Driver, Solution, Strategy, Turn
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.loading.branching import (
    default_brancher,
    insertion_brancher,
    plain_branchers,
)
from cparena.backends.native.search.sequence.lns import SequenceLns

_BATCH = 20  # rounds of a turn
_CYCLE = 50_000  # rounds of one cooling, where there is no time limit
_FIRST_PROOF_FAILURES = 100


def with_attempts_at_proof(
    driver: Driver, phase: Insertions, settings: InsertionLns
) -> list[Strategy]:
    """Complete search has a chance only on small models, so its share falls fast."""
    share = min(0.5, (8 / max(len(phase.requests), 1)) ** 2) * settings.proves
    proof = [Descent(driver, share, _FIRST_PROOF_FAILURES)] if share else []
    return [Reinsertion(driver, phase, settings, 1 - share), *proof]


class Reinsertion:
    def __init__(
        self, driver: Driver, phase: Insertions, settings: InsertionLns, share: float
    ) -> None:
        self.driver, self.phase, self.share = driver, phase, share
        builder, task, objective = driver.builder, driver.task, driver.searchers.objective
        driver.set_bound(objective.least())
        self._reported = [builder.handles[x] for x in task.variables]
        self._lns = SequenceLns(
            driver.engine, insertion_brancher(phase, builder, task.seed), len(phase.requests),
            settings, objective.row, objective.terms, self._reported,
        )  # fmt: skip
        self._temperatures = settings.temperatures
        self._started, self._duration = monotonic(), task.deadline.remaining
        self._known_variables = 0
        self._origin: Solution | None = None  # the incumbent, as far as the loop knows

    def turn(self) -> Turn:
        driver, lns = self.driver, self._lns
        end = lns.rounds + _BATCH
        with driver.using(lns):
            while lns.rounds < end:
                self._catch_up()
                try:
                    lns.run(1 if driver.incumbent is None else end - lns.rounds)
                except (TimeUp, KeyboardInterrupt):
                    yield from self._offer()
                    raise
                yield from self._offer()
                if not driver.engine.settle_root():
                    return True
        return None

    def _catch_up(self) -> None:
        driver, builder, lns = self.driver, self.driver.builder, self._lns
        driver.look_outside()
        if (best := driver.incumbent) and best is not self._origin:
            self._origin, values = best, dict(zip(best.xs, best.values, strict=True))
            orders = [s.read(lambda x: values[builder.handles[x]]) for s in self.phase.sequences]
            lns.start_from(orders, best.cost)
        if self._known_variables < len(builder.handles):  # a cut can bring variables
            self._known_variables = len(builder.handles)
            # At a leaf, the bounds are usually a solution.
            by_bounds = default_brancher(list(builder.handles), builder.domains, driver.task, False)
            lns.complete_with([*plain_branchers(builder, driver.task), by_bounds])
        spent, (hot, cold) = monotonic() - self._started, self._temperatures
        is_timed = math.isfinite(self._duration)
        progress = spent / self._duration if is_timed else lns.rounds / _CYCLE % 1
        lns.temperature = hot * (cold / hot) ** progress

    def _offer(self) -> Iterator[Sequence[int]]:
        driver, lns = self.driver, self._lns
        if lns.values is not None:
            found, lns.values = Solution(lns.best, self._reported, lns.values), None
            yield from driver.offer(found, may_wait=True)
            self._origin = driver.incumbent
            lns.best = driver.incumbent.cost if driver.incumbent else INFINITE  # a cut may bar it
        yield from driver.report(only_if_due=True)
