"""Cuts against subtours in the LP's solution (Dantzig, Fulkerson and Johnson, 1954)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cparena.backends.native.loading.columns import Form, Parts


class Graph(NamedTuple):
    """A node is skipped by an arc to itself. Many cycles may pass through a `depot`."""

    arcs: Sequence[tuple[int, int, Form]]
    tag: int
    depot: int | None = None


def subtour_cuts(graph: Graph, solution: Sequence[float]) -> Iterator[Parts]:
    """Each has a sum of at least 1. The sets are those that the most used arcs join in turn."""

    def use(form: Form) -> float:
        return form.constant + (form.weight and form.weight * solution[form.column])

    used = [(use(form), a, b) for a, b, form in graph.arcs if a != b and use(form) > 1e-6]
    skips = {a: form for a, b, form in graph.arcs if a == b}
    groups = {node: {node} for a, b, _ in graph.arcs for node in (a, b)}
    skipping = {node: use(skips[node]) if node in skips else 0 for node in groups}
    for _, a, b in sorted(used, reverse=True):
        if groups[a] is groups[b] or graph.depot in (a, b):
            continue
        inside = groups[a] | groups[b]
        groups |= dict.fromkeys(inside, inside)
        sides = [inside] if graph.depot is not None else [inside, groups.keys() - inside]
        if all(sides):
            needed = [min(side, key=skipping.__getitem__) for side in sides]
            leaving = sum(flow for flow, a, b in used if a in inside and b not in inside)
            if leaving + sum(skipping[node] for node in needed) < 0.99:
                exits = [form for a, b, form in graph.arcs if a in inside and b not in inside]
                yield [(1, form) for form in (*exits, *(skips[n] for n in needed if n in skips))]
