"""Figure 6 in words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd


def factor(ratio: float) -> str:
    """How many times faster the winner is."""
    times = max(ratio, 1 / ratio)
    digits = 0 if round(times, 1) >= 10 else 1 if round(times, 2) >= 1.1 else 2
    return f"{times:.{digits}f}"


def sentences(cells: pd.DataFrame) -> list[str]:
    """One for each backend of `cell_differences`: which model wins, where, and by how much."""
    table = cells.reset_index()
    return [f"On {name}, {_verdict(own)}." for name, own in table.groupby("backend", sort=False)]


def _verdict(cells: pd.DataFrame) -> str:
    is_clear = cells["clear"] & (cells["mark"] != "failed")
    clauses = []
    for model, wins in (("flow", cells["ratio"] < 1), ("the automaton", cells["ratio"] > 1)):
        if not (won := cells[is_clear & wins]).empty:
            times = won["ratio"].map(lambda ratio: max(ratio, 1 / ratio))
            span = " to ".join(dict.fromkeys(map(factor, (times.min(), times.max()))))
            clauses.append(f"{model} is {span} times as fast {_where(won, cells)}")
    if not clauses:
        return "neither model is clearly faster in any cell"
    if not is_clear.all():
        clauses.append(f"neither is clearly faster {_where(cells[~is_clear], cells)}")
    return "; ".join(clauses)


def _where(some: pd.DataFrame, cells: pd.DataFrame) -> str:
    if len(some) == len(cells):
        return "in every cell"
    wastes: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for _, row in some.groupby("waste"):
        wastes[tuple(sorted(row["collectors"]))].append(row["waste"].iloc[0])
    places = []
    for collectors, own in wastes.items():
        parts = [f"{_either(own)} waste"] * (len(own) < cells["waste"].nunique())
        if len(collectors) < cells["collectors"].nunique() or not parts:
            parts.append(f"{_either(collectors)} collector{'s' * (collectors != (1,))}")
        places.append(f"with {' and '.join(parts)}")
    return ", and ".join(places)


def _either(counts: Iterable[int]) -> str:
    *first, last = (f"{count:g}" for count in counts)
    return f"{', '.join(first)} or {last}" if first else last
