"""Tables as CSV and LaTeX, in which names stay text."""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pandas as pd

from cparena.experiments.report.latex import escaped, tabular
from cparena.experiments.storage.csv_file import protect

_MOST_LISTED = 3


def listed(names: Iterable[object]) -> str:
    """For a sentence."""
    words = list(map(str, names))
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def shown(value: object) -> str:
    """A cell for people to read: three significant digits, or a whole number."""
    if not isinstance(value, float):
        return str(value)
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:z.3g}"


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The header, then the rows."""
    header = [str(name).replace("_", " ") for name in table.columns]
    return [header, *([shown(value) for value in row] for row in table.itertuples(index=False))]


def latex(table: pd.DataFrame) -> str:
    """A `tabular` for the package booktabs."""
    header, *rows = ([*map(escaped, row)] for row in cells(table))
    kinds = ("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    return tabular("".join(kinds), header, rows)


def _guarded(cells: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    guard = cache(protect)  # most names occur many times
    return cells.map(lambda value: guard(value) if isinstance(value, str) else value)


def save_csv(table: pd.DataFrame, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    guarded = table.apply(_guarded) if len(table) else table
    guarded.rename(columns=protect).to_csv(f"{stem}.csv", index=False, float_format="%.10g")


def save_table(table: pd.DataFrame, stem: Path, readable: pd.DataFrame | None = None) -> None:
    """The numbers as CSV, and the `readable` form, if there is one, as LaTeX."""
    save_csv(table, stem)
    Path(f"{stem}.tex").write_text(latex(table if readable is None else readable), encoding="utf-8")


def markdown(table: pd.DataFrame) -> str:
    header, *rows = ("| " + " | ".join(row) + " |" for row in cells(table))
    return "\n".join([header, "|" + "---|" * len(table.columns), *rows])
