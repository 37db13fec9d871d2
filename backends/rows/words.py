"""Fuses the automata on a word and the tables along it into one layered graph.

A node is a state of each automaton with the last letters. Apart, their flows would agree only on
how much of each letter stands at each position.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cparena.backends.constraints.diagram import Diagram
from cparena.backends.constraints.layers import Layer, decision_diagram
from cparena.backends.constraints.table import Relation, Row, Table
from cparena.backends.modelling.expressions import IntVar

MOST_ARCS = 200_000
_MOST_GROWTH = 8  # of the arcs, against those of the automata and the rows of the tables
_WIDEST_WINDOW = 3
_MOST_WORDS = 4  # that a table is tried on


class Step(NamedTuple):
    """A layer whose arcs carry a label: the letter, and the values that follow from it."""

    variables: Sequence[IntVar]
    arcs: Layer
    labels: Sequence[Row] | None = None  # None where an arc carries just the letter


class _Window(NamedTuple):
    """A table on nearby letters, whose other variables follow from those."""

    table: Table
    positions: list[int]
    outputs: list[IntVar]
    results: dict[Row, Row]


class _TooLarge(Exception):
    pass


def fuse(
    diagrams: Sequence[Diagram], tables: Sequence[Table], check: Callable[[], None]
) -> tuple[list[list[Step]], list[Table]]:
    """The graphs, and the tables that are part of none. `check` raises at the deadline."""
    words: dict[tuple[int, ...], list[Diagram]] = defaultdict(list)
    for diagram in diagrams:
        words[tuple(map(id, diagram.xs))].append(diagram)
    automata = list(words.values())
    windows = _windows([own[0].xs for own in automata], tables)
    graphs, fused = [], set[Table]()
    for own, along in zip(automata, windows, strict=True):
        if (along or len(own) > 1) and (graph := _product(own, along, check)) is not None:
            graphs.append(graph)
            fused.update(window.table for window in along)
        else:
            graphs += map(steps_of, own)
    return graphs, [table for table in tables if table not in fused]


def steps_of(diagram: Diagram) -> list[Step]:
    return [Step([x], layer) for x, layer in zip(diagram.xs, diagram.layers, strict=True)]


def _windows(words: Sequence[Sequence[IntVar]], tables: Sequence[Table]) -> list[list[_Window]]:
    windows: list[list[_Window]] = [[] for _ in words]
    if not words or not tables:
        return windows
    places = [{x: position for position, x in enumerate(word)} for word in words]
    homes: dict[IntVar, list[int]] = defaultdict(list)
    for number, place in enumerate(places):
        for x in place:
            homes[x].append(number)
    results: dict[tuple[Relation, tuple[bool, ...]], dict[Row, Row]] = {}
    for table in tables:
        for number in dict.fromkeys(k for x in table.xs for k in homes.get(x, [])[:_MOST_WORDS]):
            place = places[number]
            positions = [place[x] for x in table.xs if x in place]
            if max(positions) - min(positions) >= _WIDEST_WINDOW:
                continue
            key = table.relation, tuple([x in place for x in table.xs])
            if key not in results:
                results[key] = _results(*key)
            if len(results[key]) == len(table.rows):
                outputs = [x for x in table.xs if x not in place]
                windows[number].append(_Window(table, positions, outputs, results[key]))
                break
    return windows


def _results(relation: Relation, is_letter: Sequence[bool]) -> dict[Row, Row]:
    """The other values by the letters. It has fewer entries than rows if they do not follow."""
    letters, others = ([k for k, own in enumerate(is_letter) if own == kind] for kind in (1, 0))
    return {
        tuple([row[k] for k in letters]): tuple([row[k] for k in others]) for row in relation.rows
    }


def _product(
    automata: Sequence[Diagram], windows: Sequence[_Window], check: Callable[[], None]
) -> list[Step] | None:
    word = automata[0].xs
    ending: list[list[_Window]] = [[] for _ in word]
    remembered = [0] * len(word)  # letters, after each position
    for window in windows:
        first, last = min(window.positions), max(window.positions)
        ending[last].append(window)
        for position in range(first, last):
            remembered[position] = max(remembered[position], position - first + 1)
    layers = {id(layer): layer for own in automata for layer in own.layers}
    successors = {key: _successors(layer) for key, layer in layers.items()}
    labels: list[dict[Row, int]] = [{} for _ in word]

    def moves(position: int, state: tuple[Row, Row]) -> Iterator[tuple[int, tuple[Row, Row]]]:
        nodes, past = state
        ways = [
            successors[id(own.layers[position])].get(node, {})
            for own, node in zip(automata, nodes, strict=True)
        ]
        for letter in ways[0]:
            letters, label = (*past, letter), (letter,)
            if not all(letter in own for own in ways):
                continue
            for _, positions, _, results in ending[position]:
                result = results.get(tuple([letters[p - position - 1] for p in positions]))
                if result is None:
                    break
                label += result  # type: ignore[assignment]
            else:
                kept = letters[len(letters) - remembered[position] :]
                number = labels[position].setdefault(label, len(labels[position]))
                yield number, (tuple([own[letter] for own in ways]), kept)

    apart = sum(len(layer) for own in automata for layer in own.layers)
    most = min(_MOST_GROWTH * (apart + sum(len(own.results) for own in windows)), MOST_ARCS)

    def watch(arcs: int) -> None:
        check()
        if arcs > most:
            raise _TooLarge

    try:
        graph = decision_diagram(((0,) * len(automata), ()), range(len(word)), moves, watch=watch)
    except _TooLarge:
        return None
    return [
        Step([x, *(y for window in own for y in window.outputs)], layer, list(numbers))
        for x, own, layer, numbers in zip(word, ending, graph, labels, strict=True)
    ]


def _successors(layer: Layer) -> dict[int, dict[int, int]]:
    found: dict[int, dict[int, int]] = defaultdict(dict)
    for source, letter, target in layer:
        found[source][letter] = target
    return found
