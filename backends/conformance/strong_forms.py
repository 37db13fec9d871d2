"""Small models of several constraints, which a MIP solver gets in a form of their own."""

from __future__ import annotations

import itertools

from cparena.backends.constraints import Cardinality, Dfa, Implies, Regular, Table
from cparena.backends.modelling.conditions import AllOf, Condition
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import IntVar, total
from cparena.backends.modelling.functions import maximum
from cparena.backends.modelling.protocols import Draw


def _small_relation(draw: Draw, x: IntVar, y: IntVar) -> Constraint:
    gap = draw.near(x) - draw.near(y)
    return draw.random.choice(
        [
            abs(x - y) == abs(gap), x - y == gap, x - y == gap, x - y <= gap, x - y != gap,
            maximum([x, y]) == draw.near(x), x == draw.near(x), x >= draw.near(x),
        ]
    )  # fmt: skip


class CountedImplications(AllOf):
    """Literals that imply relations round one integer, alone and in pairs, and rows on them."""

    @classmethod
    def sample(cls, draw: Draw) -> Constraint:
        rng, values = draw.random, draw.universe[:3]
        centre, *others = (draw.variable(values) for _ in range(rng.randint(2, 3)))
        spokes = [(draw.literal(), rng.choice(others)) for _ in range(rng.randint(2, 4))]
        parts: list[Condition] = [
            Implies(literal, _small_relation(draw, centre, x))
            for literal, x in [*spokes, *spokes[: draw.chance(0.3)]]
            if draw.chance(0.9)
        ]
        for (one, x), (other, y) in itertools.combinations(spokes, 2):
            if draw.chance(0.6):
                parts.append(Implies([one, other], _small_relation(draw, x, y)))
        for _ in range(rng.randint(1, 2)):
            counted = total(literal for literal, _ in spokes if draw.chance(0.85))
            bound = rng.randint(1, 2)
            parts.append(rng.choice([counted == bound, counted <= bound, counted >= bound]))
        return cls(parts)


class TablesAlongAWord(AllOf):
    """Automata on one word, tables on nearby letters that may give a price, and counts."""

    @classmethod
    def sample(cls, draw: Draw) -> Constraint:
        rng, letters = draw.random, draw.universe[:3]
        word = [draw.variable(letters) for _ in range(rng.randint(2, 4))]
        parts: list[Condition] = []
        for _ in range(rng.randint(1, 2)):
            steps = itertools.product(range(3), letters)
            moves = [(state, v, rng.randrange(3)) for state, v in steps if draw.chance(0.9)]
            parts.append(Regular(word, Dfa(0, rng.sample(range(3), rng.randint(2, 3)), moves)))
        for first in range(len(word)):
            xs = rng.sample(near := word[first : first + 3], rng.randint(1, len(near)))
            rows = [row for row in itertools.product(letters, repeat=len(xs)) if draw.chance(0.9)]
            if draw.chance(0.4):
                xs.append(price := draw.variable(draw.universe[-3:]))
                rows = [(*row, draw.near(price)) for row in rows + rows[: draw.chance(0.2)]]
            parts.append(Table(xs, rows))
        if draw.chance(0.6):
            low = rng.randint(0, 2)
            parts.append(Cardinality(word, {rng.choice(letters): (low, low + rng.randint(0, 1))}))
        return cls(parts)


class TablesThatForbidLittle(AllOf):
    """One table on overlapping windows. It lists what it allows, or what it forbids."""

    @classmethod
    def sample(cls, draw: Draw) -> Constraint:
        rng, values, width = draw.random, draw.universe[:4], draw.random.randint(2, 3)
        xs = [draw.variable(values) for _ in range(width + rng.randint(0, 2))]
        barred = set()
        for _ in range(rng.randint(1, 3)):
            sides = (rng.sample(values, rng.randint(1, len(values))) for _ in range(width))
            barred |= set(itertools.product(*sides))
        allowed = set(itertools.product(values, repeat=width)) - barred
        forbidden = draw.chance(0.3)
        rows = sorted(barred if forbidden else allowed)
        return cls(Table(xs[k : k + width], rows, forbidden) for k in range(len(xs) - width + 1))


class Differences(AllOf):
    """Times that need not be integer columns, and rows that make their big-M smaller."""

    @classmethod
    def sample(cls, draw: Draw) -> Constraint:
        rng = draw.random
        times = [draw.variable(range(-4, 9)[k : k + 4]) for k in rng.choices(range(9), k=2)]
        times.append(draw.variable())
        parts: list[Condition] = []
        for x, y in itertools.permutations(times, 2):
            gap = draw.near(x) - draw.near(y)
            row = rng.choice([x - y <= gap, x - y <= gap, x - y == gap, x + y <= gap + 2 * y.low])
            if draw.chance(0.6):
                parts.append(Implies(draw.literal(), row) if draw.chance(0.7) else row)
        return cls(parts)


STRONG_FORMS = (CountedImplications, TablesAlongAWord, TablesThatForbidLittle, Differences)
