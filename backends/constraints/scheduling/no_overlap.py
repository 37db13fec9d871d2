"""Tasks that exclude each other in time, and boxes that do so in the plane."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import ClassVar

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.scheduling.spans import Span, as_tasks, occupying, sample_tasks
from cparena.backends.constraints.sequencing.matrix import Matrix
from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Draw, Encoder


class NoOverlap(Constraint):
    """Of any two tasks that are present, one ends before the other starts.

    A task that lasts 0 may lie anywhere, unless the constraint is `strict`. With `setup`, task j
    starts at least `setup[i][j]` after task i ends, if j is the next one that counts. Under
    `strict`, tasks of length 0 at one time are in the order of the list.
    """

    _with_setups: ClassVar[Callable[[list[Interval], Matrix, bool], Constraint]]
    setup: Matrix | None = None
    has_orders = False  # whether other rows have a literal for the order of each two tasks

    def __init__(
        self,
        tasks: Iterable[Interval],
        strict: bool = False,
        *,
        setup: Matrix | Iterable[Iterable[int]] | None = None,
    ) -> None:
        self.tasks, self.strict = as_tasks(tasks, "NoOverlap"), strict
        self.spans = [Span.of(task, occupying([task], strict)) for task in self.tasks]
        self.scope = tuple([x for span in self.spans for x in span.variables])
        if setup is not None:
            self.setup = setup if isinstance(setup, Matrix) else Matrix(setup)
            if (size := self.setup.size) != len(self.tasks):
                raise ModelError(
                    f"{len(self.tasks)} tasks need as many rows of `setup`, not {size}"
                )

    def holds(self, value: Assignment) -> bool:
        spans, setup = enumerate(self.spans), self.setup
        times = sorted((*span.times(value), k) for k, span in spans if value[span.active])
        return all(
            end + (setup.rows[i][j] if setup else 0) <= start
            for (_, end, i), (start, _, j) in itertools.pairwise(times)
        )

    def simplified(self) -> Constraint | bool:
        if len(self.spans) < 2 or self.setup is None:
            return self if len(self.spans) > 1 else True
        return NoOverlap._with_setups(self.tasks, self.setup, self.strict)

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return dict(Counter(span.length for span in self.spans))

    def _pairs(self) -> Iterator[tuple[Span, Span]]:
        return ((a, b) for a, b in itertools.combinations(self.spans, 2) if a.can_meet(b))

    def negation(self) -> Constraint:
        if self.setup is not None:
            return ~NoOverlap._with_setups(self.tasks, self.setup, self.strict)
        return any_of(_overlap(a, b) for a, b in self._pairs())

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        if self.setup is not None:
            yield NoOverlap._with_setups(self.tasks, self.setup, self.strict)
            return
        lowering.reserve(3 * len(self.spans) ** 2, "NoOverlap")
        for a, b in self._pairs():
            first = lowering.new_bool()
            yield Implies([first, a.active, b.active], a.end <= b.start)
            yield Implies([~first, a.active, b.active], b.end <= a.start)

    @classmethod
    def sample(cls, draw: Draw) -> NoOverlap:
        return cls(sample_tasks(draw, 4), draw.chance(0.3))

    def __repr__(self) -> str:
        more = ", strict=True" * self.strict + f", setup={self.setup}" * (self.setup is not None)
        return f"NoOverlap({printing.listed(self.tasks)}{more})"


def _overlap(a: Span, b: Span) -> Constraint:
    return all_of([a.active, b.active, a.end > b.start, b.end > a.start])


class NoOverlap2D(Constraint):
    """Box i is `across[i]` by `down[i]`, and no two overlap.

    A box counts if both its tasks are present, and unless it is `strict` neither lasts 0.
    """

    def __init__(
        self, across: Iterable[Interval], down: Iterable[Interval], strict: bool = False
    ) -> None:
        self.across, self.down = as_tasks(across, "NoOverlap2D"), as_tasks(down, "NoOverlap2D")
        if len(self.across) != len(self.down):
            raise ModelError(
                f"{len(self.across)} tasks across need as many down, not {len(self.down)}"
            )
        self.strict = strict
        self.boxes = [
            (Span.of(x, active), Span.of(y, active))
            for x, y in zip(self.across, self.down, strict=True)
            for active in [occupying([x, y], strict)]
        ]
        self.scope = tuple([x for box in self.boxes for span in box for x in span.variables])

    @property
    def has_flat_boxes(self) -> bool:
        """Whether a box without area may count, on which solvers differ."""
        return self.strict and any(span.length.low == 0 for box in self.boxes for span in box)

    def holds(self, value: Assignment) -> bool:
        placed = [(*x.times(value), *y.times(value)) for x, y in self.boxes if value[x.active]]
        return all(
            right <= other[0] or other[1] <= left or bottom <= other[2] or other[3] <= top
            for (left, right, top, bottom), other in itertools.combinations(placed, 2)
        )

    def simplified(self) -> Constraint | bool:
        return self if len(self.boxes) > 1 else True

    def negation(self) -> Constraint:
        return any_of(
            _overlap(ax, bx) & _overlap(ay, by)
            for (ax, ay), (bx, by) in itertools.combinations(self.boxes, 2)
            if ax.can_meet(bx) and ay.can_meet(by)
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(8 * len(self.boxes) ** 2, "NoOverlap2D")
        yield ~self.negation()

    @classmethod
    def sample(cls, draw: Draw) -> NoOverlap2D:
        boxes = list(zip(sample_tasks(draw, 3), sample_tasks(draw, 3), strict=False))
        return cls([x for x, _ in boxes], [y for _, y in boxes], draw.chance(0.3))

    def __repr__(self) -> str:
        sides = f"{printing.listed(self.across)}, {printing.listed(self.down)}"
        return f"NoOverlap2D({sides}{', strict=True' * self.strict})"
