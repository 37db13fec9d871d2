"""Routes without vehicles: the outline of a fleet that must serve all its shared elements.

Which of several equal vehicles takes a route is a choice that only multiplies a solver's work. Here
a route is named by its first element instead. All of this is implied by the sequences.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.routes import Routes
from cparena.backends.modelling.expressions import IntVar, Sum, Term, total
from cparena.backends.modelling.protocols import Outline

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.fleet import Arc, Fleet
    from cparena.backends.constraints.sequencing.travel import TransitionTimes


class AlikeRoutes:
    """Each sequence runs from the element `opener` to `closer`, which are all that it owns."""

    def __init__(self, fleet: Fleet, arcs: dict[Arc, IntVar], opener: int, closer: int) -> None:
        assert fleet.lowering.outline is not None
        self.fleet, self.opener, self.closer = fleet, opener, closer
        self.outline: Outline = fleet.lowering.outline
        lowering = fleet.lowering
        self.inner: dict[tuple[int, int], IntVar] = {}
        leaving, returning = defaultdict(list), defaultdict(list)
        for (a, b), used in arcs.items():
            if isinstance(a, int) and isinstance(b, int):
                self.inner[a, b] = used
                continue
            self.outline.details.add(used)
            if isinstance(b, int):
                leaving[b].append(used)
            elif isinstance(a, int):
                returning[a].append(used)
        self.outline.details.update(x for part in fleet.parts for x in part.sequence.variables)
        self.firsts, self.lasts = (
            {e: lowering.new_bool() for e in own} for own in (leaving, returning)
        )
        for merged, own in ((self.firsts, leaving), (self.lasts, returning)):
            for e, flag in merged.items():
                lowering.post(flag == total(own[e]))
        moves: list[tuple[Any, Any, Term]] = [(a, b, x) for (a, b), x in self.inner.items()]
        moves += [(None, e, x) for e, x in self.firsts.items()]
        moves += [(e, None, x) for e, x in self.lasts.items()]
        self.outline.decisions += [
            *self.inner.values(),
            *self.firsts.values(),
            *self.lasts.values(),
        ]
        self._routes = Routes(moves, None)
        lowering.post(self._routes)
        lowering.post(total(self.firsts.values()) <= len(fleet.parts))
        self._names: dict[int, IntVar] = {}

    @classmethod
    def of(cls, fleet: Fleet, arcs: dict[Arc, IntVar]) -> AlikeRoutes | None:
        frames = set()
        for part in fleet.parts:
            size, own = part.sequence.size, [e for e in part.elements if e not in fleet.shared]
            openers = [b for a, b in part.pairs if a == size]
            closers = [a for a, b in part.pairs if b == size]
            if len(own) != 2 or len(openers) != 1 or sorted(openers + closers) != own:
                return None
            frames.add((*openers, *closers))
        return cls(fleet, arcs, *frames.pop()) if len(frames) == 1 else None

    def _carried(self, values: range) -> dict[int, IntVar]:
        """A variable for each element, equal along a route."""
        lowering = self.fleet.lowering
        carried = {e: lowering.new_int(values) for e in sorted(self.fleet.shared)}
        for (a, b), used in self.inner.items():
            lowering.post(Implies(used, carried[a] == carried[b]))
        return carried

    def keep_together(self, one: int, other: int) -> None:
        lowering = self.fleet.lowering
        if not self._names:
            self._names = self._carried(range(max(len(self.firsts), 1)))
            for name, (e, flag) in enumerate(self.firsts.items()):
                lowering.post(Implies(flag, self._names[e] == name))
        lowering.post(self._names[one] == self._names[other])

    def keep_time(self, clocks: list[TransitionTimes], longest: int) -> None:
        """The ways from and to the ends, and `longest` from leaving to returning."""
        lowering, rows, starts = self.fleet.lowering, clocks[0].times.rows, clocks[0].starts
        if all(clocks[0].shortest[a] + rows[a][b] > 0 for a, b in self.inner):
            # The times rule out subtours, so the ranks that a decomposition has for that are spare.
            self.outline.details.update(lowering.shared.get(self._routes, {}).values())
        opens = min(clock.starts[self.opener].low for clock in clocks)
        leaves = max(clock.starts[self.opener].high for clock in clocks)
        closes = max(clock.starts[self.closer].high for clock in clocks)
        stay = min(clock.shortest[self.opener] for clock in clocks)
        left = self._carried(range(opens, leaves + 1)) if longest < closes - opens else None
        for e, flag in self.firsts.items():
            since = opens if left is None else left[e]
            lowering.post(Implies(flag, starts[e] >= since + stay + rows[self.opener][e]))
        for e, flag in self.lasts.items():
            back = starts[e] + clocks[0].shortest[e] + rows[e][self.closer]
            lowering.post(Implies(flag, back <= closes))
            if left is not None:
                lowering.post(Implies(flag, back - left[e] <= longest))

    def length(self, rows: list[list[int]]) -> Sum:
        """Of all the sequences together."""
        unused = rows[self.opener][self.closer]
        return total(
            [
                len(self.fleet.parts) * unused,
                *(rows[a][b] * used for (a, b), used in self.inner.items()),
                *((rows[self.opener][e] - unused) * flag for e, flag in self.firsts.items()),
                *(rows[e][self.closer] * flag for e, flag in self.lasts.items()),
            ]
        )
