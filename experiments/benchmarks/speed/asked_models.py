"""Models for repeated questions. Each gives, by variable, the conditions that may be assumed."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from random import Random
from typing import Any

from cparena.experiments.benchmarks.speed.languages import Language

CONFLICT_SIZE = 2000  # constraints


def _roster_rules(language: Language, nurses: int) -> tuple[Any, list[Any]]:
    """Four weeks of three shifts."""
    works, total, days = language.flags((nurses, 28, 3)), language.total, range(28)
    rules = [total(works[:, d, s]) >= nurses // 5 for d in days for s in range(3)]
    for own in works:
        rules += [total(own[d]) <= 1 for d in days]
        rules += [own[d, 2].implies(~own[d + 1, 0]) for d in days[:-1]]
        rules += [total(own[d : d + 6].flatten()) <= 5 for d in days[:-5]]
        rules += [total(own.flatten()) <= 21]
    return works, rules


def roster(language: Language) -> list[Any]:
    works, rules = _roster_rules(language, 20)
    language.add(rules)
    return [[flag, ~flag] for flag in works.flat]


def latin_square(language: Language) -> list[Any]:
    cells = language.integers((12, 12), 1, 12)
    language.add([language.all_different(line) for line in (*cells, *cells.T)])
    return [[x == value for value in range(1, 13)] for x in cells.flat]


def _edges(nodes: int, count: int) -> list[tuple[int, int]]:
    return Random(0).sample(list(itertools.combinations(range(nodes), 2)), count)


def colouring(language: Language) -> list[Any]:
    colours = language.integers(200, 1, 5)
    language.add([colours[a] != colours[b] for a, b in _edges(200, 800)])
    return [[x == value for value in range(1, 6)] for x in colours]


def job_shop(language: Language) -> list[Any]:
    """With a deadline, and a disjunction for each two tasks of a machine."""
    rng, size, deadline = Random(0), 8, 110
    starts, uses = language.integers((size, size), 0, deadline), list[tuple[int, Any, int]]()
    for job in starts:
        lengths = [rng.randint(1, 9) for _ in job]
        language.add(
            [a + n <= b for a, n, b in zip(job, lengths, [*job[1:], deadline], strict=True)]
        )
        uses += zip(rng.sample(range(size), size), job, lengths, strict=True)
    for (machine, a, m), (other, b, n) in itertools.combinations(uses, 2):
        if machine == other:
            language.add((a + m <= b) | (b + n <= a))
    times = range(40, 80, 5)
    return [[bound for t in times for bound in (x <= t + 20, x >= t - 30)] for x in starts.flat]


def overbooked_roster(language: Language) -> None:
    """Too many nurses ask for one day off."""
    works, rules = _roster_rules(language, 20)
    rules += [language.total(works[nurse, 9]) == 0 for nurse in range(17)]
    spare = Random(0).sample(list(works[:, 14:].flat), CONFLICT_SIZE - len(rules))
    language.add(Random(1).sample(rules + [flag <= 0 for flag in spare], CONFLICT_SIZE))


def circular_project(language: Language) -> None:
    """Precedences, of which one closes a cycle."""
    rng, starts = Random(0), language.integers(500, 0, 2000)
    pairs = {(a, a + 1) for a in range(499)}
    while len(pairs) < CONFLICT_SIZE - 1:
        pairs.add((a := rng.randrange(490), a + rng.randint(2, 9)))
    language.add([starts[a] + 1 <= starts[b] for a, b in sorted(pairs | {(300, 200)})])


def hidden_clique(language: Language) -> None:
    """A sparse graph with five nodes that all touch, and four colours."""
    colours = language.integers(1000, 1, 4)
    edges = [*_edges(1000, CONFLICT_SIZE - 10), *itertools.combinations(range(7, 1000, 200), 2)]
    language.add([colours[a] != colours[b] for a, b in sorted(edges)])


ASKED: dict[str, Callable[[Language], list[Any]]] = {
    "roster": roster, "Latin square": latin_square, "colouring": colouring, "job shop": job_shop,
}  # fmt: skip
INFEASIBLE: dict[str, Callable[[Language], None]] = {
    "overbooked roster": overbooked_roster, "circular project": circular_project,
    "hidden clique": hidden_clique,
}  # fmt: skip
