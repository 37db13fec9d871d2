"""Linear inequalities as clauses."""

from __future__ import annotations

import itertools
import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from pysat import card, pb

from cparena.backends.modelling.expressions import IntVar
from cparena.backends.sat.formula import TRUE, Formula

CARDINALITY_ENCODINGS = (
    "auto",
    "seqcounter",
    "sortnetwrk",
    "cardnetwrk",
    "totalizer",
    "mtotalizer",
    "kmtotalizer",
)
PB_ENCODINGS = ("auto", "diagram", "adder", "bdd", "seqcounter", "totalizer", "binmerge")
INTEGER_ENCODINGS = ("order", "direct")

_SMALL = 50_000  # clauses; up to here `auto` takes the encoding that propagates best


class Ladder(NamedTuple):
    """A term less its least value: `literals[k]` makes it at least `heights[k]`."""

    heights: list[int]
    literals: list[int]


class SumEncoder:
    def __init__(
        self, formula: Formula, integers: str, cardinality: str, pseudo_boolean: str
    ) -> None:
        self.formula = formula
        self.by_order = integers == "order"
        self.cardinality = cardinality
        self.pseudo_boolean = pseudo_boolean
        self._binary: dict[tuple[int, ...], list[tuple[int, int]]] = {}

    def at_most(self, terms: Mapping[IntVar, int], bound: int, escapes: list[int]) -> None:
        """The sum is at most `bound`, unless one of the literals `escapes` is true."""
        ladders = []
        for x, weight in terms.items():
            bound -= min(weight * x.low, weight * x.high)
            if x.size > 1:
                ladders.append(self._ladder(x, weight))
        tops = [ladder.heights[-1] for ladder in ladders]
        if bound < 0:
            self.formula.add([-TRUE, *escapes])
        elif bound >= sum(tops):
            return
        elif len(set(tops)) == 1 and all(len(ladder.heights) == 2 for ladder in ladders):
            self._count([ladder.literals[1] for ladder in ladders], bound // tops[0], escapes)
        else:
            # The longest ladder goes last, where it needs no nodes.
            ladders.sort(key=lambda ladder: (len(ladder.heights), -ladder.heights[-1]))
            size = _diagram_size(ladders, bound)
            small = size <= _SMALL or (len(ladders) <= 2 and self.by_order)
            if self.pseudo_boolean == "diagram" or (self.pseudo_boolean == "auto" and small):
                self.formula.reserve(size)
                self._diagram(ladders, bound, escapes)
            else:
                if self.pseudo_boolean == "auto":
                    self._coarse_diagram(ladders, bound, escapes)
                self._weighted(ladders, bound, escapes)

    def _ladder(self, x: IntVar, weight: int) -> Ladder:
        if self.by_order:
            order = self.formula.order(x)
            literals = order[:-1] if weight > 0 else [-literal for literal in order[:0:-1]]
        else:
            literals = list(self.formula.direct(x).values())[:: 1 if weight > 0 else -1]
            literals[0] = TRUE
        if weight > 0:
            return Ladder([weight * (v - x.low) for v in x.domain], literals)
        return Ladder([weight * (v - x.high) for v in reversed(x.domain)], literals)

    def _count(self, literals: list[int], most: int, escapes: list[int]) -> None:
        formula, count = self.formula, len(literals)
        if most in (0, count - 1) or (most == 1 and count <= 6):
            subsets = itertools.combinations(literals, most + 1)
            formula.add_all(([-literal for literal in subset] for subset in subsets), escapes)
            return
        name, size = self.cardinality, 2 * most * (count - most)
        if name == "auto":
            name = "seqcounter" if most == 1 or size <= _SMALL else "kmtotalizer"
        formula.reserve({"seqcounter": size, "totalizer": count * count // 2}.get(name, count))
        encoded = card.CardEnc.atmost(
            literals, most, formula.top, encoding=getattr(card.EncType, name)
        )
        formula.top = max(formula.top, encoded.nv)
        formula.add_all(encoded.clauses, escapes)

    def _diagram(self, ladders: list[Ladder], bound: int, escapes: list[int]) -> None:
        """A node (term, room) says that the terms from there on sum to at most the room."""
        formula = self.formula
        nodes = {bound: [*escapes]}  # each with the literals that lift its demand
        rest = sum(ladder.heights[-1] for ladder in ladders)
        for number, ladder in enumerate(ladders):
            rest -= ladder.heights[-1]
            ends_in_order = self.by_order and number == len(ladders) - 2
            children: dict[int, list[int]] = {}
            for room, unless in nodes.items():
                for k in range(bisect_right(ladder.heights, room - rest), len(ladder.heights)):
                    left = room - ladder.heights[k]
                    if left < 0:
                        demand = -TRUE
                    elif ends_in_order:
                        demand = -ladders[-1].literals[bisect_right(ladders[-1].heights, left)]
                    else:
                        if left not in children:
                            children[left] = [-formula.new()]
                        demand = -children[left][0]
                    formula.add([*unless, -ladder.literals[k], demand])
                    if left < 0 and self.by_order:
                        break
            nodes = children

    def _coarse_diagram(self, ladders: list[Ladder], bound: int, escapes: list[int]) -> None:
        """Adders hardly propagate, so add the same sum, rounded down to fit a small diagram."""
        unit = 2
        while unit <= bound:
            coarse = [_rounded_down(ladder, unit, self.by_order) for ladder in ladders]
            coarse = [ladder for ladder in coarse if ladder.heights[-1]]
            if sum(ladder.heights[-1] for ladder in coarse) <= bound // unit:
                return
            if _diagram_size(coarse, bound // unit) <= _SMALL:
                self._diagram(coarse, bound // unit, escapes)
                return
            unit += (unit + 1) // 2

    def _digits(self, ladder: Ladder) -> list[tuple[int, int]]:
        """Literals with weights that sum to at least the term, in binary for a long ladder."""
        heights, literals = ladder
        if len(heights) == 2:
            return [(literals[1], heights[1])]
        key = (*heights, *literals)
        if key not in self._binary:
            formula = self.formula
            bits = [formula.new() for _ in range(heights[-1].bit_length())]
            for k in range(1, len(heights)):
                unless = [-literals[k], *(literals[k + 1 : k + 2] if self.by_order else ())]
                for place, bit in enumerate(bits):
                    formula.add([*unless, bit if heights[k] >> place & 1 else -bit])
            for bit in bits if self.by_order else ():
                formula.add([literals[1], -bit])
            self._binary[key] = [(bit, 1 << place) for place, bit in enumerate(bits)]
        return self._binary[key]

    def _weighted(self, ladders: list[Ladder], bound: int, escapes: list[int]) -> None:
        formula = self.formula
        weights: dict[int, int] = {}
        for ladder in ladders:
            for literal, weight in self._digits(ladder):
                weights[literal] = weights.get(literal, 0) + weight
        name = "adder" if self.pseudo_boolean == "auto" else self.pseudo_boolean
        per_literal = 14 * bound.bit_length() if name in ("adder", "binmerge") else 2 * bound
        formula.reserve(len(weights) * per_literal)
        encoded = pb.PBEnc.atmost(
            list(weights),
            list(weights.values()),
            bound,
            formula.top,
            encoding=getattr(pb.EncType, name),
        )
        formula.top = max(formula.top, encoded.nv)
        formula.add_all(encoded.clauses, escapes)


def _rounded_down(ladder: Ladder, unit: int, by_order: bool) -> Ladder:
    """Under the order encoding, the first literal of each new height implies the others."""
    heights = [height // unit for height in ladder.heights]
    kept = [k for k in range(len(heights)) if not (by_order and k and heights[k] == heights[k - 1])]
    return Ladder([heights[k] for k in kept], [ladder.literals[k] for k in kept])


def _diagram_size(ladders: list[Ladder], bound: int) -> int:
    """An upper bound on the clauses of the diagram."""
    total = sum(ladder.heights[-1] for ladder in ladders)
    step = math.gcd(*(height for ladder in ladders for height in ladder.heights))
    widest = min(bound, total - bound) // step + 1
    size, width = 0, 1
    for ladder in ladders[:-1]:
        size += width * len(ladder.heights)
        width = min(width * len(ladder.heights), widest)
    return size
