"""Drops the arcs of a word's graph that lie on no path within the model's counts of its letters."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.modelling.linear import Linear
from cparena.backends.rows.words import Step
from cparena.backends.rows.writing import Writer

MOST_WORK = 1_000_000  # arcs read, over all words

Weights = list[dict[int, int]]  # by position and letter


class Counts:
    def __init__(self, rows: Sequence[Linear], writer: Writer) -> None:
        self._writer, self._work = writer, MOST_WORK
        self._rows_of: dict[IntVar, list[Linear]] = defaultdict(list)
        for row in rows:
            for x in row.terms if len(row.terms) > 2 else ():
                self._rows_of[x].append(row)

    def pruned(self, steps: list[Step]) -> list[Step]:
        size = sum(len(step.arcs) for step in steps)
        for weights, most in self._limits(steps) if size <= self._work else ():
            self._work -= 2 * size
            if self._work < 0:
                break
            steps = _within(steps, weights, most)
        return steps

    def _limits(self, steps: list[Step]) -> Iterator[tuple[Weights, int]]:
        """From the rows on the flags of at least half of the positions."""
        meanings: dict[IntVar, tuple[int, int]] = {}
        positions: dict[Linear, set[int]] = defaultdict(set)
        for position, step in enumerate(steps):
            x = step.variables[0]
            for value in x.domain if x.is_boolean or self._writer.has_flags(x) else ():
                if (flag := self._writer.equals(x, value)).value and x.size > 1:
                    meanings[flag.variable] = position, value
                    for row in self._rows_of.get(flag.variable, ()):
                        positions[row].add(position)
        for row in [row for row, own in positions.items() if 2 * len(own) > len(steps)]:
            for sign in (1, -1) if row.relation == "==" else (1,):
                weights: Weights = [{} for _ in steps]
                rest = {x: sign * w for x, w in row.terms.items() if x not in meanings}
                for x in row.terms.keys() & meanings.keys():
                    weights[meanings[x][0]][meanings[x][1]] = sign * row.terms[x]
                yield weights, sign * row.bound - term_bounds(rest)[0]


def _within(steps: list[Step], weights: Weights, most: int) -> list[Step]:
    """The arcs whose lightest path weighs at most this much."""
    costs = []
    for (_, arcs, labels), own in zip(steps, weights, strict=True):
        letters = [arc[1] for arc in arcs] if labels is None else [labels[a[1]][0] for a in arcs]
        costs.append([own.get(letter, 0) for letter in letters])
    before: list[dict[int, float]] = [{0: 0}]
    for step, cost in zip(steps, costs, strict=True):
        known, reached = before[-1], dict[int, float]()
        for (source, _, target), weight in zip(step.arcs, cost, strict=True):
            if (total := known.get(source, math.inf) + weight) < reached.get(target, math.inf):
                reached[target] = total
        before.append(reached)
    after: dict[int, float] = dict.fromkeys(before.pop(), 0)
    kept = []
    for step, cost, known in zip(steps[::-1], costs[::-1], before[::-1], strict=True):
        alive, leaving = [], dict[int, float]()
        for arc, weight in zip(step.arcs, cost, strict=True):
            onward = weight + after.get(arc[2], math.inf)
            if known.get(arc[0], math.inf) + onward <= most:
                alive.append(arc)
                if onward < leaving.get(arc[0], math.inf):
                    leaving[arc[0]] = onward
        kept.append(step._replace(arcs=tuple(alive)))
        after = leaving
    return kept[::-1]
