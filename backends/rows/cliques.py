"""Covers the edges of a graph with few cliques."""

from __future__ import annotations

from collections.abc import Iterator, Mapping


def covering_cliques(
    needed: Mapping[int, set[int]], allowed: Mapping[int, set[int]]
) -> Iterator[list[int]]:
    """Each `needed` edge lies in one. They grow along the `allowed` edges, which include those."""
    left = {node: set(others) for node, others in needed.items()}
    for node in sorted(left):
        while left[node]:
            clique, candidates = [node], set(allowed[node])
            gaining = set(left[node])
            while candidates:
                clique.append(following := min(candidates & gaining or candidates))
                candidates &= allowed[following]
                gaining |= left.get(following, set())
            for member in clique:
                left.get(member, set()).difference_update(clique)
            yield clique
