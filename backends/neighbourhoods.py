"""Large neighbourhood search: which variables to free next, how many, and for how long."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from random import Random
from typing import TypeAlias

from backends.expressions import IntVar
from backends.result import Assignment

# (best solution, share of the decisions from 0 to 1, random numbers): the decisions to free.
Neighbourhood: TypeAlias = Callable[[Assignment, float, Random], Iterable[IntVar]]

_FIRST_SHARE = 0.15
_FIRST_SECONDS = 0.4
_PATIENCE = 12  # rounds without gain, after which each round gets longer


@dataclass
class _Record:
    share: float = _FIRST_SHARE
    success: float = 1.0  # the recent fraction of its rounds that improved
    rounds: int = 0


class Adaptation:
    """A neighbourhood grows when it is searched to the end in time, and shrinks when not."""

    def __init__(self, neighbourhoods: Mapping[str, Neighbourhood], seed: int) -> None:
        self.neighbourhoods = neighbourhoods
        self.records = {name: _Record() for name in neighbourhoods}
        self.random = Random(seed)
        self.seconds = _FIRST_SECONDS
        self._stalled = 0

    def choose(self, best: Assignment) -> tuple[str, set[IntVar] | None]:
        """A name and its variables. None frees all, so that the search can end in a proof."""
        weights = [0.15 + record.success for record in self.records.values()]
        [name] = self.random.choices(list(self.records), weights)
        share = self.records[name].share
        if share >= 1:
            return name, None
        return name, set(self.neighbourhoods[name](best, share, self.random))

    def learn(self, name: str, complete: bool, improved: bool) -> None:
        record = self.records[name]
        record.rounds += 1
        record.success += 0.2 * (improved - record.success)
        pace = 1 + max(0.1, 0.5 / record.rounds**0.5)
        record.share = min(record.share * pace, 1) if complete else record.share / pace
        self._stalled = 0 if improved else self._stalled + 1
        # If even a tiny neighbourhood runs out of time, that went into loading the solver.
        if self._stalled == _PATIENCE or (not complete and not improved and record.share < 0.02):
            self.seconds *= 1.4
            self._stalled = 0
