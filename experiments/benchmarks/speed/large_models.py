"""Models that are written alike for cparena and for CPMpy. `scale` is about their size."""

from __future__ import annotations

import itertools
from random import Random

import numpy as np

from cparena.experiments.benchmarks.speed.languages import Language


def job_shop(language: Language, scale: int) -> None:
    """With a disjunction for each two tasks of a machine."""
    rng, jobs, machines = np.random.default_rng(0), 20, scale // 190 + 1
    lengths = rng.integers(1, 99, (jobs, machines))
    starts = language.integers((jobs, machines), 0, int(lengths.sum()))
    ends = starts + lengths
    language.add(ends[:, :-1] <= starts[:, 1:])
    steps = [rng.permutation(machines) for _ in range(jobs)]
    for machine, (i, j) in itertools.product(
        range(machines), itertools.combinations(range(jobs), 2)
    ):
        a, b = (i, int(steps[i][machine])), (j, int(steps[j][machine]))
        language.add((ends[a] <= starts[b]) | (ends[b] <= starts[a]))
    language.minimize(language.maximum(ends[:, -1]))


def facilities(language: Language, scale: int) -> None:
    """Customers go to open facilities, within their capacities."""
    rng, shape = np.random.default_rng(0), (scale // 50 + 1, 50)
    serves, is_open = language.flags(shape), language.flags(shape[1])
    demands = rng.integers(1, 9, shape[0])
    for row in serves:
        language.add(language.total(row) == 1)
        language.add([flag.implies(own) for flag, own in zip(row, is_open, strict=True)])
    for column in serves.T:
        language.add(language.total(column * demands) <= shape[0])
    costs = language.total((serves * rng.integers(1, 99, shape)).flatten())
    language.minimize(costs + 500 * language.total(is_open))


def frequencies(language: Language, scale: int) -> None:
    """Links that interfere keep their channels apart, and those of one site all differ."""
    rng, count = Random(0), scale // 5 + 10
    channels = language.integers(count, 0, 99)
    for first in range(0, count - 9, 10):
        language.add(language.all_different(channels[first : first + 10]))
    for _ in range(scale):
        a, b = rng.sample(range(count), 2)
        language.add(abs(channels[a] - channels[b]) >= rng.randint(2, 9))
    language.minimize(language.maximum(channels))


LARGE_MODELS = {"job shop": job_shop, "facilities": facilities, "frequencies": frequencies}
