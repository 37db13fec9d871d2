"""Tables as CSV and LaTeX, in which names stay text."""

import math
from pathlib import Path

import pandas as pd

from cparena.experiments.storage.csv_file import protect

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's end, it would be read as a length
    "*": "{*}",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
}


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
    header, *rows = (
        " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in row) + r" \\"
        for row in cells(table)
    )
    alignment = "".join(
        "r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes
    )
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def save_csv(table: pd.DataFrame, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    guarded = table.map(lambda value: protect(value) if isinstance(value, str) else value)
    guarded.rename(columns=protect).to_csv(f"{stem}.csv", index=False, float_format="%.10g")


def save_table(table: pd.DataFrame, stem: Path, readable: pd.DataFrame | None = None) -> None:
    """The numbers as CSV, and the `readable` form, if there is one, as LaTeX."""
    save_csv(table, stem)
    Path(f"{stem}.tex").write_text(latex(table if readable is None else readable), encoding="utf-8")


def markdown(table: pd.DataFrame) -> str:
    header, *rows = ("| " + " | ".join(row) + " |" for row in cells(table))
    return "\n".join([header, "|" + "---|" * len(table.columns), *rows])
