"""The load that a sequence carries."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar, overload

from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.scheduling.cumulative import TaskCumulative
from cparena.backends.constraints.sequencing.base import Context, OnSequence
from cparena.backends.constraints.sequencing.matrix import MAX_ENTRY
from cparena.backends.constraints.sequencing.travel import TransitionTimes
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.sequences import SequenceVar

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.arc_rules import Allowed


class Cumulative(OnSequence):
    """Activity i is on board from the element `starts[i]` to `ends[i]`, within the capacity.

    A sequence has both ends of an activity in that order, or neither. Without `filtering`,
    `native` only checks the load.

    `Cumulative(tasks, demands, capacity)`, with tasks from `interval_var`, limits their demands at
    every time instead.
    """

    restricts_last: ClassVar[bool] = True

    def __new__(
        cls,
        sequence: Any = None,
        starts: Any = None,
        ends: Any = None,
        loads: Any = None,
        capacity: Any = None,
        filtering: bool = True,
        *,
        tasks: Any = None,
        demands: Any = None,
    ) -> Any:
        if cls is not Cumulative or loads is not None or isinstance(sequence, SequenceVar):
            return super().__new__(cls)
        given = [
            part for part in (sequence, tasks, starts, demands, ends, capacity) if part is not None
        ]
        if not given:  # a copy
            return super().__new__(cls)
        if len(given) != 3:
            raise ModelError("Cumulative takes tasks, their demands and a capacity")
        return TaskCumulative(*given)

    @overload
    def __init__(
        self,
        sequence: SequenceVar,
        starts: Iterable[int],
        ends: Iterable[int],
        loads: Iterable[int],
        capacity: int,
        filtering: bool = True,
    ) -> None: ...
    @overload
    def __init__(
        self, tasks: Iterable[Interval], demands: Iterable[Term], capacity: Term
    ) -> None: ...

    def __init__(  # type: ignore[misc]
        self,
        sequence: SequenceVar,
        starts: Iterable[int],
        ends: Iterable[int],
        loads: Iterable[int],
        capacity: int,
        filtering: bool = True,
    ) -> None:
        super().__init__(sequence)
        self.starts, self.ends = (list(map(sequence.element, side)) for side in (starts, ends))
        self.loads = [as_int(load, "a load") for load in loads]
        self.capacity, self.filtering = as_int(capacity, "the capacity"), filtering
        if not len(self.starts) == len(self.ends) == len(self.loads):
            raise ModelError("Cumulative needs a start, an end and a load for each activity")
        if len({*self.starts, *self.ends}) < 2 * len(self.loads):
            raise ModelError("an element can start or end only one activity of a Cumulative")
        if not all(0 <= load <= MAX_ENTRY for load in [*self.loads, self.capacity]):
            raise ModelError(f"loads and the capacity must be from 0 to {MAX_ENTRY:,}")
        self._boarding = dict(zip(self.starts, self.loads, strict=True))
        self._alighting = dict(zip(self.ends, self.loads, strict=True))
        self._start_of = dict(zip(self.ends, self.starts, strict=True))

    def holds(self, value: Assignment) -> bool:
        aboard: dict[int, int] = {}
        for element in value[self.sequence]:
            if element in self._boarding:
                aboard[element] = self._boarding[element]
            elif element in self._start_of and aboard.pop(self._start_of[element], None) is None:
                return False
            if sum(aboard.values()) > self.capacity:
                return False
        return not aboard

    def restrict(self, allowed: Allowed, context: Context) -> None:
        from cparena.backends.constraints.sequencing import arc_rules  # it needs NumPy

        clock = next((rule for rule in context.rules if isinstance(rule, TransitionTimes)), None)
        arc_rules.keep_loads_inside(allowed, self)
        arc_rules.keep_fitting_pairs(allowed, self, clock, context)

    def facts(self, element: int) -> object:
        loads = self._boarding.get(element, 0), self._alighting.get(element, 0)
        return loads, self._start_of.get(element)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        arcs, members = self.arcs(lowering), self.sequence.members
        for start, end, load in zip(self.starts, self.ends, self.loads, strict=True):
            yield members[start] == members[end]
            yield Implies(members[start], arcs.precedes(start, end))
            if load > self.capacity:
                yield Clause([~members[start]])
        if (alike := arcs.fleet.outline_for(self)) is not None:
            for start, end in zip(self.starts, self.ends, strict=True):
                if start in arcs.fleet.shared and end in arcs.fleet.shared:
                    alike.keep_together(start, end)
                    rules = (rule for rule in arcs.rules if arcs.fleet.common(rule) is not None)
                    lags = (rule.lag(start, end, arcs) for rule in rules)
                    yield from (row for row in lags if row is not None)
        if sum(self.loads) <= self.capacity:
            return
        fleet, after = arcs.fleet, {}  # the load on leaving each element
        common = fleet.common(self)
        most = self.capacity if common is None else max(t.capacity for t in fleet.twins(self))
        known = {} if common is None else common
        for e in arcs.elements:
            if (node := fleet.node(self.sequence, e)) not in known:
                least, room = self._boarding.get(e, 0), max(most - self._alighting.get(e, 0), 0)
                known[node] = lowering.new_int(range(min(least, most), room + 1))
            after[e] = known[node]
            if e in self._boarding:
                yield Implies(members[e], after[e] <= self.capacity)
        for a, b, conditions in fleet.legs(arcs, self):
            change = self._boarding.get(b, 0) - self._alighting.get(b, 0)
            yield Implies(conditions, after[b] >= after[a] + change)

    @classmethod
    def sample(cls, draw: Draw) -> Cumulative:
        rng, sequence = draw.random, draw.sequence(2, 6)
        elements = rng.sample(range(sequence.size), sequence.size // 2 * 2)
        loads = rng.choices([0, 1, 1, 2], k=sequence.size // 2)
        return cls(
            sequence, elements[::2], elements[1::2], loads, rng.randint(0, 3), draw.chance(0.8)
        )
