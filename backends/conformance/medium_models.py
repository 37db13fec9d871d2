"""Random models that are too large to enumerate, and hard enough to make the engine learn."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from random import Random
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.modelling import functions
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.expressions import Expression, IntVar, total
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.model import Model


def medium_model(seed: int) -> Model:
    """15 to 40 variables under hard, reified and soft globals, with an objective."""
    return _Builder(seed).build()


class _Builder:
    """Most constraints are made to hold on a hidden assignment, so that few models are trivial."""

    def __init__(self, seed: int) -> None:
        self.random = rng = Random(seed)
        self.model = Model()
        self.values = range(rng.randint(4, 6))
        count = int(rng.triangular(14, 37, 14))  # each soft constraint brings one more
        self.xs = [self.model.int_var(self._domain()) for _ in range(count)]
        self.hidden = {x: rng.choice(x.domain) for x in self.xs}
        self.costs: list[Expression] = []

    def _domain(self) -> list[int]:
        return self.random.sample(self.values, len(self.values) - (self.random.random() < 0.3))

    def build(self) -> Model:
        rng, m, count = self.random, self.model, len(self.xs)
        for _ in range(rng.randint(1, 4)):
            self._soft()
        for _ in range(count // 2):
            self._require(lambda: self._global(rng.randint(4, 7)))
        for _ in range(count // 2):
            self._require(self._logic)
        for _ in range(count // 3):
            self.costs.append(rng.randint(2, 6) * ~self._condition())
        for _ in range(count + 3 * max(count - 24, 0) // 2):  # a large model must be tighter
            self._require(self._relation)
        self.costs += [rng.randint(-2, 2) * x for x in self.xs]
        if rng.random() < 0.5:
            m.minimize(total(self.costs))
        else:
            m.maximize(-total(self.costs))
        return m

    def _require(self, draw: Callable[[], c.Constraint]) -> None:
        for _ in range(30):
            constraint = draw()
            if Assignment(self.hidden).satisfies(constraint) or self.random.random() < 0.0003:
                self.model.add(constraint)
                return

    def _some(self, count: int) -> list[IntVar]:
        return self.random.sample(self.xs, count)

    def _subset(self) -> list[int]:
        return self.random.sample(self.values, self.random.randint(1, len(self.values) // 2))

    def _automaton(self) -> c.Dfa:
        rng, states = self.random, range(self.random.randint(2, 4))
        moves = [(q, v, rng.choice(states)) for q in states for v in self.values]
        return c.Dfa(
            0, rng.sample(states, len(states) - 1), [m for m in moves if rng.random() < 0.85]
        )

    def _tasks(self, xs: list[IntVar]) -> list[Interval]:
        rng = self.random
        return [
            self.model.interval_var(
                x, rng.randint(1, 2), self._some(1)[0] >= 2 if rng.random() < 0.3 else None
            )
            for x in xs
        ]

    def _relation(self) -> c.Constraint:
        xs = self._some(3)
        rows = itertools.product(self.values, repeat=3)
        return c.Table(xs, [row for row in rows if self.random.random() < 0.75])

    def _global(self, size: int) -> c.Constraint:
        rng, (z, *xs) = self.random, self._some(size + 1)
        half, top, values = size // 2, self.values[-1], self.values
        ends = sorted(rng.choices(range(1, size), k=2))
        makers: list[Callable[[], Any]] = [
            lambda: c.AllDifferent(xs[:top], rng.choice([(), [0]])),
            lambda: c.AllDifferent(x + k for k, x in enumerate(xs)),
            lambda: c.Cardinality(xs, dict.fromkeys(self._subset(), (1, 2))),
            lambda: c.Cardinality(xs, {rng.choice(values): z}),
            lambda: c.Regular(xs, self._automaton()),
            lambda: c.Among(z, xs, self._subset()),
            lambda: c.AmongSeq(1, 2, 3, xs, self._subset()),
            lambda: c.SlidingSum(top - 2, top + 2, 2, xs),
            lambda: c.Lex(xs[:half], xs[half : 2 * half], rng.random() < 0.5),
            lambda: c.Precedence(rng.sample(values, 2), xs),
            lambda: c.NValues(xs, z),
            lambda: c.Change(z, xs),
            lambda: c.Same(xs[:2], xs[2:4]),
            lambda: c.SubCircuit([functions.minimum([x, 3]) for x in xs[:4]]),
            lambda: c.Inverse([x % 2 for x in xs[:2]], [x % 2 for x in xs[2:4]]),
            lambda: c.NoOverlap(self._tasks(xs[:3])),
            lambda: c.TaskCumulative(self._tasks(xs), rng.choices([1, 2], k=size), top),
            lambda: c.NoOverlap2D(self._tasks(xs[:half]), self._tasks(xs[half : 2 * half])),
            lambda: functions.lookup(xs, z) >= rng.choice(values),
            lambda: functions.maximum(xs[:half]) - functions.minimum(xs[half:]) <= ends[0],
            lambda: abs(xs[0] - xs[1]) + xs[2] * xs[3] <= 2 * z + ends[1],
            lambda: xs[0] // xs[1] + xs[2] % 3 != z,
            lambda: total(rng.randint(-4, 4) * x for x in xs) == rng.randint(-top, top),
            lambda: total(rng.randint(-4, 4) * x for x in xs) <= 0,
        ]  # fmt: skip
        constraint: c.Constraint = rng.choice(makers)()
        return constraint

    def _condition(self) -> c.Constraint:
        """Its negation must not need lazy cuts, which would make a solver's rounds the test."""
        rng, (x, y) = self.random, self._some(2)
        if rng.random() < 0.5:
            return rng.choice([x < y, x == y, x + y >= len(self.values), x == rng.choice(x.domain)])
        while True:
            own = self._global(4)
            if own.is_logic or len(set(own.scope)) <= 4 or own.negation() is not None:
                return own

    def _logic(self) -> c.Constraint:
        a, b, other = self._condition(), self._condition(), self._condition()
        return self.random.choice([a.implies(b), a == b, any_of([a, ~b, other]), a ^ (b & other)])

    def _soft(self) -> None:
        rng, xs = self.random, self._some(self.random.randint(5, 9))
        z, counts = self.model.int_var(range(40)), dict.fromkeys(self.values, (1, 2))
        makers: list[Callable[[], c.Constraint]] = [
            lambda: c.SoftAllDifferent(xs, z, rng.choice(["var", "dec"])),
            lambda: c.SoftCardinality(xs, counts, z, "val", shortage=rng.randint(1, 2)),
            lambda: c.SoftRegular(xs, self._automaton(), z, rng.choice(["var", "edit"])),
            lambda: c.SoftSame(xs[:2], xs[2:4], z),
        ]
        self.model.add(rng.choice(makers)())
        self.costs.append(rng.randint(1, 4) * z)
