"""Large neighbourhood search: which variables to free next, how many, and for how long."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.model import Neighbourhood
from cparena.backends.solving.rounds import Rounds
from cparena.backends.solving.session import require_own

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

    @property
    def rounds(self) -> int:
        return sum(record.rounds for record in self.records.values())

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


def search_neighbourhoods(rounds: Rounds, adaptation: Adaptation) -> None:
    """Find a first solution, and improve it until a proof or the deadline."""
    session, incumbent = rounds.session, rounds.incumbent
    require_own(session.model, session.model.decisions, "the decisions")
    rounds.exhaust(until_first=True)
    deadline, task, overrun = session.deadline, session.task, 0.0
    while incumbent.solution is not None and not incumbent.proven and task.best != incumbent.bound:
        # Handing a large model over takes time that no limit of the solver's covers.
        seconds, started = min(adaptation.seconds, deadline.remaining - overrun), deadline.elapsed
        if seconds <= 0:
            return
        best, cost = incumbent.solution, task.best
        name, free = adaptation.choose(best)
        decisions = session.model.decisions
        fixed = {} if free is None else {x: best[x] for x in decisions if x not in free}
        complete = _search_within(rounds, fixed, seconds)
        overrun = max(overrun, deadline.elapsed - started - seconds)
        adaptation.learn(name, complete, task.best != cost)


def _search_within(rounds: Rounds, fixed: dict[IntVar, int], seconds: float) -> bool:
    """Whether it ran to its end. What it proves counts only if nothing was fixed."""
    session, incumbent = rounds.session, rounds.incumbent
    deadline, task, bound = session.deadline, session.task, incumbent.bound
    try:
        if not session.backend.takes_fixings:
            session.reload([*rounds.cuts, *(x == value for x, value in fixed.items())])
        task.fixed = fixed
        # Lowering keeps the whole deadline, since half a constraint must not stay posted.
        task.deadline = Deadline(min(seconds, deadline.remaining))
        with suppress(TimeUp):
            rounds.exhaust()
        return incumbent.proven
    finally:
        task.deadline, task.fixed = deadline, {}
        if fixed:
            incumbent.proven, incumbent.bound, session.backend.bound = False, bound, None
