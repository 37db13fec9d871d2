"""Regular, Slide and diagrams: the variables spell a path through layers of arcs."""

import itertools
from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import cython

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.rows import Rule

if not cython.compiled:
    _SOURCE, _VALUE, _TARGET, _ARC_SIZE = range(4)

_MOST_NODES = 2**22
_WIDEST_WINDOW = 64


class Layer:
    def __init__(self, arcs: Iterable[tuple[int, int, int]]) -> None:
        cells = [number for source, value, target in arcs for number in (source, value, target)]
        nodes = [0, *cells[_SOURCE::_ARC_SIZE], *cells[_TARGET::_ARC_SIZE]]
        if min(nodes) < 0 or max(nodes) > _MOST_NODES:
            raise ValueError(f"nodes are numbered from 0 to {_MOST_NODES}")
        self.arcs = array("q", cells)
        self.width = max(nodes) + 1


class Paths(Rule):
    """From the node 0 to one of the finals, or without those to any node of the last layer."""

    def __init__(self, xs: Sequence[int], layers: list[Layer], finals: Any = None) -> None:
        Rule.__init__(self, xs)
        if len(xs) != len(layers):
            raise ValueError("each variable needs one layer")
        self.layers = layers
        self.finals = finals
        self.width = max([1] + [layer.width for layer in layers])

    def refutes(self, domains: Domains) -> bool:
        marks = array("q", [-1]) * (2 * self.width)  # of two layers in turn: a node's depth
        here, there = 0, self.width
        marks[here] = 0
        for depth in range(len(self.layers)):
            x, layer = self.scope[depth], self.layers[depth]
            goes_on = False
            for k in range(len(layer.arcs) // _ARC_SIZE):
                arc = k * _ARC_SIZE
                is_reached = marks[here + layer.arcs[arc + _SOURCE]] == depth
                if is_reached and domains.has(x, layer.arcs[arc + _VALUE]):
                    marks[there + layer.arcs[arc + _TARGET]] = depth + 1
                    goes_on = True
            if not goes_on:
                return True
            here, there = there, here
        for node in self.finals or ():
            if 0 <= node < self.width and marks[here + node] == len(self.layers):
                return False
        return self.finals is not None


def _layer_of(tuples: Any) -> Layer:
    if Layer not in tuples.derived:
        tuples.derived[Layer] = Layer(tuples.rows)
    return tuples.derived[Layer]  # type: ignore[no-any-return]


def regular(lists: Sequence[Any], xs: Sequence[int], moves: int, finals: Sequence[int]) -> Paths:
    """The moves are (state, value, next state), and the automaton starts in the state 0."""
    return Paths(xs, [_layer_of(lists[moves])] * len(xs), list(finals))


def diagram(lists: Sequence[Any], xs: Sequence[int], layers: Sequence[int]) -> Paths:
    return Paths(xs, [_layer_of(lists[number]) for number in layers])


def slide(
    lists: Sequence[Any], xs: Sequence[int], width: int, step: int, windows: Sequence[int]
) -> Paths:
    """Each window of `width` variables, at 0, step, 2 step, ..., takes a row of its list.

    The step is at most the width. A node stands for the values so far in the open window.
    """
    if not 0 < step <= width or not windows or len(xs) != width + (len(windows) - 1) * step:
        raise ValueError("the windows of a slide must cover its variables")
    if width > _WIDEST_WINDOW:
        raise ValueError(f"the window of a slide may have {_WIDEST_WINDOW} variables at most")
    layers = []
    for place, (number, following) in enumerate(itertools.zip_longest(windows, windows[1:])):
        tuples, key = lists[number], (width, step, following)
        if tuples.widths - {width}:
            raise ValueError("a row of a slide has the wrong length")
        if key not in tuples.derived:
            after = None if following is None else lists[following].rows
            tuples.derived[key] = _window_layers(tuples.rows, after, width, step)
        layers += tuples.derived[key][width - step if place else 0 :]
    return Paths(xs, layers)


def _numbers(rows: Iterable[tuple[int, ...]], length: int) -> dict[tuple[int, ...], int]:
    return {start: k for k, start in enumerate(dict.fromkeys([row[:length] for row in rows]))}


def _window_layers(rows: list[tuple[int, ...]], after: Any, width: int, step: int) -> list[Layer]:
    nodes = [_numbers(rows, length) for length in range(width)]
    layers = [
        Layer({(nodes[k][row[:k]], row[k], nodes[k + 1][row[: k + 1]]) for row in rows})
        for k in range(width - 1)
    ]
    starts = _numbers([row[step:] for row in rows] if after is None else after, width - step)
    ends = [row for row in rows if row[step:] in starts]
    last = width - 1
    return [*layers, Layer({(nodes[last][r[:last]], r[last], starts[r[step:]]) for r in ends})]
