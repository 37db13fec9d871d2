"""The robot's floor as its search needs it: distances, neighbours and a sense of scale."""

from __future__ import annotations

from array import array

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline
from cparena.models.heuristics.running import nearest
from cparena.models.robot.instance import Instance
from cparena.models.robot.metrics import geographical_position
from cparena.models.robot.plan import WastePlan

MOST_FOR_ALL_PAIRS = 3000  # places; past this, a tree finds the nearest
_MOST_EXACT = 400  # places; past this, TSPLIB's rounding is left to the checker
_NEIGHBOURS = 20
_BATCH = 10_000  # queries between looks at the clock


class Floor:
    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        places, count = range(instance.collectors.stop), len(instance.waste)
        self.matrix, self.points = np.zeros((0, 0)), np.zeros((0, 3))
        if instance.matrix is not None:
            self.matrix = np.array(instance.matrix, float)
        elif len(places) <= _MOST_EXACT:
            self.matrix = np.array(
                [[instance.distance(a, b) for b in places] for a in places], float
            )
        else:
            self.points = in_space(instance)
        if len(self.points) > MOST_FOR_ALL_PAIRS and count:
            waste, collectors = self.points[1 : count + 1], self.points[count + 1 :]
            self.remoteness = closest(collectors, waste, 1, deadline)[0][:, 0].tolist()
            near = closest(waste, waste, min(_NEIGHBOURS, count), deadline)[1]
            near[:, 0] = np.arange(count)
            self.neighbours = array("q", near.tobytes())
        else:
            self.remoteness = self._between(slice(count), slice(count, None)).min(axis=1).tolist()
            self.neighbours = nearest(
                count, _NEIGHBOURS, lambda rows: self._between(rows, slice(count)), deadline
            )

    def _between(self, rows: slice, columns: slice) -> NDArray[np.float64]:
        """Among the places after the start."""
        if self.matrix.size:
            return self.matrix[1:, 1:][rows, columns].copy()
        tails, heads = self.points[1:][rows], self.points[1:][columns]
        squares: NDArray[np.float64] = (
            (tails**2).sum(1)[:, None] + (heads**2).sum(1) - 2 * tails @ heads.T
        )
        np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
        return squares

    def empty_plan(self, seed: int) -> WastePlan:
        matrix, points = (array("d", table.tobytes()) for table in (self.matrix, self.points))
        turn_cost = 10 * float(self.matrix.max(initial=0) + np.abs(self.points).max(initial=0)) + 1
        return WastePlan(self.instance, matrix, points, self.neighbours, turn_cost, seed)

    def spacing(self) -> float:
        """The usual distance from waste to some that is near it."""
        count = len(self.instance.waste)
        degree = len(self.neighbours) // max(count, 1)
        near = (slice(k, k + 1) for k in self.neighbours[min(degree - 1, 4) :: max(degree, 1)])
        gaps = [
            self._between(slice(k, k + 1), other)[0, 0]
            for k, other in zip(range(200), near, strict=False)
        ]
        return float(np.median(gaps) or max(*gaps, *self.remoteness, 1e-300)) if gaps else 1


def in_space(instance: Instance) -> NDArray[np.float64]:
    """Centred points, whose distances rise with the instance's."""
    assert instance.points is not None
    if instance.metric == "GEO":
        east, north = np.radians([geographical_position(point) for point in instance.points]).T
        points = np.stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], 1
        )
    else:
        points = np.pad(np.array(instance.points, float), ((0, 0), (0, 1)))
    centred: NDArray[np.float64] = points - points.mean(0)
    return centred


def closest(
    among: NDArray[np.float64], points: NDArray[np.float64], count: int, deadline: Deadline
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """For each point, the distances and indices of the `count` nearest, the nearest first."""
    from scipy.spatial import KDTree  # here, since a small floor would wait for the import

    # A tree cannot split equal points, and would search them one by one.
    reach = 1e-9 * (float(np.abs(among).max()) or 1)
    shaken = among + np.random.default_rng(0).uniform(-reach, reach, among.shape)
    tree = KDTree(shaken, balanced_tree=False)
    asked, found = shaken if points is among else points, []
    for first in range(0, len(asked), _BATCH):
        deadline.check()
        found.append(tree.query(asked[first : first + _BATCH], [*range(1, count + 1)], eps=0.05))
    distances, indices = (np.concatenate(part) for part in zip(*found, strict=True))
    return distances, indices.astype(np.int64)
