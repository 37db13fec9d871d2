"""What each constraint of a file says about plain numbers, from the FlatZinc specification."""

from __future__ import annotations

import itertools
import operator
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

Numbers = Sequence[int]
Meaning = Callable[..., Any]

_RELATIONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}


def _linear(relation: Meaning, weights: Numbers, xs: Numbers, right: int) -> Any:
    return relation(sum(map(operator.mul, weights, xs)), right)


_CONDITIONS: dict[str, Meaning] = {
    **{f"{kind}_{name}": own for kind in ("int", "bool") for name, own in _RELATIONS.items()},
    **{
        f"{kind}_lin_{name}": partial(_linear, own)
        for kind in ("int", "bool")
        for name, own in _RELATIONS.items()
    },
    "bool_and": operator.and_,
    "bool_or": operator.or_,
    "bool_xor": operator.ne,
    "bool_not": operator.ne,
    "array_bool_and": all,
    "array_bool_or": any,
    "array_bool_xor": lambda xs: sum(xs) % 2,
    "bool_clause": lambda positive, negative: any(positive) or not all(negative),
    "set_in": lambda x, values: x in values,
}


def _reified(meaning: Meaning, *arguments: Any) -> bool:
    return bool(bool(meaning(*arguments[:-1])) == arguments[-1])


def _implied(meaning: Meaning, *arguments: Any) -> bool:
    return not arguments[-1] or bool(meaning(*arguments[:-1]))


def _toward_zero(x: int, y: int) -> int:
    return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)


def _power(x: int, y: int, z: int) -> bool:
    if y < 0:
        return x != 0 and z == (x ** (y % 2) if abs(x) == 1 else 0)
    return (abs(x) < 2 or y <= abs(z).bit_length()) and bool(x**y == z)


def _element(index: int, entries: Numbers, value: int) -> bool:
    return 1 <= index <= len(entries) and entries[index - 1] == value


def _all_different(xs: Numbers, ignored: Collection[int]) -> bool:
    return all(times == 1 or x in ignored for x, times in Counter(xs).items())


def _table(xs: list[int], cells: list[int]) -> bool:
    return any(cells[first : first + len(xs)] == xs for first in range(0, len(cells), len(xs)))


def _regular(
    word: Numbers, states: int, letters: int, moves: Numbers, state: int, finals: Collection[int]
) -> bool:
    for letter in word:
        if not state or not 1 <= letter <= letters:
            return False
        state = moves[(state - 1) * letters + letter - 1]
    return state > 0 and state in finals


def _subcircuit(successors: Numbers) -> bool:
    if sorted(successors) != list(range(1, len(successors) + 1)):
        return False
    left = {node: after for node, after in enumerate(successors, 1) if after != node}
    node = min(left, default=0)
    while node in left:
        node = left.pop(node)
    return not left


def _cumulative(starts: Numbers, lengths: Numbers, demands: Numbers, capacity: int) -> bool:
    events = sorted(
        event
        for start, length, demand in zip(starts, lengths, demands, strict=True)
        if length
        for event in ((start, demand), (start + length, -demand))
    )
    peak = max(itertools.accumulate((change for _, change in events), initial=0))
    return not starts or (min(*lengths, *demands) >= 0 and peak <= capacity)


def _apart(strict: int, *dimensions: tuple[Numbers, Numbers]) -> bool:
    boxes = list(zip(*(zip(*own, strict=True) for own in dimensions), strict=True))
    if any(size < 0 for box in boxes for _, size in box):
        return False
    solid = [box for box in boxes if strict or all(size for _, size in box)]
    return all(
        any(a + p <= b or b + q <= a for (a, p), (b, q) in zip(one, other, strict=True))
        for one, other in itertools.combinations(solid, 2)
    )


def _bin_packing(loads: Numbers, bins: Numbers, sizes: Numbers) -> bool:
    held = Counter[int]()
    for number, size in zip(bins, sizes, strict=True):
        held[number] += size
    is_inside = all(1 <= number <= len(loads) for number in bins)
    return is_inside and all(held[number] == load for number, load in enumerate(loads, 1))


def _between(xs: Numbers, cover: Numbers, lows: Numbers, highs: Numbers) -> bool:
    taken = Counter(xs)
    return all(low <= taken[v] <= high for v, low, high in zip(cover, lows, highs, strict=True))


def _precede(values: Numbers, xs: list[int]) -> bool:
    pairs = itertools.pairwise(values)
    return all(later not in xs or earlier in xs[: xs.index(later)] for earlier, later in pairs)


MEANINGS: dict[str, Meaning] = {
    **_CONDITIONS,
    **{f"{name}_reif": partial(_reified, own) for name, own in _CONDITIONS.items()},
    **{f"{name}_imp": partial(_implied, own) for name, own in _CONDITIONS.items()},
    "bool2int": operator.eq,
    "int_plus": lambda x, y, z: x + y == z,
    "int_minus": lambda x, y, z: x - y == z,
    "int_times": lambda x, y, z: x * y == z,
    "int_div": lambda x, y, z: y and _toward_zero(x, y) == z,
    "int_mod": lambda x, y, z: y and x - y * _toward_zero(x, y) == z,
    "int_pow": _power,
    "int_pow_fixed": _power,
    "int_abs": lambda x, z: abs(x) == z,
    "int_max": lambda x, y, z: max(x, y) == z,
    "int_min": lambda x, y, z: min(x, y) == z,
    "array_int_maximum": lambda z, xs: max(xs, default=None) == z,
    "array_int_minimum": lambda z, xs: min(xs, default=None) == z,
    **{f"array_{v}{kind}_element": _element for v in ("", "var_") for kind in ("int", "bool")},
    "cparena_all_different": _all_different,
    "cparena_table": _table,
    "cparena_regular": _regular,
    "cparena_subcircuit": _subcircuit,
    "cparena_circuit": lambda xs: _subcircuit(xs) and all(x != k for k, x in enumerate(xs, 1)),
    "cparena_inverse": lambda f, g: all(_element(j, g, i) for i, j in enumerate(f, 1)),
    "cparena_cumulative": _cumulative,
    "cparena_disjunctive": lambda starts, lengths, strict: _apart(strict, (starts, lengths)),
    "cparena_diffn": lambda xs, ys, dx, dy, strict: _apart(strict, (xs, dx), (ys, dy)),
    "cparena_bin_packing": _bin_packing,
    "cparena_cardinality": lambda xs, cover, counts: _between(xs, cover, counts, counts),
    "cparena_cardinality_between": _between,
    "cparena_lex": lambda xs, ys, strict: xs < ys if strict else xs <= ys,
    "cparena_nvalue": lambda number, xs: len(set(xs)) == number,
    "cparena_among": lambda number, xs, values: sum(x in values for x in xs) == number,
    "cparena_precede": _precede,
    "cparena_sliding_sum": lambda low, high, width, xs: all(
        low <= sum(xs[first : first + width]) <= high for first in range(len(xs) - width + 1)
    ),
}
