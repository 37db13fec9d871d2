"""Layered graphs: one layer of arcs for each position of a sequence."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

Layer = tuple[tuple[int, int, int], ...]  # arcs (source, value, target)


def decision_diagram(
    start: Hashable,
    positions: Sequence[Hashable],
    moves: Callable[[Any, Any], Iterable[tuple[int, Hashable]]],
    accepts: Callable[[Any], bool] = lambda _: True,
    watch: Callable[[int], None] = lambda _: None,
) -> list[Layer]:
    """The smallest layered graph of the accepted words. With no such word, its layers are empty.

    `moves(position, state)` gives pairs (value, next state). Positions that behave alike should
    be equal: work is then shared, and equal layers are one object. Each layer numbers its nodes
    from 0. `watch` is told the running count of arcs, and may raise.
    """
    expanded: dict[object, tuple[list[list[tuple[int, int]]], int]] = {}
    frontiers: list[tuple[Hashable, ...]] = [(start,)]
    frontier_numbers: dict[frozenset[Hashable], int] = {frozenset([start]): 0}
    keys, frontier, size = [], 0, 0
    for position in positions:
        keys.append((position, frontier))
        if keys[-1] not in expanded:
            rows, count = [], size
            for state in frontiers[frontier]:
                rows.append(sorted(moves(position, state), key=lambda move: move[0]))
                watch(count := count + len(rows[-1]))
            reached = dict.fromkeys(target for row in rows for _, target in row)
            following = frontier_numbers.setdefault(frozenset(reached), len(frontiers))
            if following == len(frontiers):
                frontiers.append(tuple(reached))
            rank = {state: number for number, state in enumerate(frontiers[following])}
            expanded[keys[-1]] = [[(v, rank[t]) for v, t in row] for row in rows], following
        successors, frontier = expanded[keys[-1]]
        watch(size := size + sum(map(len, successors)))

    # Backwards, states with the same moves become one node, and those with none vanish as -1.
    merged: dict[object, tuple[Layer, tuple[int, ...]]] = {}
    nodes = tuple(0 if accepts(state) else -1 for state in frontiers[frontier])
    layers = []
    for key in reversed(keys):
        if (key, nodes) not in merged:
            watch(size)
            classes: dict[tuple[tuple[int, int], ...], int] = {}
            alive = (
                tuple((v, nodes[t]) for v, t in row if nodes[t] >= 0) for row in expanded[key][0]
            )
            sources = tuple(classes.setdefault(row, len(classes)) if row else -1 for row in alive)
            arcs = tuple((node, v, target) for row, node in classes.items() for v, target in row)
            merged[key, nodes] = arcs, sources
        layer, nodes = merged[key, nodes]
        layers.append(layer)
    return layers[::-1]
