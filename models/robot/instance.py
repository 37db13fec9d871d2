"""A robot, its waste and its collectors."""

from __future__ import annotations

from dataclasses import dataclass, field

from cparena.models.robot.metrics import METRICS, Point

START = 0


@dataclass(frozen=True)
class Instance:
    """Places are numbered: 0 is the start, 1..K are waste and K+1..K+L are collectors.

    Distances come from `matrix` if there is one, else from `points` under `metric`.
    """

    capacity: int
    amounts: tuple[int, ...]
    collector_count: int
    points: tuple[Point, ...] | None = None
    matrix: tuple[tuple[float, ...], ...] | None = None
    metric: str = "euclidean"
    forbidden_turns: frozenset[tuple[int, int, int]] = frozenset()
    load: int = 0  # on board at the start
    barred_first: frozenset[int] = frozenset()  # places that the first step may not go to
    caveats: tuple[str, ...] = field(default=(), compare=False)  # what of its file is left out

    @property
    def waste(self) -> range:
        return range(1, len(self.amounts) + 1)

    @property
    def collectors(self) -> range:
        return range(self.waste.stop, self.waste.stop + self.collector_count)

    def amount(self, waste: int) -> int:
        return self.amounts[waste - 1]

    def distance(self, origin: int, target: int) -> float:
        if self.matrix is not None:
            return self.matrix[origin][target]
        assert self.points is not None
        a, b = self.points[origin], self.points[target]
        return METRICS[self.metric](a, b)
