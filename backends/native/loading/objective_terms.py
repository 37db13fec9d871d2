"""The objective as a sum of many terms, where the model hides them behind one variable."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

from cparena.backends.constraints import Linear
from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.native.loading.flat_model import FlatModel

_LARGEST = 2**56  # of the sum, so that rows made from it cannot overflow


class Terms(NamedTuple):
    """In every solution, the cost is at least the sum plus the constant."""

    weights: dict[IntVar, int]
    constant: int
    rows: list[tuple[int, int]]  # the place of each that shows so, and its multiplier


def expanded_objective(model: FlatModel) -> Terms:
    """Each term gives way to a row that bounds it from below, unless that hides its own bound."""
    weights = {x: weight for x, weight in (model.objective or {}).items() if weight}
    rows: dict[IntVar, list[Linear]] = defaultdict(list)
    places: dict[Linear, int] = {}
    for place, row in enumerate(model.constraints):
        if type(row) is Linear and row.relation != "!=" and len(row.terms) > 1:
            places[row] = place
            for x in row.scope:
                if x.high - x.low > 1:
                    rows[x].append(row)
    constant, waiting, gone, used = 0, deque(weights), set[IntVar](), dict[Linear, int]()
    magnitude = _magnitude(weights)
    while waiting:
        x = waiting.popleft()
        if not (weight := weights.get(x)):
            continue
        options = [row for row in rows[x] if row not in used and _bounds_below(row, x, weight)]
        equations = [row for row in options if row.relation == "=="]
        if len(options) > 1 and not equations:  # such as a maximum
            continue
        for row in sorted(equations or options, key=lambda row: -len(row.terms))[:3]:
            factor = weight // row.terms[x]
            parts = {y: -factor * w for y, w in row.terms.items() if y is not x}
            own_least, own_most = term_bounds({x: weight})
            least = term_bounds(parts)[0] + factor * row.bound
            is_whole = len(weights) == 1
            keeps_bound = least >= own_least or (
                is_whole and least - own_least > -100 * (1 + own_most - own_least)
            )
            if keeps_bound and gone.isdisjoint(parts) and magnitude + _magnitude(parts) < _LARGEST:
                del weights[x]
                for y, part in parts.items():
                    weights[y] = weights.get(y, 0) + part
                constant += factor * row.bound
                magnitude += _magnitude(parts)
                gone.add(x)
                used[row] = -factor
                waiting += parts
                break
    multiples = [(places[row], times) for row, times in used.items()]
    return Terms({x: weight for x, weight in weights.items() if weight}, constant, multiples)


def _bounds_below(row: Linear, x: IntVar, weight: int) -> bool:
    own = row.terms[x]
    return not weight % own and (row.relation == "==" or own * weight < 0)


def _magnitude(weights: dict[IntVar, int]) -> int:
    return sum(abs(weight) * max(-x.low, x.high) for x, weight in weights.items())
