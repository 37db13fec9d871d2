"""Ends a propagation in which linear rows push each other's bounds along in small steps.

The rows that share the moving variables are added up until those cancel (Fourier and Motzkin). Such
a sum follows from the model, and shows at once where the steps would lead.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cparena.backends.constraints import Implies, Linear
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.propagators.linear import LinearRange

_MOST_ROWS = 400  # at one time, since each elimination can square their number
_LARGEST = 2**60  # of a row's activity


class Row(NamedTuple):
    """The sum is at most the bound, while each condition has its value. Variables are handles."""

    terms: frozenset[tuple[int, int]]
    bound: int
    conditions: frozenset[tuple[int, int]]


class Creeping:
    def __init__(self, engine: Engine, handles: Mapping[IntVar, int]) -> None:
        self.engine, self.handles = engine, handles
        self.stated: list[tuple[Linear | Implies, int]] = []  # with their tags
        # Each row is a sum of multiples: of a stated one, by its tag, or of two earlier rows.
        self.origins: dict[Row, Sequence[tuple[Row | int, int]]] = {}
        self._before: dict[int, tuple[int, int]] = {}
        self._reach: dict[int, int] = {}
        self._posted: set[Row] = set()

    def note(self, row: Linear | Implies) -> None:
        """Rows matter only once some range is wide."""
        if self.engine.on_slow_fixpoint is not None:
            self.stated.append((row, self.engine.store.tag))

    def look(self, is_first: bool) -> None:
        """The engine calls it now and then, within one propagation that goes on for long."""
        before = self._before
        self._before = now = {x: self.engine.store.extent(x)[:2] for x in self.handles.values()}
        if is_first:
            self.origins.clear()
            self._reach = {handle: max(-x.low, x.high) for x, handle in self.handles.items()}
            return
        moving = {x for x in before if before[x] != now[x]}
        rows = {row for row in self._active_rows() if len(moving & dict(row.terms).keys()) > 1}
        while moving and rows and len(rows) <= _MOST_ROWS:
            self.engine.store.deadline.check()
            terms = {row: dict(row.terms) for row in rows}
            sides = {
                x: [[row for row in rows if sign * terms[row].get(x, 0) > 0] for sign in (1, -1)]
                for x in sorted(moving)
            }
            # With weights of 1, the sums lose nothing of what holds for integers.
            costs = {
                x: (any(abs(terms[row][x]) > 1 for row in up + down), len(up) * len(down))
                for x, (up, down) in sides.items()
                if up and down
            }
            if not costs:
                return
            moving = set(costs) - {x := min(costs, key=costs.__getitem__)}
            sums = {self._cancelled(x, *pair) for pair in itertools.product(*sides[x])}
            rows = rows.difference(*sides[x]) | sums
            for row in sorted(sums - self._posted, key=repr):
                if len(moving & dict(row.terms).keys()) <= 1 and self._would_prune(row):
                    self._posted.add(row)
                    self._post(row)

    def _post(self, row: Row) -> None:
        terms, conditions = dict(sorted(row.terms)), dict(sorted(row.conditions))
        bound = row.bound
        if conditions and not terms:  # the propagator needs a term: a condition that must fail
            flag, value = conditions.popitem()
            terms, bound = ({flag: 1}, 0) if value else ({flag: -1}, -1)
        store = self.engine.store
        store.tag = self.tag_of(row)
        self.engine.post(LinearRange(store, terms, conditions, -INFINITE, bound))
        store.tag = -1

    def tag_of(self, row: Row) -> int:
        """Only a certificate gives a sum one."""
        return -1

    def _active_rows(self) -> Iterator[Row]:
        for own, tag in self.stated:
            linear = own.consequence if isinstance(own, Implies) else own
            literals: Sequence[Literal] = own.conditions if isinstance(own, Implies) else ()
            if any(c.variable not in self.handles for c in literals):  # presolve has removed it
                continue
            needed = frozenset((self.handles[c.variable], c.value) for c in literals)
            if all(self._before[x] == (value, value) for x, value in needed):
                for sign in {"<=": (1,), "==": (1, -1), "!=": ()}[linear.relation]:
                    terms = ((self.handles[x], sign * w) for x, w in linear.terms.items())
                    row = Row(frozenset(terms), sign * linear.bound, needed)
                    self.origins.setdefault(row, [(tag, sign)])
                    yield row

    def _would_prune(self, row: Row) -> bool:
        if dict(row.terms).keys() & dict(row.conditions).keys():
            return False
        if abs(row.bound) + sum(abs(w) * self._reach[x] for x, w in row.terms) > _LARGEST:
            return False
        ends = [sorted(weight * end for end in self._before[x]) for x, weight in row.terms]
        room = row.bound - sum(least for least, _ in ends)
        return room < max((most - least for least, most in ends), default=0)

    def _cancelled(self, x: int, rising: Row, falling: Row) -> Row:
        """Their sum without x. Its weights have no common factor, and its bound is rounded down."""
        one, other = dict(rising.terms), dict(falling.terms)
        up, down = one[x], -other[x]
        terms = {y: down * one.get(y, 0) + up * other.get(y, 0) for y in one.keys() | other.keys()}
        factor = math.gcd(*terms.values()) or 1
        row = Row(
            frozenset((y, weight // factor) for y, weight in terms.items() if weight),
            (down * rising.bound + up * falling.bound) // factor,
            rising.conditions | falling.conditions,
        )
        self.origins.setdefault(row, [(rising, down), (falling, up)])
        return row
