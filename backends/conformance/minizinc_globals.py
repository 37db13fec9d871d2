"""A call of each global that our MiniZinc library keeps whole, with its meaning in plain Python."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

Numbers = Sequence[int]


class Global(NamedTuple):
    """`call` has a place for each of its terms."""

    call: str
    holds: Callable[..., object]

    @property
    def arity(self) -> int:
        return self.call.count("#")

    @property
    def file(self) -> str:
        return self.call.partition("(")[0]

    def text(self, terms: Sequence[str]) -> str:
        pieces = self.call.split("#")
        return "".join(itertools.chain(*zip(pieces, [*terms, ""], strict=True)))


def _is_tour(after: dict[int, int], may_skip: bool) -> bool:
    inside = {node for node in after if after[node] != node}
    node, met = min(inside, default=None), set()
    while node in inside and node not in met:
        met.add(node)
        node = after[node]
    is_closed = met == inside and node == min(inside, default=None)
    return is_closed and (may_skip or len(inside) == len(after))


def _fits(starts: Numbers, lengths: Numbers, demands: Numbers, capacity: int) -> bool:
    tasks = list(zip(starts, lengths, demands, strict=True))
    return all(sum(r for s, d, r in tasks if s <= time < s + d) <= capacity for time in starts)


def _miss(start: int, length: int, other: int, other_length: int) -> bool:
    return start + length <= other or other + other_length <= start


def _loads(bins: Numbers, sizes: Numbers, names: Numbers) -> list[int]:
    return [sum(size for own, size in zip(bins, sizes, strict=True) if own == k) for k in names]


def _accepts(word: Numbers, first_letter: int) -> bool:
    """No two of the second letter in a row, and that letter last."""
    letters = [letter - first_letter for letter in word]
    is_spelt = set(letters) <= {0, 1} and letters[-1] == 1
    return is_spelt and (1, 1) not in itertools.pairwise(letters)


def _in_order(values: Numbers, xs: Numbers) -> bool:
    pairs = itertools.pairwise(values)
    return all(a in xs[:k] for a, b in pairs for k, x in enumerate(xs) if x == b)


# fmt: off
GLOBALS = [
    Global("all_different([#, #, #])", lambda *xs: len(set(xs)) == 3),
    Global("alldifferent_except([#, #, #], {0, 2})",
           lambda *xs: all(xs.count(x) == 1 for x in xs if x not in (0, 2))),
    Global("among(#, [#, #], {0, 2})", lambda n, *xs: n == sum(x in (0, 2) for x in xs)),
    Global("bin_packing(3, [#, #, #], [1, 2, 2])", lambda *xs: max(_loads(xs, [1, 2, 2], xs)) <= 3),
    Global("bin_packing_capa(array1d(0..1, [2, 3]), [#, #, #], [1, 2, 2])",
           lambda *xs: _loads(xs, [1, 2, 2], [0, 1]) == [2, 3]),
    Global("bin_packing_load(array1d(0..1, [#, #]), [#, #], [1, 2])",
           lambda a, b, *xs: set(xs) <= {0, 1} and _loads(xs, [1, 2], [0, 1]) == [a, b]),
    Global("circuit(array1d(0..2, [#, #, #]))", lambda *xs: _is_tour(dict(enumerate(xs)), False)),
    Global("circuit([#, #, #, #])", lambda *xs: _is_tour(dict(enumerate(xs, 1)), False)),
    Global("subcircuit(array1d(-1..2, [#, #, #, #]))",
           lambda *xs: _is_tour(dict(enumerate(xs, -1)), True)),
    Global("cumulative([#, #, 0], [2, abs(#), 1], [1, 1, abs(#)], 2)",
           lambda a, b, d, r: _fits([a, b, 0], [2, abs(d), 1], [1, 1, abs(r)], 2)),
    Global("cumulative([#, #, 1], [2, 1, 2], [1, 2, 1], #)",
           lambda a, b, most: _fits([a, b, 1], [2, 1, 2], [1, 2, 1], most)),
    Global("diffn([#, 0], [#, 1], [abs(#), 2], [2, 1])",
           lambda x, y, d: _miss(x, abs(d), 0, 2) or _miss(y, 2, 1, 1)),
    Global("diffn_nonstrict([#, 0], [#, 1], [abs(#), 2], [2, 1])",
           lambda x, y, d: not d or _miss(x, abs(d), 0, 2) or _miss(y, 2, 1, 1)),
    Global("disjunctive([#, #], [abs(#), 2])", lambda a, b, d: not d or _miss(a, abs(d), b, 2)),
    Global("disjunctive_strict([#, #], [abs(#), 2])", lambda a, b, d: _miss(a, abs(d), b, 2)),
    Global("global_cardinality([#, #], [2, 0], [#, #])",
           lambda a, b, twos, zeros: [[a, b].count(v) for v in (2, 0)] == [twos, zeros]),
    Global("global_cardinality([#, #, #], [2, 0], [0, 1], [1, 2])",
           lambda *xs: xs.count(2) <= 1 <= xs.count(0) <= 2),
    Global("inverse(array1d(0..1, [#, #]), [#, #])",
           lambda *xs: xs in ((1, 2, 0, 1), (2, 1, 1, 0))),
    Global("lex_less([#, #], [#, #])", lambda *xs: xs[:2] < xs[2:]),
    Global("lex_less([#, #], [#, 1, 0])", lambda a, b, c: [a, b] < [c, 1, 0]),
    Global("lex_lesseq([#, #, 0], [#, #])", lambda a, b, *ys: (a, b, 0) <= ys),
    Global("lex_less([# > 0, # > 0], [# > 0, # > 0])",
           lambda *xs: [x > 0 for x in xs[:2]] < [x > 0 for x in xs[2:]]),
    Global("lex_lesseq([# > 0, # > 0], [# > 0, # > 0])",
           lambda *xs: [x > 0 for x in xs[:2]] <= [x > 0 for x in xs[2:]]),
    Global("nvalue(#, [#, #, #])", lambda n, *xs: n == len(set(xs))),
    Global("regular([#, #, #], 2, 2, [|1, 2|1, 0|], 1, {2})", lambda *xs: _accepts(xs, 1)),
    Global("regular([#, #, #], 2, -1..0, array2d(1..2, -1..0, [1, 2, 1, 0]), 1, {2})",
           lambda *xs: _accepts(xs, -1)),
    Global("seq_precede_chain([#, #, #])", lambda *xs: _in_order(range(1, max(xs) + 1), xs)),
    Global("sliding_sum(1, 2, 2, [#, #, #])", lambda a, b, c: {a + b, b + c} <= {1, 2}),
    Global("table([#, #], [|1, 2|0, 0|-1, 2|7, 1|])",
           lambda *xs: xs in ((1, 2), (0, 0), (-1, 2), (7, 1))),
    Global("table([# > 0, # > 0], [|true, false|false, false|])", lambda _, b: b <= 0),
    Global("value_precede(2, 0, [#, #, #])", lambda *xs: _in_order([2, 0], xs)),
    Global("value_precede_chain([2, 0, 1], [#, #, #])", lambda *xs: _in_order([2, 0, 1], xs)),
]
# fmt: on
