"""Tasks on a machine that needs time between one and the next."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property

from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.scheduling.detours import Detours
from cparena.backends.constraints.scheduling.no_overlap import NoOverlap
from cparena.backends.constraints.scheduling.spans import sample_tasks
from cparena.backends.constraints.sequencing.matrix import Matrix, sample_matrix
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import IntVar, Literal, total
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Draw, Encoder

Orders = dict[tuple[int, int], Literal]  # both are active, and the one comes before the other

_IDLE = -1  # stands before the first task and after the last
# Detours prune more than literals for the next task, but can be cubic in number.
_TAKEN_DETOURS, _DECOMPOSED_DETOURS = 5_000_000, 3000


def _new_literal(lowering: Encoder) -> Literal:
    return Literal(lowering.new_bool(), 1)


class SetupTimes(Constraint):
    """The lowered form of a `NoOverlap` with `setup`, which a backend must ask for."""

    variant_of = "NoOverlap"

    def __init__(self, tasks: Iterable[Interval], setup: Matrix, strict: bool = False) -> None:
        self.whole = NoOverlap(tasks, strict, setup=setup)
        self.spans, self.scope, self.times = self.whole.spans, self.whole.scope, setup.rows
        self._matrix = setup

    def holds(self, value: Assignment) -> bool:
        return self.whole.holds(value)

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return self.whole.arithmetic

    @cached_property
    def _stays(self) -> list[int]:
        """The least length of each task, while it is active."""
        return [max(span.length.low, not self.whole.strict) for span in self.spans]

    def _least_gaps(self, lowering: Encoder) -> list[list[int]]:
        """Between two tasks, whatever lies between them."""
        size = len(self.spans) + 1
        flat = self._matrix.flat(self._stays, lambda: lowering.reserve(0, ""))
        return [flat[row * size : (row + 1) * size - 1].tolist() for row in range(size - 1)]

    @cached_property
    def _numbers(self) -> list[int]:
        return [k for k, span in enumerate(self.spans) if not span.active.is_false]

    def _after(self, i: int, j: int, gap: int) -> Iterator[Linear]:
        """Tasks of length 0 at one time are in the order of the list."""
        a, b = self.spans[i], self.spans[j]
        yield (a.end if a.length.size == 1 else a.end_variable) + gap <= b.start
        if i > j and not gap + self._stays[i] + self._stays[j]:
            yield a.start < b.end

    def negation(self) -> Constraint:
        spans, numbers = self.spans, self._numbers
        before = {(i, j): all_of(self._after(i, j, 0)) for i in numbers for j in numbers if i != j}
        hasty = [
            all_of([spans[i].active, spans[j].active, own, spans[i].end + gap > spans[j].start])
            & ~any_of(spans[k].active & before[i, k] & before[k, j] for k in numbers if i != k != j)
            for (i, j), own in before.items()
            if (gap := self.times[i][j])
        ]
        return any_of([~NoOverlap(self.whole.tasks, self.whole.strict), *hasty])

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """Each two tasks keep their least gap. That is all, unless a detour can be shorter.

        A circuit through the tasks would do too, but makes CP-SAT many times slower.
        """
        lowering.reserve(12 * len(self.spans) ** 2, "NoOverlap with set-up times")
        plain = NoOverlap(self.whole.tasks, self.whole.strict)
        plain.has_orders = True
        if lowering.accepts(plain):  # it reasons on the machine's load
            yield plain
        gaps, is_engine = self._least_gaps(lowering), lowering.accepts(Detours((), ()))
        pairs = itertools.permutations(self._numbers, 2)
        shortened = [(i, j) for i, j in pairs if gaps[i][j] < self.times[i][j]]
        if not shortened and not is_engine:  # ours sees cycles only of rows under one literal
            yield from self._either_way(lowering)
            return
        orders = Orders()
        yield from self._ordering(lowering, orders)
        for (i, j), first in orders.items():
            yield from (Implies([first], row) for row in self._after(i, j, gaps[i][j]))
        directs = {pair: _new_literal(lowering) for pair in shortened}  # keeps the whole time
        for (i, j), direct in directs.items():
            yield from (Implies([direct], row) for row in self._after(i, j, self.times[i][j]))
        room = _TAKEN_DETOURS if is_engine else max(2 * len(orders), _DECOMPOSED_DETOURS)
        if (detours := self._detours(gaps, orders, directs, room)) is None:
            yield from self._by_next_tasks(lowering, orders, directs)
        elif directs:
            yield detours

    def _either_way(self, lowering: Encoder) -> Iterator[Constraint]:
        for i, j in itertools.combinations(self._numbers, 2):
            first, both = _new_literal(lowering), (self.spans[i].active, self.spans[j].active)
            for order, a, b in ((first, i, j), (~first, j, i)):
                for row in self._after(a, b, self.times[a][b]):
                    yield Implies([order, *both], row)

    def _ordering(self, lowering: Encoder, orders: Orders) -> Iterator[Constraint]:
        """Fills the orders, and ties them to the tasks' presence."""
        for i, j in itertools.combinations(self._numbers, 2):
            actives = [self.spans[k].active for k in (i, j) if not self.spans[k].active.is_true]
            orders[i, j] = first = _new_literal(lowering)
            orders[j, i] = second = _new_literal(lowering) if actives else ~first
            if actives:
                yield Clause.of([first, second, *(~own for own in actives)])
                yield from (Clause.of([~a, b]) for a in (first, second) for b in actives)

    def _detours(
        self, gaps: list[list[int]], orders: Orders, directs: Orders, room: int
    ) -> Detours | None:
        """A task between two others is a detour if it can shorten their gap. None past the room."""
        places, demands = {pair: place for place, pair in enumerate(orders)}, []
        for direct, (i, j) in enumerate(directs, len(orders)):
            demands.append(demand := [places[i, j], direct])
            for k in self._numbers:
                if gaps[i][k] + self._stays[k] + gaps[k][j] < self.times[i][j] and i != k != j:
                    demand += places[i, k], places[k, j]
            if (room := room - len(demand) // 2 + 1) < 0:
                return None
        return Detours([*orders.values(), *directs.values()], demands)

    def _by_next_tasks(
        self, lowering: Encoder, orders: Orders, directs: Orders
    ) -> Iterator[Constraint]:
        """A literal for each task that may come next. The orders rule out a cycle."""
        ends = [_IDLE, *self._numbers]
        arcs = {pair: _new_literal(lowering) for pair in itertools.permutations(ends, 2)}
        for pair, needed in (*orders.items(), *directs.items()):
            yield Clause.of([~arcs[pair], needed])
        yield total(arcs[_IDLE, k] for k in self._numbers) <= 1
        for k in self._numbers:
            yield total(arcs[k, other] for other in ends if other != k) == self.spans[k].active
            yield total(arcs[other, k] for other in ends if other != k) == self.spans[k].active

    @classmethod
    def sample(cls, draw: Draw) -> SetupTimes:
        tasks = sample_tasks(draw, 4)
        return cls(tasks, sample_matrix(draw, len(tasks)), draw.chance(0.3))

    def __repr__(self) -> str:
        return repr(self.whole)


NoOverlap._with_setups = SetupTimes
