"""Models far past the usual size, each with a long step that a time limit must cut short."""

from collections.abc import Callable
from random import Random

from cparena.backends import IntVar, Model, total
from cparena.backends import constraints as c


def _sparse(m: Model, count: int, size: int, values: int) -> list[IntVar]:
    rng = Random(len(m.variables))
    return [m.int_var(rng.sample(range(values), size)) for _ in range(count)]


def _priced(m: Model, soft: Callable[[IntVar], c.Constraint]) -> None:
    z = m.int_var(range(100_000))
    m.add(soft(z))
    m.minimize(z)


def _counter(states: int, values: int) -> c.Dfa:
    moves = [(q, v, (7 * q + v) % states) for q in range(states) for v in range(values) if q != v]
    return c.Dfa(0, [1], moves)


def _table(m: Model) -> None:
    rng = Random(0)
    m.add(c.Table(_sparse(m, 8, 60, 60), [rng.choices(range(60), k=8) for _ in range(300_000)]))


def _knapsack(m: Model) -> None:
    rng, xs = Random(0), [m.bool_var() for _ in range(100_000)]
    m.add(total(rng.randint(1, 999) * x for x in xs) <= 200 * len(xs))
    m.maximize(total(rng.randint(1, 999) * x for x in xs))


def _tour(m: Model) -> None:
    rng, size = Random(0), 600
    tour = m.sequence_var(size, range(size))
    starts = [m.int_var(range(9000)) for _ in range(size)]
    times = c.Matrix([rng.choices(range(10, 30), k=size) for _ in range(size)])
    m.add(c.TransitionTimes(tour, starts, [1] * size, times, depth=60))


OVERSIZED: dict[str, Callable[[Model], None]] = {
    "SoftSame": lambda m: _priced(
        m, lambda z: c.SoftSame(_sparse(m, 3000, 200, 3000), _sparse(m, 3000, 200, 3000), z)
    ),
    "SoftSame, sparse": lambda m: _priced(
        m, lambda z: c.SoftSame(_sparse(m, 10_000, 4, 5000), _sparse(m, 10_000, 4, 5000), z)
    ),
    "SoftAllDifferent": lambda m: _priced(
        m, lambda z: c.SoftAllDifferent(_sparse(m, 10_000, 100, 3000), z, "dec")
    ),
    "SoftRegular": lambda m: _priced(
        m, lambda z: c.SoftRegular(_sparse(m, 5000, 20, 50), _counter(1000, 50), z, "edit")
    ),
    "AllDifferent": lambda m: m.add(c.AllDifferent(_sparse(m, 30_000, 8, 30_000))),
    "Regular": lambda m: m.add(c.Regular(_sparse(m, 3000, 5, 20), _counter(200, 20))),
    "AmongSeq": lambda m: m.add(
        c.AmongSeq(400, 400, 1000, [m.bool_var() for _ in range(100_000)], [1])
    ),
    "Slide": lambda m: m.add(c.Slide(lambda *row: sum(row) % 7 > 0, _sparse(m, 500, 9, 20), 6)),
    "Table": _table,
    "knapsack": _knapsack,
    "TransitionTimes": _tour,
}
