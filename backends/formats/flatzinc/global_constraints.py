"""The predicates of our solver library as our global constraints.

FlatZinc counts from 1. A spare place 0 keeps the variables themselves, where shifted copies would
hide their holes from a solver.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.formats.flatzinc.built_ins import FALSE, Parts
from cparena.backends.modelling.expressions import (
    Term,
    as_literal,
    as_variable,
    as_variables,
    total,
)
from cparena.backends.modelling.functions import count
from cparena.backends.modelling.intervals import Interval

Terms = Sequence[Term]

_MOST_TO_SLIDE = 64  # values of a variable; past this, the tables of a Slide are too large


def _among(xs: Terms, values: Collection[int]) -> list[int]:
    """Those of the values that the variables can take, since a range may be very long."""
    if not isinstance(values, range) or not values[10_000:]:
        return sorted(values)
    return sorted({v for x in as_variables(xs) for v in x.domain if v in values})


def _regular(
    xs: Terms, states: int, letters: int, moves: list[int], start: int, finals: Collection[int]
) -> Parts:
    """The state 0 is dead."""
    steps = [(k // letters + 1, k % letters + 1, state) for k, state in enumerate(moves) if state]
    return [c.Regular(xs, c.Dfa(start, [q for q in range(1, states + 1) if q in finals], steps))]


def _circuit(successors: Terms) -> Iterator[c.Constraint]:
    yield from (total([x]) != node for node, x in enumerate(successors, 1))
    yield c.SubCircuit([0, *successors])


def _tasks(starts: Terms, lengths: Terms) -> list[Interval]:
    always = as_literal(1)
    pairs = zip(as_variables(starts), as_variables(lengths), strict=True)
    return [Interval(start, length, always, f"task({start!r})") for start, length in pairs]


def _not_negative(xs: Terms) -> list[c.Constraint]:
    return [x >= 0 for x in as_variables(xs) if x.low < 0]


def _cumulative(starts: Terms, lengths: Terms, demands: Terms, capacity: Term) -> Parts:
    resource = c.TaskCumulative(_tasks(starts, lengths), demands, capacity)
    return [*_not_negative([*lengths, *demands]), resource] if starts else []


def _diffn(xs: Terms, ys: Terms, widths: Terms, heights: Terms, strict: int) -> Parts:
    boxes = c.NoOverlap2D(_tasks(xs, widths), _tasks(ys, heights), bool(strict))
    return [*_not_negative([*widths, *heights]), boxes]


def _cardinality(xs: Terms, cover: list[int], counts: Sequence[Any]) -> Iterator[c.Constraint]:
    """A value may be listed twice."""
    firsts: dict[int, Any] = {}
    for value, times in zip(cover, counts, strict=True):
        if value in firsts:
            yield c.Cardinality(xs, {value: times})
        firsts.setdefault(value, times)
    yield c.Cardinality(xs, firsts)


def _is_small(xs: Terms) -> bool:
    return all(x.size <= _MOST_TO_SLIDE for x in as_variables(xs))


def _counted(number: Term, xs: Terms, values: Collection[int]) -> Parts:
    if _is_small(xs) and len(xs) <= _MOST_TO_SLIDE:
        return [c.Among(number, xs, _among(xs, values))]
    return [total(c.Member(x, values) for x in xs) == number]


def _precede(values: list[int], xs: Terms) -> Iterator[c.Constraint]:
    if _is_small(xs):
        yield c.Precedence(values, xs)
        return
    for earlier, later in itertools.pairwise(values):
        for place, x in enumerate(as_variables(xs)):
            yield (x == later).implies(count(xs[:place], earlier) >= 1)


def _sliding_sum(low: int, high: int, width: int, xs: Terms) -> Parts:
    if width <= len(xs) and all(as_variable(x).is_boolean for x in xs):
        return [c.AmongSeq(low, high, width, xs, [1]) if low <= high else FALSE]
    sums = [total(xs[first : first + width]) for first in range(len(xs) - width + 1)]
    return [row for own in sums for row in (own >= low, own <= high)]


GLOBALS: dict[str, Callable[..., Parts]] = {
    "cparena_all_different": lambda xs, ignored: [c.AllDifferent(xs, _among(xs, ignored))],
    "cparena_table": lambda xs, cells: [c.Table(xs, zip(*[iter(cells)] * len(xs), strict=True))],
    "cparena_regular": _regular,
    "cparena_circuit": _circuit,
    "cparena_subcircuit": lambda successors: [c.SubCircuit([0, *successors])],
    "cparena_inverse": lambda f, g: [c.Inverse([0, *f], [0, *g])],
    "cparena_cumulative": _cumulative,
    "cparena_disjunctive": lambda starts, lengths, strict: [
        *_not_negative(lengths),
        c.NoOverlap(_tasks(starts, lengths), bool(strict)),
    ],
    "cparena_diffn": _diffn,
    "cparena_bin_packing": lambda loads, bins, sizes: [
        *(total([x]) >= 1 for x in bins),
        c.BinPacking(bins, sizes, [0, *loads]),
    ],
    "cparena_cardinality": _cardinality,
    "cparena_cardinality_between": lambda xs, cover, lows, highs: _cardinality(
        xs, cover, list(zip(lows, highs, strict=True))
    ),
    "cparena_lex": lambda xs, ys, strict: [c.Lex(xs, ys, bool(strict))],
    "cparena_nvalue": lambda number, xs: [c.NValues(xs, number)],
    "cparena_among": _counted,
    "cparena_precede": _precede,
    "cparena_sliding_sum": _sliding_sum,
}
